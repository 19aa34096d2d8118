/** The value of a cell that nobody has seen. */
export const UNKNOWN = -1;
export const OCCUPIED = 100;

/** An occupancy grid, laid out as ROS's. */
export interface Grid {
  width: number;
  height: number;
  /** m, the side of a cell. */
  resolution: number;
  /** The outer corner of the first cell, m, and the direction of the rows, rad. */
  origin: { x: number; y: number; yaw: number };
  /** Row by row from the origin: 0 for free to OCCUPIED, or UNKNOWN. */
  cells: Int8Array;
}

/** Which cells a robot must keep off. */
export interface GridRule {
  /** Also holds for all that lies beyond the grid. */
  unknown: "forbidden" | "free";
  /** The least value that is forbidden. */
  threshold: number;
}

export const DEFAULT_GRID_RULE = { unknown: "forbidden", threshold: 50 } as const satisfies GridRule;
