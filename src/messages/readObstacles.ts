import { toArray, type Vector3 } from "../geometry/vectors.ts";
import { InputError } from "../input/InputError.ts";
import type { Obstacle } from "../safeSet/specs.ts";
import type { Context } from "./Context.ts";
import { lookupTime } from "./stamps.ts";
import { noTransform } from "./TransformBuffer.ts";
import type { Header } from "./types.ts";

export const OBSTACLE_ARRAY = "belief_cbf/msg/ObstacleArray";
export const OBSTACLE_SHAPES = { sphere: 0, cylinder: 1, remove: 2 } as const;

/** s. A moving obstacle that was seen longer ago than this was more likely stamped by another clock. */
const SUSPICIOUS_AGE = 10;

export interface ObstacleMessage {
  name: string;
  shape: number;
  center: Vector3;
  radius: number;
  velocity: Vector3;
}

export interface ObstacleArray {
  header: Header;
  obstacles: readonly ObstacleMessage[];
}

/** The changes that a message asks of the safe set, in the world frame. Throws an InputError if one is bad. */
export function readObstacles(
  { model, frame, clock, transforms, warn }: Context,
  { header, obstacles }: ObstacleArray,
  now: number,
): [name: string, obstacle: Obstacle | undefined][] {
  const time = lookupTime(header.stamp, now, clock);
  const toWorld = transforms.forHeader(frame, header, now);
  const inModel = (vector: Vector3) => toArray(vector).slice(0, model.dimensions);

  return obstacles.map(({ name, shape, center, radius, velocity }) => {
    if (name === "") throw new InputError("an obstacle has no name.");
    if (shape === OBSTACLE_SHAPES.remove) return [name, undefined];
    const refuse = (reason: string) => new InputError(`obstacle "${name}": ${reason}.`);
    if (shape > OBSTACLE_SHAPES.remove) throw refuse(`its shape is ${shape}, and not SPHERE, CYLINDER or REMOVE`);
    if (![...toArray(center), ...toArray(velocity), radius].every(Number.isFinite)) throw refuse("it is not finite");
    if (!toWorld) throw refuse(noTransform(frame, header.frame_id));
    if (now - time > SUSPICIOUS_AGE && toArray(velocity).some((speed) => speed !== 0)) {
      const age = `${(now - time).toFixed(0)} s`;
      warn(
        "old_obstacle",
        `Obstacle "${name}" is stamped ${age} ago, and taken to have moved since. Check the clocks.`,
      );
    }
    const type = shape === OBSTACLE_SHAPES.sphere ? "sphere" : "cylinder";
    const [place, motion] = [toWorld.apply(center), toWorld.rotate(velocity)].map(inModel);
    return [name, { type, center: place, radius, velocity: motion, time }];
  });
}
