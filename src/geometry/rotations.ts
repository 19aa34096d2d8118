import type { Vector3 } from "./vectors.ts";

export interface Quaternion extends Vector3 {
  w: number;
}

/** Roll, pitch and yaw, about the fixed axes x, y and z in that order. The quaternion need not be of unit length. */
export function anglesOf({ x, y, z, w }: Quaternion): Vector3 {
  const squaredLength = x * x + y * y + z * z + w * w;
  return {
    x: Math.atan2(2 * (w * x + y * z), squaredLength - 2 * (x * x + y * y)),
    y: Math.asin(Math.max(-1, Math.min(1, (2 * (w * y - x * z)) / squaredLength))),
    z: Math.atan2(2 * (w * z + x * y), squaredLength - 2 * (y * y + z * z)),
  };
}
