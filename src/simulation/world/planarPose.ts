import type { Model } from "../../model/Model.ts";

/** Indices into the state. */
export interface PlanarPose {
  x: number;
  y: number;
  heading: number;
}

/** Undefined unless the first two coordinates of the position, and the heading, are states. */
export function planarPoseOf({ position, state, heading }: Model): PlanarPose | undefined {
  const [x, y] = [0, 1].map((axis) => state.indexOf(position[axis]));
  return x < 0 || y < 0 || heading === undefined ? undefined : { x, y, heading };
}
