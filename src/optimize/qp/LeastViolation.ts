import type { Polyhedron } from "./Polyhedron.ts";
import { SemidefiniteSystem } from "./SemidefiniteSystem.ts";
import { iterationLimit, ROUNDING } from "./tolerances.ts";

const LINE_SEARCH_LIMIT = 60;

/**
 * Finds a point within the limits that minimises Σ max(0, bounds[i] − gains[i]·u)². The sum is convex and piecewise
 * quadratic, so Newton's method with an exact line search ends once it reaches the right piece.
 */
export class LeastViolation {
  readonly point: Float64Array;
  readonly #polyhedron: Polyhedron;
  /** The normal equations of the violated rows. Their right side is the pull of those rows on each input. */
  readonly #newton: SemidefiniteSystem;
  readonly #shortfalls: Float64Array;
  /** The rounding error of each shortfall. */
  readonly #errors: Float64Array;
  /** How fast the Newton step reduces each shortfall. */
  readonly #rates: Float64Array;
  /** The share of the Newton step to take; in an array, since V8 allocates a number that crosses a call. */
  readonly #share = new Float64Array(1);
  readonly #iterationLimit: number;

  constructor(polyhedron: Polyhedron) {
    this.point = new Float64Array(polyhedron.inputs);
    this.#polyhedron = polyhedron;
    this.#newton = new SemidefiniteSystem(polyhedron.inputs);
    this.#errors = new Float64Array(polyhedron.bounds.length);
    this.#shortfalls = new Float64Array(polyhedron.bounds.length);
    this.#rates = new Float64Array(polyhedron.bounds.length);
    this.#iterationLimit = iterationLimit(polyhedron.inputs);
  }

  /** Says whether the minimum was reached. If not, `point` is the best so far. */
  find(): boolean {
    for (let k = 0; k < this.point.length; k++) this.point[k] = 0;
    this.#polyhedron.clamp(this.point);
    for (let iteration = 0; iteration < this.#iterationLimit; iteration++) {
      this.#gatherViolatedRows();
      this.#solveWithinLimits();
      if (!this.#stepDescends() || !this.#advance()) return true;
    }
    return false;
  }

  #gatherViolatedRows(): void {
    const { inputs: n, gains, bounds, firstRow, endRow } = this.#polyhedron;
    const { matrix, rightSide: pull } = this.#newton;
    const point = this.point;
    for (let i = 0; i < n * n; i++) matrix[i] = 0;
    for (let k = 0; k < n; k++) pull[k] = 0;
    for (let row = firstRow; row < endRow; row++) {
      let shortfall = bounds[row];
      let size = 0;
      for (let k = 0; k < n; k++) {
        shortfall -= gains[row * n + k] * point[k];
        size += Math.abs(gains[row * n + k]) * (1 + Math.abs(point[k]));
      }
      this.#shortfalls[row] = shortfall;
      this.#errors[row] = ROUNDING * (size + Math.abs(shortfall));
      // A row that is only just met stays in: otherwise it would block every step that ignores it.
      if (shortfall < -this.#errors[row]) continue;
      for (let i = 0; i < n; i++) {
        const gain = gains[row * n + i];
        if (gain === 0) continue;
        pull[i] += gain * shortfall;
        for (let k = 0; k < n; k++) matrix[i * n + k] += gain * gains[row * n + k];
      }
    }
  }

  /** Finds the Newton step, holding each saturated input that the rows, or the step itself, would push further out. */
  #solveWithinLimits(): void {
    const newton = this.#newton;
    for (let k = 0; k < this.point.length; k++) newton.held[k] = 0;
    this.#holdBlocked(newton.rightSide);
    do newton.solve();
    while (this.#holdBlocked(newton.solution));
  }

  #holdBlocked(direction: Float64Array): boolean {
    const { inputs: n, lower, upper } = this.#polyhedron;
    let blocked = false;
    for (let k = 0; k < n; k++) {
      if ((direction[k] < 0 && this.point[k] <= lower[k]) || (direction[k] > 0 && this.point[k] >= upper[k])) {
        this.#newton.held[k] = 1;
        blocked = true;
      }
    }
    return blocked;
  }

  /** Measures the step's effect on each row, and says whether it gains more than rounding error could account for. */
  #stepDescends(): boolean {
    const { inputs: n, gains, firstRow, endRow } = this.#polyhedron;
    const step = this.#newton.solution;
    let descent = 0;
    for (let row = firstRow; row < endRow; row++) {
      let rate = 0;
      let size = 0;
      for (let k = 0; k < n; k++) {
        rate += gains[row * n + k] * step[k];
        size += Math.abs(gains[row * n + k] * step[k]);
      }
      this.#rates[row] = rate;
      const shortfall = this.#shortfalls[row];
      if (shortfall > 0) descent += (rate - ROUNDING * size) * shortfall - Math.abs(rate) * this.#errors[row];
    }
    return descent > 0;
  }

  /** Goes along the step to its end, the first limit, or the least violation. Says whether the point moved. */
  #advance(): boolean {
    const { inputs: n, lower, upper } = this.#polyhedron;
    const step = this.#newton.solution;
    const point = this.point;
    let longest = 1;
    let saturating = -1;
    for (let k = 0; k < n; k++) {
      if (step[k] === 0) continue;
      const room = ((step[k] > 0 ? upper[k] : lower[k]) - point[k]) / step[k];
      if (room < longest) {
        longest = room;
        saturating = k;
      }
    }
    this.#share[0] = longest;
    this.#shortenToMinimum();

    const share = this.#share[0];
    let moved = false;
    for (let k = 0; k < n; k++) {
      const before = point[k];
      if (k === saturating && share === longest) point[k] = step[k] > 0 ? upper[k] : lower[k];
      else point[k] += share * step[k];
      moved ||= point[k] !== before;
    }
    this.#polyhedron.clamp(point);
    return moved;
  }

  /** The descent along the step is piecewise linear in the share: finds its zero by Newton's method in a bracket. */
  #shortenToMinimum(): void {
    const { firstRow, endRow } = this.#polyhedron;
    const rates = this.#rates;
    let low = 0;
    let high = this.#share[0];
    let share = high;
    for (let iteration = 0; iteration < LINE_SEARCH_LIMIT; iteration++) {
      let descent = 0;
      let size = 0;
      let curvature = 0;
      for (let row = firstRow; row < endRow; row++) {
        const shortfall = this.#shortfalls[row] - share * rates[row];
        if (shortfall <= 0) continue;
        descent += rates[row] * shortfall;
        size += Math.abs(rates[row]) * (shortfall + Math.abs(this.#shortfalls[row]));
        curvature += rates[row] * rates[row];
      }
      if (descent > 0) low = share;
      else high = share;
      if (Math.abs(descent) <= ROUNDING * size || high - low <= ROUNDING * high) break;
      share += descent / curvature;
      if (!(share > low && share < high)) share = (low + high) / 2;
    }
    this.#share[0] = share;
  }
}
