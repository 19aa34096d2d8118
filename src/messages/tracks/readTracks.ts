import { CovarianceCheck } from "../../estimation/covariance.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { InputError } from "../../input/InputError.ts";
import type { Obstacle } from "../../safeSet/specs.ts";
import type { Context } from "../Context.ts";
import { type ObstacleMessage, readObstacles } from "../readObstacles.ts";
import type { Header } from "../types.ts";
import { onAxes, POSITION_AND_VELOCITY, turned } from "./covariances.ts";

export const TRACKED_OBSTACLE_ARRAY = "belief_cbf/msg/TrackedObstacleArray";

export interface TrackedObstacleMessage extends ObstacleMessage {
  covariance: ArrayLike<number>;
  acceleration: number;
  lifetime: number;
  age: number;
}

export interface TrackedObstacleArray {
  header: Header;
  obstacles: readonly TrackedObstacleMessage[];
}

export type ObstacleChanges = [name: string, obstacle: Obstacle | undefined][];

const check = new CovarianceCheck(6);

/** The changes that a message asks of the safe set, in the world frame. Throws an InputError if one is bad. */
export function readTracks(context: Context, message: TrackedObstacleArray, now: number): ObstacleChanges {
  const { model, frame, transforms, warn } = context;
  // `readObstacles` refuses an obstacle that has no transform.
  const toWorld = transforms.forHeader(frame, message.header, now) ?? RigidTransform.IDENTITY;
  return readObstacles(context, message, now).map(([name, obstacle], i) => {
    if (!obstacle) return [name, undefined];
    const { covariance, acceleration, lifetime, age } = message.obstacles[i];
    const refuse = (reason: string) => new InputError(`obstacle "${name}": ${reason}.`);
    const fault = check.fault(covariance);
    if (fault !== undefined) throw refuse(`its covariance ${fault}`);
    if (!(age >= 0 && age < Infinity)) throw refuse(`its age is ${age}, and not 0 s or more`);
    const time = (obstacle.time ?? now) - age;
    if (lifetime > 0 && now - time > lifetime) {
      const late = `${(now - time).toFixed(1)} s old when it came, beyond its lifetime`;
      warn("dead_track", `Obstacle "${name}" was ${late}, so nothing guards against it. Check the clocks.`);
    }
    const rows = POSITION_AND_VELOCITY.map((row) => POSITION_AND_VELOCITY.map((j) => covariance[6 * row + j]));
    const inWorld = onAxes(turned(rows, [toWorld, toWorld]), model.dimensions);
    return [
      name,
      { ...obstacle, time, covariance: inWorld, acceleration, lifetime: lifetime === 0 ? Infinity : lifetime },
    ];
  });
}
