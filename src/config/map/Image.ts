/** What map_server reads of a pixel. Both are from 0 to 1. */
export interface Pixel {
  /** The mean of its colours. */
  shade: number;
  /** 1 is opaque. */
  alpha: number;
}

export interface Image {
  width: number;
  height: number;
  hasAlpha: boolean;
  /** Row 0 is the top one. */
  read(column: number, row: number, into: Pixel): void;
}
