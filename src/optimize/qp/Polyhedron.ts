import { ENFORCED_SHORTFALL, LARGEST_VALUE, NEGLIGIBLE_GAIN, REPORTED_SHORTFALL } from "./tolerances.ts";

export const NO_ROW = -1;
export const SEVERAL_INPUTS = -1;

/**
 * The solver's working copy of its constraints, gains[i]·u ≥ bounds[i]. Rows 2k and 2k + 1 are the lower and upper
 * limit of input k, and those of the caller's rows that can matter follow from `firstRow`.
 */
export class Polyhedron {
  readonly inputs: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly gains: Float64Array;
  readonly bounds: Float64Array;
  readonly firstRow: number;
  endRow = 0;
  /** For each row from `firstRow`, its index among the caller's. */
  readonly origins: Int32Array;
  /** Likewise, the one input that it involves, or SEVERAL_INPUTS. */
  readonly soleInputs: Int32Array;

  /** The caller's rows that no input can meet. They are left out, so that they disturb no other row. */
  readonly hopeless: Int32Array;
  hopelessCount = 0;

  /** The largest magnitude that the limits allow each input. */
  readonly #reach: Float64Array;

  constructor(lower: Float64Array, upper: Float64Array, capacity: number) {
    const n = lower.length;
    this.inputs = n;
    this.lower = lower;
    this.upper = upper;
    this.firstRow = 2 * n;
    this.gains = new Float64Array((2 * n + capacity) * n);
    this.bounds = new Float64Array(2 * n + capacity);
    this.origins = new Int32Array(2 * n + capacity);
    this.soleInputs = new Int32Array(2 * n + capacity);
    this.#reach = lower.map((low, k) => Math.min(Math.max(-low, upper[k]), LARGEST_VALUE));
    this.hopeless = new Int32Array(capacity);
    for (let k = 0; k < n; k++) {
      this.gains[2 * k * n + k] = 1;
      this.bounds[2 * k] = lower[k];
      this.gains[(2 * k + 1) * n + k] = -1;
      this.bounds[2 * k + 1] = -upper[k];
    }
  }

  /** Copies the caller's rows, without negligible gains, and without rows that every input within the limits meets. */
  load(rowGains: Float64Array, rowBounds: Float64Array, rowCount: number): void {
    const { inputs: n, gains, bounds } = this;
    const reach = this.#reach;
    let row = this.firstRow;
    this.hopelessCount = 0;
    for (let i = 0; i < rowCount; i++) {
      const bound = rowBounds[i];
      let swing = 0;
      for (let k = 0; k < n; k++) swing += Math.abs(rowGains[i * n + k]) * reach[k];
      if (bound + swing < 0) continue;

      let size = 0;
      let sole = SEVERAL_INPUTS;
      for (let k = 0; k < n; k++) {
        const gain = rowGains[i * n + k];
        const isNegligible = Math.abs(gain) < NEGLIGIBLE_GAIN;
        gains[row * n + k] = isNegligible ? 0 : gain;
        if (isNegligible) continue;
        sole = size === 0 ? k : SEVERAL_INPUTS;
        size += Math.abs(gain);
      }
      // Both conditions are written so that a row with NaN in it ends up hopeless.
      if (size > 0 && size < LARGEST_VALUE && bound < LARGEST_VALUE) {
        this.origins[row] = i;
        this.soleInputs[row] = sole;
        bounds[row++] = bound;
      } else if (!(size === 0 && bound <= ENFORCED_SHORTFALL)) {
        this.hopeless[this.hopelessCount++] = i;
      }
    }
    this.endRow = row;
  }

  /** The limit or row that `point` falls furthest short of, or NO_ROW if it meets them all. */
  mostViolated(point: Float64Array): number {
    const { inputs: n, gains, bounds, endRow } = this;
    let worstRow = NO_ROW;
    let worst = 0;
    for (let k = 0; k < n; k++) {
      const below = bounds[2 * k] - point[k];
      const above = bounds[2 * k + 1] + point[k];
      const shortfall = below > above ? below : above;
      if (shortfall > worst && shortfall > ENFORCED_SHORTFALL * (1 + Math.abs(point[k]))) {
        worst = shortfall;
        worstRow = below > above ? 2 * k : 2 * k + 1;
      }
    }
    for (let row = this.firstRow; row < endRow; row++) {
      let shortfall = bounds[row];
      for (let k = 0; k < n; k++) shortfall -= gains[row * n + k] * point[k];
      if (shortfall <= worst) continue;
      let size = 0;
      for (let k = 0; k < n; k++) size += Math.abs(gains[row * n + k]) * (1 + Math.abs(point[k]));
      if (shortfall > ENFORCED_SHORTFALL * size) {
        worst = shortfall;
        worstRow = row;
      }
    }
    return worstRow;
  }

  /** Lowers a row's bound, if need be, until `point` meets it. Says whether that took more than rounding error. */
  relax(row: number, point: Float64Array): boolean {
    const { inputs: n, gains, bounds } = this;
    let value = 0;
    let size = 0;
    for (let k = 0; k < n; k++) {
      value += gains[row * n + k] * point[k];
      size += Math.abs(gains[row * n + k]) * (1 + Math.abs(point[k]));
    }
    const shortfall = bounds[row] - value;
    if (shortfall > 0) bounds[row] = value;
    return shortfall > REPORTED_SHORTFALL * size;
  }

  /** Undoes any relaxation of the limits. */
  restoreLimits(): void {
    for (let k = 0; k < this.inputs; k++) {
      this.bounds[2 * k] = this.lower[k];
      this.bounds[2 * k + 1] = -this.upper[k];
    }
  }

  /** Moves `point` within the limits, and makes it finite. */
  clamp(point: Float64Array): void {
    const { inputs: n, lower, upper } = this;
    for (let k = 0; k < n; k++) {
      const value = Number.isFinite(point[k]) ? point[k] : 0;
      point[k] = value < lower[k] ? lower[k] : value > upper[k] ? upper[k] : value;
    }
  }
}
