import { CovarianceCheck } from "../estimation/covariance.ts";
import type { RigidTransform } from "../geometry/RigidTransform.ts";
import { toArray, toVector, type Vector3 } from "../geometry/vectors.ts";
import type { PoseWithCovarianceStamped } from "./types.ts";

/** m². Less is the rounding of particles that all lie on one spot, as AMCL's do after `set_initial_pose`. */
const LEAST_VARIANCE = 1e-10;
/** From here on, x, y and the heading are lost, and the other axes were never estimated. */
const HUGE_VARIANCE = 1e3;
const PLANAR_AXES = [0, 1, 5];

export interface LocaliserError {
  /** Where the robot was, in the world. */
  position: Vector3;
  /** Of its position and its turns about the world's axes: 6 by 6, row-major. */
  covariance: number[];
}

/** How wrong a localiser says that it may be; or what is wrong with its covariance, as the end of a sentence. */
export function readLocaliserError(
  { pose }: PoseWithCovarianceStamped,
  toWorld: RigidTransform,
): LocaliserError | string {
  const variance = (axis: number) => pose.covariance[axis * 7];
  if (variance(0) < LEAST_VARIANCE && variance(1) < LEAST_VARIANCE) return "is zero, which means unknown";
  const isPlain = (axis: number) => !(variance(axis) >= HUGE_VARIANCE || Math.abs(variance(axis)) < LEAST_VARIANCE);
  const axes = [0, 1, 2, 3, 4, 5];
  const rows = axes.map((a) =>
    axes.map((b) => {
      if (isPlain(a) && isPlain(b)) return pose.covariance[a * 6 + b];
      return a === b && PLANAR_AXES.includes(a) && variance(a) >= HUGE_VARIANCE ? HUGE_VARIANCE : 0;
    }),
  );
  const position = toWorld.apply(pose.pose.position);
  if (!toArray(position).every(Number.isFinite)) return "belongs to a pose that is not finite";

  const turn = (row: number[]) => [row, row.slice(3)].flatMap((part) => toArray(toWorld.rotate(toVector(part))));
  const half = rows.map(turn);
  const covariance = axes.flatMap((a) => turn(half.map((row) => row[a])));
  return new CovarianceCheck(6).fault(rows.flat()) ?? { position, covariance };
}
