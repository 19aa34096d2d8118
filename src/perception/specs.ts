export const PERCEPTION_TYPES = ["LaserScan", "PointCloud2", "Range"] as const;
export type PerceptionType = (typeof PERCEPTION_TYPES)[number];

/** One entry of the `perception` block. Keys are spelt as in the parameter file. */
export interface PerceptionSpec {
  type: PerceptionType;
  /** m, of one range. */
  stddev: number;
  /** Hz. */
  rate: number;
  /** The sensor's pose on the body: x, y, yaw, or x, y, z, roll, pitch, yaw. */
  mount?: readonly number[];
  /** m, from the body's origin. Returns outside this band are no obstacles. */
  min_height?: number;
  max_height?: number;
  /** s. */
  timeout?: number;
}
