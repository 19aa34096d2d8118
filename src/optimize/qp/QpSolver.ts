import { InputError } from "../../input/InputError.ts";
import { LeastViolation } from "./LeastViolation.ts";
import { NearestPoint } from "./NearestPoint.ts";
import { Polyhedron } from "./Polyhedron.ts";

export type QpStatus = "optimal" | "infeasible" | "iteration_limit";

export interface QpOptions {
  /** Hard limits, one for each input. They may be infinite. */
  lower: ArrayLike<number>;
  upper: ArrayLike<number>;
  /** The most rows that one solve may have. */
  capacity: number;
  /** The cost of changing each input; 1 by default. */
  weights?: ArrayLike<number>;
}

/**
 * Minimises Σ weights[k]·(u[k] − reference[k])² subject to lower ≤ u ≤ upper and gains[i]·u ≥ bounds[i], in a bounded
 * number of iterations and without allocating.
 *
 * When no input within the limits meets every row, the solution minimises the sum of the squared shortfalls,
 * Σ max(0, bounds[i] − gains[i]·u)², in the rows' own units, and is the nearest such input to the reference. So opposing
 * walls share their shortfall, and inputs that a conflict does not involve obey the other rows as usual.
 *
 * Rows in conflict should be within a factor of about 10,000 of each other in scale, or the weakest drown in rounding.
 *
 * A gain below 1e-8 counts as zero. A row with no gain and a positive bound, or with NaN in it, steers nothing and
 * makes the status "infeasible". A reference component that is not finite counts as zero.
 *
 * ```ts
 * const solver = new QpSolver({ lower: [-3, -3], upper: [3, 3], capacity: 8 });
 * solver.gains.set([-1, 0]); // −u₀ ≥ −1
 * solver.bounds[0] = -1;
 * solver.solve(Float64Array.of(2, 2), 1); // "optimal", with solution [1, 2]
 * ```
 */
export class QpSolver {
  /** capacity × inputs, row-major. The caller fills `gains` and `bounds`, and a solve leaves them unchanged. */
  readonly gains: Float64Array;
  readonly bounds: Float64Array;
  /** Finite and within the limits, whatever the status. */
  readonly solution: Float64Array;
  /** The first `activeCount` entries are the rows that bind the solution or are violated by it, in ascending order. */
  readonly active: Int32Array;
  activeCount = 0;

  readonly #polyhedron: Polyhedron;
  readonly #nearest: NearestPoint;
  readonly #leastViolation: LeastViolation;

  constructor(options: QpOptions) {
    const { capacity } = options;
    const lower = Float64Array.from(options.lower);
    const upper = Float64Array.from(options.upper);
    const weights = options.weights ? Float64Array.from(options.weights) : lower.map(() => 1);
    checkInputs(lower, upper, weights);
    if (!Number.isInteger(capacity) || capacity < 0) {
      throw new InputError(`The QP's capacity must be a whole number of rows, not ${capacity}.`);
    }
    this.gains = new Float64Array(capacity * lower.length);
    this.bounds = new Float64Array(capacity);
    this.solution = new Float64Array(lower.length);
    this.active = new Int32Array(capacity);
    this.#polyhedron = new Polyhedron(lower, upper, capacity);
    this.#nearest = new NearestPoint(this.#polyhedron, weights);
    this.#leastViolation = new LeastViolation(this.#polyhedron);
    this.#polyhedron.clamp(this.solution);
  }

  /** Solves with the first `rowCount` rows. On "iteration_limit" the solution is the least-violating input found. */
  solve(reference: Float64Array, rowCount: number): QpStatus {
    if (!(rowCount >= 0 && rowCount <= this.bounds.length)) {
      throw new RangeError(`The QP has room for ${this.bounds.length} rows, not ${rowCount}.`);
    }
    const polyhedron = this.#polyhedron;
    polyhedron.load(this.gains, this.bounds, rowCount);
    this.activeCount = 0;
    for (let i = 0; i < polyhedron.hopelessCount; i++) this.#report(polyhedron.hopeless[i]);
    if (!this.#nearest.find(reference, false)) return this.#solveRelaxed(reference);
    this.#adoptNearest();
    return polyhedron.hopelessCount > 0 ? "infeasible" : "optimal";
  }

  /** Every least-violating input has the same shortfalls, so lowering the bounds by those leaves exactly that set. */
  #solveRelaxed(reference: Float64Array): QpStatus {
    const polyhedron = this.#polyhedron;
    const least = this.#leastViolation;
    const converged = least.find();
    for (let row = polyhedron.firstRow; row < polyhedron.endRow; row++) {
      if (polyhedron.relax(row, least.point)) this.#report(polyhedron.origins[row]);
    }
    const violated = this.activeCount > 0;
    const found = converged && this.#nearest.find(reference, true);
    polyhedron.restoreLimits();
    if (!found) {
      this.#adopt(least.point);
      return "iteration_limit";
    }
    this.#adoptNearest();
    return violated ? "infeasible" : "optimal";
  }

  #adoptNearest(): void {
    const { point, binding } = this.#nearest;
    const { firstRow, origins } = this.#polyhedron;
    this.#adopt(point);
    for (let j = 0; j < binding.count; j++) {
      if (binding.rows[j] >= firstRow) this.#report(origins[binding.rows[j]]);
    }
  }

  #adopt(point: Float64Array): void {
    for (let k = 0; k < point.length; k++) this.solution[k] = point[k];
    this.#polyhedron.clamp(this.solution);
  }

  /** Adds a row to `active`, unless it is there already. */
  #report(row: number): void {
    const { active } = this;
    let place = this.activeCount;
    while (place > 0 && active[place - 1] > row) place--;
    if (place > 0 && active[place - 1] === row) return;
    for (let i = this.activeCount++; i > place; i--) active[i] = active[i - 1];
    active[place] = row;
  }
}

function checkInputs(lower: Float64Array, upper: Float64Array, weights: Float64Array): void {
  if (lower.length === 0 || upper.length !== lower.length || weights.length !== lower.length) {
    throw new InputError(
      "Each input needs a lower limit, an upper limit and a weight, " +
        `but there are ${lower.length}, ${upper.length} and ${weights.length}.`,
    );
  }
  for (let k = 0; k < lower.length; k++) {
    if (!(lower[k] <= upper[k] && lower[k] < Infinity && upper[k] > -Infinity)) {
      throw new InputError(`No value of input ${k} lies between its limits, ${lower[k]} and ${upper[k]}.`);
    }
    if (!(weights[k] > 0 && weights[k] < Infinity)) {
      throw new InputError(`The weight of input ${k} must be positive and finite, not ${weights[k]}.`);
    }
  }
}
