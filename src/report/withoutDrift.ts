import type { Seen } from "../perception/Memory.ts";
import type { Stance } from "./footprintAt.ts";
import { inGroupsOf } from "./inGroupsOf.ts";

/** Where the robot believed it was at one moment, and where it truly was. */
export type Drift = Record<"believed" | "truth", Pick<Stance, "position"> & Partial<Stance>>;

/**
 * Moves a flat list of places from the belief's frame into the true world, so that they lie as they did from the robot.
 * Odometry drifts, and a plan would otherwise seem to lead through what it avoids.
 */
export function withoutDrift(coordinates: readonly number[], dimensions: number, { believed, truth }: Drift): number[] {
  const turn = (truth.heading ?? 0) - (believed.heading ?? truth.heading ?? 0);
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  return inGroupsOf(dimensions, coordinates).flatMap((place) => {
    const [x, y] = [0, 1].map((axis) => place[axis] - believed.position[axis]);
    return [truth.position[0] + cos * x - sin * y, truth.position[1] + sin * x + cos * y, ...place.slice(2)];
  });
}

export function seenWithoutDrift({ points, free }: Seen, drift: Drift): Seen {
  return { points: withoutDrift(points, 3, drift), free: free.map((outline) => withoutDrift(outline, 2, drift)) };
}
