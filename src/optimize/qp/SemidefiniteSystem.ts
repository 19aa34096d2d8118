import { SINGULAR_PIVOT } from "./tolerances.ts";

/** Solves matrix · solution = rightSide for a positive semidefinite matrix, leaving undetermined unknowns at zero. */
export class SemidefiniteSystem {
  /** Row-major, filled by the caller and left unchanged. */
  readonly matrix: Float64Array;
  readonly rightSide: Float64Array;
  /** Unknowns marked 1 stay at zero, and their equations are left out. */
  readonly held: Uint8Array;
  readonly solution: Float64Array;
  readonly #reduced: Float64Array;
  readonly #reducedSide: Float64Array;
  readonly #open: Uint8Array;
  readonly #pivots: Int32Array;

  constructor(size: number) {
    this.matrix = new Float64Array(size * size);
    this.rightSide = new Float64Array(size);
    this.held = new Uint8Array(size);
    this.solution = new Float64Array(size);
    this.#reduced = new Float64Array(size * size);
    this.#reducedSide = new Float64Array(size);
    this.#open = new Uint8Array(size);
    this.#pivots = new Int32Array(size);
  }

  /** Gaussian elimination, largest diagonal first. */
  solve(): void {
    const { matrix, solution } = this;
    const n = solution.length;
    const reduced = this.#reduced;
    const side = this.#reducedSide;
    const open = this.#open;
    for (let i = 0; i < n * n; i++) reduced[i] = matrix[i];
    for (let i = 0; i < n; i++) {
      side[i] = this.rightSide[i];
      open[i] = 1 - this.held[i];
      solution[i] = 0;
    }

    let rank = 0;
    for (let pivot = this.#nextPivot(); pivot >= 0; pivot = this.#nextPivot()) {
      this.#pivots[rank++] = pivot;
      open[pivot] = 0;
      for (let i = 0; i < n; i++) {
        if (open[i] === 0) continue;
        const factor = reduced[i * n + pivot] / reduced[pivot * n + pivot];
        for (let k = 0; k < n; k++) reduced[i * n + k] -= factor * reduced[pivot * n + k];
        side[i] -= factor * side[pivot];
      }
    }
    while (rank > 0) {
      const pivot = this.#pivots[--rank];
      let rest = side[pivot];
      for (let k = 0; k < n; k++) rest -= reduced[pivot * n + k] * solution[k];
      solution[pivot] = rest / reduced[pivot * n + pivot];
    }
  }

  #nextPivot(): number {
    const n = this.solution.length;
    let pivot = -1;
    let largest = 0;
    for (let i = 0; i < n; i++) {
      const diagonal = this.#reduced[i * n + i];
      if (this.#open[i] === 1 && diagonal > largest && diagonal > SINGULAR_PIVOT * this.matrix[i * n + i]) {
        largest = diagonal;
        pivot = i;
      }
    }
    return pivot;
  }
}
