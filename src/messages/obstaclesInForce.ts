import { plus, times, toVector, ZERO } from "../geometry/vectors.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { OBSTACLE_ARRAY, OBSTACLE_SHAPES, type ObstacleMessage } from "./readObstacles.ts";
import { TRACKED_OBSTACLE_ARRAY } from "./tracks/readTracks.ts";

/** The latched topics on which a filter tells what it keeps clear of. */
export const IN_FORCE = {
  exact: { topic: "obstacles_in_force", type: OBSTACLE_ARRAY },
  tracked: { topic: "tracked_obstacles_in_force", type: TRACKED_OBSTACLE_ARRAY },
};

/** The obstacles that arrived while running, and the file's shapes that were removed. */
export function obstaclesInForce(safeSet: SafeSet, now: number): ObstacleMessage[] {
  const present = [...safeSet.obstacles].map(([name, { type, center, radius, velocity = [], time = now }]) => ({
    name,
    shape: OBSTACLE_SHAPES[type],
    center: plus(toVector(center), times(toVector(velocity), now - time)),
    radius,
    velocity: toVector(velocity),
  }));
  const current = safeSet.getSpecAt(now);
  const removed = Object.keys(safeSet.spec)
    .filter((name) => !Object.hasOwn(current, name) || safeSet.tracks.get(name))
    .map((name) => ({ name, shape: OBSTACLE_SHAPES.remove, center: ZERO, radius: 0, velocity: ZERO }));
  return [...present, ...removed];
}
