import type { Quaternion } from "../geometry/rotations.ts";
import { dot, plus, times, toArray, type Vector3 } from "../geometry/vectors.ts";

/** The number of distinct positions in the noise test, and the minimum number of reversals among them. */
const WINDOW = 16;
const MIN_REVERSALS = 5;
/** m. A smaller deviation is rounding error. */
const MIN_DEVIATION = 1e-6;
/** A relay may send each pose several times. One that it sends this many times as often is frozen. */
const MAX_REPEAT_FACTOR = 5;

/**
 * Detects when a tracker has lost its body and goes on publishing: zeros, or its last pose. A tracker with noise never
 * gives the same position twice. One without, such as a simulator or the wheels of a parked robot, may do so for ever.
 */
export class TrackingLossDetector {
  readonly #recent: { position: Vector3; repeats: number }[] = [];

  /** Odometry counts as a tracker's only if its height has noise too. The repeats of a robot that `canPark` are left to the estimator. */
  constructor(
    readonly isOdometry = false,
    readonly canPark = false,
  ) {}

  /** Why the pose is no measurement, as the end of a sentence; undefined if it is one. */
  findFault({ position, orientation }: { position: Vector3; orientation: Quaternion }): string | undefined {
    const isAtOrigin = toArray(position).every((value) => value === 0);
    const hasRotation = Math.hypot(...toArray(orientation), orientation.w) > 0;
    if (isAtOrigin && (!hasRotation || this.#isNoisy())) {
      return "its pose is all zeros, as from a tracker that has lost the body";
    }
    if (!toArray(position).every(Number.isFinite)) return undefined;

    const recent = this.#recent;
    const last = recent.at(-1);
    if (!last || !isSame(last.position, position)) {
      if (recent.push({ position: { ...position }, repeats: 0 }) > WINDOW) recent.shift();
      return undefined;
    }
    const usualRepeatCount = Math.max(0, ...recent.slice(0, -1).map(({ repeats }) => repeats));
    // One repeat is let through: it does no harm, and needs no warning.
    if (this.canPark || ++last.repeats <= 1 + MAX_REPEAT_FACTOR * usualRepeatCount || !this.#isNoisy())
      return undefined;
    return "its pose is frozen: it had noise, and now repeats exactly, as from a tracker that has lost the body";
  }

  /** It is the direction of the steps that is judged, since uneven timing makes the length of any steps vary. */
  #isNoisy(): boolean {
    const positions = this.#recent.map(({ position }) => position);
    // A coarse sensor comes back to the same values, and may well settle on one.
    if (positions.some((a, i) => positions.slice(0, i).some((b) => isSame(a, b)))) return false;
    if (this.isOdometry && new Set(positions.map(({ z }) => z)).size < positions.length) return false;
    const deviations = mapPairs(mapPairs(positions, subtractVectors), (a, b) => {
      const [first, second] = [computeLength(a), computeLength(b)];
      return times(subtractVectors(times(a, 1 / first), times(b, 1 / second)), Math.min(first, second));
    });
    return mapPairs(deviations, dot).filter((product) => product < -(MIN_DEVIATION ** 2)).length >= MIN_REVERSALS;
  }
}

function mapPairs<T>(vectors: Vector3[], combine: (a: Vector3, b: Vector3) => T): T[] {
  return vectors.slice(1).map((vector, i) => combine(vectors[i], vector));
}

const isSame = (a: Vector3, b: Vector3) => a.x === b.x && a.y === b.y && a.z === b.z;
const subtractVectors = (a: Vector3, b: Vector3) => plus(a, times(b, -1));
const computeLength = (vector: Vector3) => Math.hypot(...toArray(vector));
