import type { TrackSettings } from "../../config/schema/tracks.ts";
import { CovarianceCheck, UNMEASURED_VARIANCE } from "../../estimation/covariance.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toArray } from "../../geometry/vectors.ts";
import { InputError } from "../../input/InputError.ts";
import type { Context } from "../Context.ts";
import { OBSTACLE_SHAPES } from "../readObstacles.ts";
import type { Odometry } from "../types.ts";
import { turned } from "./covariances.ts";
import { type ObstacleChanges, readTracks } from "./readTracks.ts";

const AXES = [0, 1, 2];
const NONE = [0, 0, 0];
const check = new CovarianceCheck(3);

/** The obstacle `tracks.NAME`, from its Odometry. Throws an InputError if the message is bad. */
export function readOdometryTrack(
  context: Context,
  [name, settings]: [string, TrackSettings],
  { header, child_frame_id, pose, twist }: Odometry,
  now: number,
): ObstacleChanges {
  const { type, radius, acceleration, lifetime } = settings;
  const refuse = (reason: string) => new InputError(`obstacle "${name}": ${reason}.`);
  const isFlat = type === "cylinder" || context.model.dimensions < 3;
  const linearPart = (covariance: ArrayLike<number>, of: "position" | "velocity"): number[][] => {
    // Planar drivers put a huge variance on z, which the least tilt would turn into x and y.
    const isUnused = (axis: number) => axis === 2 && isFlat;
    const isGiven = (axis: number) => covariance[7 * axis] !== 0 && !isUnused(axis);
    const key = `${of}_stddev` as const;
    const rows = AXES.map((i) =>
      AXES.map((j) => (isGiven(i) && isGiven(j) ? covariance[6 * i + j] : i === j ? settings[key] ** 2 : 0)),
    );
    const fault = check.fault(rows.flat());
    if (fault !== undefined) throw refuse(`the covariance of its ${of} ${fault}`);
    if (rows.some((row, i) => row[i] > UNMEASURED_VARIANCE)) throw refuse(`its ${of} is marked as not measured`);
    if (!isGiven(0)) {
      context.warn(
        `track:${name}:${of}`,
        `Obstacle "${name}" gives no covariance of its ${of}: using tracks.${name}.${key}.`,
      );
    }
    return rows;
  };

  // The twist is in the child frame. A tracker of points leaves the orientation unfilled, and means the header's axes.
  const { position: center, orientation } = pose.pose;
  const child = new RigidTransform(center, orientation);
  const isUnfilled = [...toArray(orientation), orientation.w].every((part) => part === 0);
  const toHeader = isUnfilled || child_frame_id === header.frame_id ? RigidTransform.IDENTITY : child;
  if (!Number.isFinite(toHeader.rotation.w))
    throw refuse("its orientation is no rotation, so its twist has no direction");
  const rows = [
    ...linearPart(pose.covariance, "position").map((row) => [...row, ...NONE]),
    ...linearPart(twist.covariance, "velocity").map((row) => [...NONE, ...row]),
  ];
  const covariance = turned(rows, [RigidTransform.IDENTITY, toHeader]).flat();
  const velocity = toHeader.rotate(twist.twist.linear);
  const shape = OBSTACLE_SHAPES[type];
  const obstacle = { name, shape, center, radius, velocity, covariance, acceleration, lifetime, age: 0 };
  return readTracks(context, { header, obstacles: [obstacle] }, now);
}
