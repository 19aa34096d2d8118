import { CovarianceCheck } from "../../estimation/covariance.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { checkNumber, NON_NEGATIVE } from "../../model/numbers.ts";
import type { Constraint } from "../ConstraintFactory.ts";
import { PRIORITY } from "../Priority.ts";
import type { Obstacle } from "../specs.ts";

/** With 98 % probability, noise alone gives a squared speed below this multiple of the velocity's variance. */
const STATIONARY_THRESHOLD = 4;

/** Whether an obstacle is more than an exactly known shape that stays until it is removed. */
export function isTracked({ covariance, acceleration, lifetime }: Obstacle): boolean {
  return covariance !== undefined || acceleration !== undefined || lifetime !== undefined;
}

/** One obstacle as its tracker last reported it, and where it may be at any other time. */
export class Track {
  /** s. */
  readonly stamp: number;
  readonly expiresAt: number;
  /** m/s. */
  readonly speed: number;
  /** The results of `evaluateAt`: the expected centre, the maximum displacement from it, and the largest deviation. */
  readonly centre: Float64Array;
  maxDisplacement = NaN;
  deviation = NaN;
  /** m. The radius that a backup policy enforces. */
  inflatedRadius: number;
  /** Whether noise alone could explain its velocity. */
  readonly mayBeStationary: boolean;
  /** Whether a declared or exact obstacle of the same name becomes active again when it expires. */
  replacesObstacle = false;
  readonly rows: readonly Constraint[];

  readonly #acceleration: number;
  /** Row-major, over position and then velocity, on `#order` / 2 axes. */
  readonly #covariance: Float64Array;
  readonly #order: number;

  /** `obstacle` is not copied. `dimensions` is that of the robot's position. Throws a ParameterError that names `key`. */
  constructor(
    key: string,
    readonly name: string,
    readonly obstacle: Obstacle,
    constraints: readonly Constraint[],
    dimensions: number,
  ) {
    const axes = Math.min(dimensions, obstacle.type === "cylinder" ? 2 : 3);
    this.rows = constraints.map((row) => ({ ...row, isFixed: false, priority: PRIORITY.moving }));
    const { time = 0, lifetime = Infinity, acceleration = 0, covariance } = obstacle;
    if (!(lifetime > 0)) throw new ParameterError(`${key}.lifetime`, `must be more than 0 s, but is ${lifetime}.`);
    this.stamp = time;
    this.expiresAt = time + lifetime;
    this.speed = Math.hypot(...(obstacle.velocity ?? []).slice(0, axes));
    this.centre = new Float64Array(axes);
    this.inflatedRadius = obstacle.radius;
    this.#acceleration = checkNumber(`${key}.acceleration`, acceleration, NON_NEGATIVE);
    if (covariance) checkCovariance(`${key}.covariance`, covariance, axes);
    const order = (this.#order = covariance?.length ?? 2 * axes);
    this.#covariance = covariance ? Float64Array.from(covariance.flat()) : new Float64Array(order ** 2);
    const velocityVariance = this.centre.reduce(
      (sum, _, i) => sum + this.#covariance[(order / 2 + i) * (order + 1)],
      0,
    );
    this.mayBeStationary = this.speed ** 2 < STATIONARY_THRESHOLD * velocityVariance;
  }

  evaluateAt(time: number): void {
    const { center, velocity } = this.obstacle;
    const { centre } = this;
    const covariance = this.#covariance;
    // The offsets from a position's entry to its velocity's, along a row and down a column.
    const right = this.#order >> 1;
    const down = right * this.#order;
    const elapsed = time - this.stamp;
    let trace = 0;
    let maxRowSum = 0;
    for (let i = 0; i < centre.length; i++) {
      centre[i] = center[i] + (velocity ? velocity[i] * elapsed : 0);
      let row = 0;
      for (let j = 0, k = i * this.#order; j < centre.length; j++, k++) {
        const rate = covariance[k + right] + covariance[k + down] + elapsed * covariance[k + right + down];
        const entry = Math.abs(covariance[k] + elapsed * rate);
        row += entry;
        if (i === j) trace += entry;
      }
      maxRowSum = Math.max(maxRowSum, row);
    }
    // Neither is less than the variance in any direction.
    this.deviation = Math.sqrt(Math.min(trace, maxRowSum));
    this.maxDisplacement = (this.#acceleration * elapsed * elapsed) / 2;
  }

  /** From the centre that `evaluateAt` wrote. */
  computeDistance(position: ArrayLike<number>): number {
    let squared = 0;
    for (let i = 0; i < this.centre.length; i++) squared += (this.centre[i] - position[i]) ** 2;
    return Math.sqrt(squared);
  }
}

function checkCovariance(key: string, rows: readonly (readonly number[])[], axes: number): void {
  const { length } = rows;
  if (length % 2 === 1 || length < 2 * axes || length > 6 || rows.some((row) => row.length !== length)) {
    const actual = `${length} rows of ${[...new Set(rows.map((row) => row.length))].join(" or ") || 0}`;
    throw new ParameterError(
      key,
      `must have ${2 * axes} rows of ${2 * axes} numbers (position, velocity), got ${actual}.`,
    );
  }
  const fault = new CovarianceCheck(length).fault(rows.flat());
  if (fault !== undefined) throw new ParameterError(key, `it ${fault}.`);
}
