import { anglesOf, type Quaternion } from "../geometry/rotations.ts";
import type { Tilt } from "./setpoint.ts";

export interface Attitude extends Tilt {
  /** rad, anticlockwise from x. */
  heading: number;
}

/** The attitude that a quaternion stands for, unless it is no rotation: NaN, or zeros. */
export function attitudeOf(orientation: Quaternion): Attitude | undefined {
  const { x, y, z, w } = orientation;
  if (!(Math.abs(x * x + y * y + z * z + w * w - 1) < 0.1)) return undefined;
  const angles = anglesOf(orientation);
  return { roll: angles.x, pitch: angles.y, heading: angles.z };
}
