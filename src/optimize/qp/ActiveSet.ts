import { PARALLEL_ANGLE } from "./tolerances.ts";

/**
 * The binding rows, their multipliers, and a QR factorisation of their normals by Gram-Schmidt. Normals are of unit
 * length, in coordinates where the cost is the plain distance. Slot `count` holds the candidate: the row on its way in.
 */
export class ActiveSet {
  count = 0;
  readonly rows: Int32Array;
  readonly multipliers: Float64Array;
  /** One normal a slot. */
  readonly normals: Float64Array;
  /** Q, one vector a slot: the unit direction that moves towards that slot's row and keeps the earlier ones binding. */
  readonly directions: Float64Array;
  /** The candidate's normal, as far as it is a combination of the binding ones. Written by `expandCandidate`. */
  readonly combination: Float64Array;
  readonly #inputs: number;
  /** R, one column a slot. */
  readonly #triangle: Float64Array;

  constructor(inputs: number) {
    const slots = inputs + 1;
    this.#inputs = inputs;
    this.rows = new Int32Array(slots);
    this.multipliers = new Float64Array(slots);
    this.normals = new Float64Array(slots * inputs);
    this.directions = new Float64Array(slots * inputs);
    this.combination = new Float64Array(inputs);
    this.#triangle = new Float64Array(slots * slots);
  }

  /** Binds a row that pushes one input up or down, while only such rows of other inputs are bound. */
  bindAlong(input: number, sign: 1 | -1, row: number): void {
    const n = this.#inputs;
    const slot = this.count++;
    this.rows[slot] = row;
    for (let k = 0; k < n; k++) {
      this.normals[slot * n + k] = this.directions[slot * n + k] = k === input ? sign : 0;
      this.#triangle[slot * (n + 1) + k] = k === slot ? 1 : 0;
    }
  }

  /** Factorises one slot against those before it. Says whether its normal adds a direction to theirs. */
  factorise(slot: number): boolean {
    const { normals, directions } = this;
    const n = this.#inputs;
    const triangle = this.#triangle;
    const own = slot * n;
    const column = slot * (n + 1);
    for (let k = 0; k < n; k++) directions[own + k] = normals[own + k];
    for (let j = 0; j < slot; j++) triangle[column + j] = 0;

    // When most of the normal cancels, what is left is no longer orthogonal. A second pass always mends that.
    let squared = 1;
    for (let pass = 0; pass < 2 && slot > 0; pass++) {
      for (let j = 0; j < slot; j++) {
        let along = 0;
        for (let k = 0; k < n; k++) along += directions[j * n + k] * directions[own + k];
        for (let k = 0; k < n; k++) directions[own + k] -= along * directions[j * n + k];
        triangle[column + j] += along;
      }
      squared = 0;
      for (let k = 0; k < n; k++) squared += directions[own + k] * directions[own + k];
      if (squared > 0.1) break;
    }
    if (slot === n || !(squared > 0)) return false;

    const length = Math.sqrt(squared);
    const inverse = 1 / length;
    triangle[column + slot] = length;
    for (let k = 0; k < n; k++) directions[own + k] *= inverse;
    return length > PARALLEL_ANGLE;
  }

  /** Writes `combination` for the factorised candidate, by back substitution. */
  expandCandidate(): void {
    const { count, combination } = this;
    const triangle = this.#triangle;
    const slots = this.#inputs + 1;
    for (let j = count - 1; j >= 0; j--) {
      let rest = triangle[count * slots + j];
      for (let later = j + 1; later < count; later++) rest -= triangle[later * slots + j] * combination[later];
      combination[j] = rest / triangle[j * slots + j];
    }
  }

  /** Removes a binding row. Later slots, the candidate's too, move down by one. */
  release(slot: number): void {
    const { rows, multipliers, normals } = this;
    const n = this.#inputs;
    for (let j = slot; j < this.count; j++) {
      rows[j] = rows[j + 1];
      multipliers[j] = multipliers[j + 1];
      for (let k = 0; k < n; k++) normals[j * n + k] = normals[(j + 1) * n + k];
    }
    this.count--;
    for (let j = slot; j < this.count; j++) this.factorise(j);
  }
}
