// As drivers, bags and JSON give them. JSON writes NaN and both infinities as null.
import type { Header } from "../types.ts";

export interface LaserScan {
  header?: Header;
  angle_min: number;
  angle_increment: number;
  range_min: number;
  range_max: number;
  ranges: ArrayLike<number | null>;
  angle_max?: number;
  time_increment?: number;
  scan_time?: number;
  intensities?: ArrayLike<number | null>;
}

export interface PointField {
  name: string;
  offset: number;
  datatype: number;
  count?: number;
}

export interface PointCloud2 {
  header?: Header;
  height: number;
  width: number;
  fields: readonly PointField[];
  is_bigendian?: boolean;
  point_step: number;
  row_step?: number;
  data: ArrayLike<number>;
  is_dense?: boolean;
}

export interface Range {
  header?: Header;
  field_of_view: number;
  min_range: number;
  max_range: number;
  range: number | null;
  radiation_type?: number;
  variance?: number;
}

export type PerceptionMessage = LaserScan | PointCloud2 | Range;
