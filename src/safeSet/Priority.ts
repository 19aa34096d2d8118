/**
 * Which constraint holds when they conflict: the lower number. The uncertainty of a moving body ranks below them all,
 * and is given by `Constraint.inflation` and the row's margin.
 */
export const PRIORITY = {
  /** Shapes and maps. */
  static: 0,
  /** What the robot's own sensors observed. */
  observed: 1,
  /** Moving obstacles, tracks and peers. */
  moving: 2,
} as const;

export type Priority = (typeof PRIORITY)[keyof typeof PRIORITY];
