import { ActiveSet } from "./ActiveSet.ts";
import { NO_ROW, type Polyhedron, SEVERAL_INPUTS } from "./Polyhedron.ts";
import { ENFORCED_SHORTFALL, iterationLimit, LARGEST_VALUE, PARALLEL_ANGLE } from "./tolerances.ts";

/**
 * Finds the point of a polyhedron nearest to a reference, by the dual active-set method of Goldfarb and Idnani (1983).
 * The point is always the nearest one that meets the binding rows; the most violated row joins them until none is left.
 */
export class NearestPoint {
  readonly point: Float64Array;
  readonly binding: ActiveSet;
  readonly #polyhedron: Polyhedron;
  /** 1/√weight: how far each input moves for a unit of distance. */
  readonly #scales: Float64Array;
  readonly #iterationLimit: number;
  /** The reference, made finite. */
  readonly #wanted: Float64Array;
  /** For each input, the row that holds it back at the start, or NO_ROW. */
  readonly #holders: Int32Array;

  constructor(polyhedron: Polyhedron, weights: Float64Array) {
    this.point = new Float64Array(polyhedron.inputs);
    this.binding = new ActiveSet(polyhedron.inputs);
    this.#polyhedron = polyhedron;
    this.#wanted = new Float64Array(polyhedron.inputs);
    this.#holders = new Int32Array(polyhedron.inputs);
    this.#scales = weights.map((weight) => 1 / Math.sqrt(weight));
    this.#iterationLimit = iterationLimit(polyhedron.inputs);
  }

  /**
   * Says whether the point was found. If the polyhedron is known to hold a point, a conflict between rows can only be
   * rounding error, and the search goes on past it.
   */
  find(reference: Float64Array, knownFeasible: boolean): boolean {
    const polyhedron = this.#polyhedron;
    this.#startWithinLimits(reference);
    this.#tightenLimits();
    this.#bindLimits();
    for (let iteration = 0; iteration < this.#iterationLimit; iteration++) {
      const row = polyhedron.mostViolated(this.point);
      if (row === NO_ROW) {
        this.#landOnLimits();
        return true;
      }
      if (this.#bind(row)) continue;
      if (!knownFeasible) return false;
      polyhedron.relax(row, this.point);
    }
    return false;
  }

  #startWithinLimits(reference: Float64Array): void {
    const { inputs: n, lower, upper } = this.#polyhedron;
    for (let k = 0; k < n; k++) {
      const wanted = (this.#wanted[k] = Math.abs(reference[k]) < LARGEST_VALUE ? reference[k] : 0);
      this.point[k] = wanted < lower[k] ? lower[k] : wanted > upper[k] ? upper[k] : wanted;
      this.#holders[k] = wanted < lower[k] ? 2 * k : wanted > upper[k] ? 2 * k + 1 : NO_ROW;
    }
  }

  /** A row on one input, such as a drone's for a wall of its box, is just a tighter limit. */
  #tightenLimits(): void {
    const { inputs: n, gains, bounds, soleInputs, lower, upper, firstRow, endRow } = this.#polyhedron;
    const { point } = this;
    for (let row = firstRow; row < endRow; row++) {
      const k = soleInputs[row];
      if (k === SEVERAL_INPUTS) continue;
      const gain = gains[row * n + k];
      if (bounds[row] - gain * point[k] <= ENFORCED_SHORTFALL * Math.abs(gain) * (1 + Math.abs(point[k]))) continue;
      const limit = bounds[row] / gain;
      // A conflict is left to the search.
      if (gain * (point[k] - this.#wanted[k]) < 0 || limit < lower[k] || limit > upper[k]) continue;
      point[k] = limit;
      this.#holders[k] = row;
    }
  }

  /** Limits are orthogonal to each other, so all that hold an input back can be bound at once. */
  #bindLimits(): void {
    const { point, binding } = this;
    binding.count = 0;
    for (let k = 0; k < point.length; k++) {
      if (this.#holders[k] === NO_ROW) continue;
      const move = point[k] - this.#wanted[k];
      binding.multipliers[binding.count] = Math.abs(move) / this.#scales[k];
      binding.bindAlong(k, move > 0 ? 1 : -1, this.#holders[k]);
    }
  }

  /** Makes a row the candidate. */
  #propose(row: number): void {
    const { inputs: n, gains } = this.#polyhedron;
    const { count, rows, multipliers, normals } = this.binding;
    const scales = this.#scales;
    let squared = 0;
    for (let k = 0; k < n; k++) {
      const component = gains[row * n + k] * scales[k];
      normals[count * n + k] = component;
      squared += component * component;
    }
    const inverse = 1 / Math.sqrt(squared);
    for (let k = 0; k < n; k++) normals[count * n + k] *= inverse;
    rows[count] = row;
    multipliers[count] = 0;
  }

  /** Moves onto a violated row, releasing each binding row whose multiplier reaches zero. False if they forbid it. */
  #bind(row: number): boolean {
    const { inputs: n, gains, bounds } = this.#polyhedron;
    const { point, binding } = this;
    const { multipliers, normals, directions, combination } = binding;
    const scales = this.#scales;
    this.#propose(row);
    for (;;) {
      const slot = binding.count;
      const canMove = binding.factorise(slot);
      binding.expandCandidate();

      // `growth` is that of the candidate's multiplier. The point moves by growth × `reach` along its direction.
      let growth = Infinity;
      let reach = 0;
      if (canMove) {
        let shortfall = bounds[row];
        let slope = 0;
        for (let k = 0; k < n; k++) {
          shortfall -= gains[row * n + k] * point[k];
          slope += gains[row * n + k] * scales[k] * directions[slot * n + k];
          reach += normals[slot * n + k] * directions[slot * n + k];
        }
        growth = shortfall / (slope * reach);
      }
      let released = NO_ROW;
      for (let j = 0; j < slot; j++) {
        if (combination[j] > PARALLEL_ANGLE && multipliers[j] < growth * combination[j]) {
          growth = multipliers[j] / combination[j];
          released = j;
        }
      }
      if (!(growth < Infinity)) return false;

      if (canMove) for (let k = 0; k < n; k++) point[k] += growth * reach * scales[k] * directions[slot * n + k];
      for (let j = 0; j < slot; j++) multipliers[j] = Math.max(0, multipliers[j] - growth * combination[j]);
      multipliers[slot] += growth;
      if (released === NO_ROW) {
        binding.count++;
        return true;
      }
      binding.release(released);
    }
  }

  /** A saturated input should equal its limit to the last bit. */
  #landOnLimits(): void {
    const { lower, upper, firstRow } = this.#polyhedron;
    const { count, rows } = this.binding;
    for (let j = 0; j < count; j++) {
      const k = rows[j] >> 1;
      if (rows[j] < firstRow) this.point[k] = rows[j] === 2 * k ? lower[k] : upper[k];
    }
  }
}
