/** Drivers write a variance above this, often the largest double, on an axis that they do not measure. */
export const UNMEASURED_VARIANCE = 1e100;

/** Slack on correlations, for a matrix that passed through single precision. */
const TOLERANCE = 1e-5;

/** Tells a covariance matrix from any other, without allocating. */
export class CovarianceCheck {
  readonly #size: number;
  readonly #factor: Float64Array;

  constructor(size: number) {
    this.#size = size;
    this.#factor = new Float64Array(size * size);
  }

  /** What is wrong with a row-major matrix, as the end of a sentence; undefined if nothing is. */
  fault(matrix: ArrayLike<number>): string | undefined {
    const n = this.#size;
    for (let i = 0; i < n * n; i++) if (!Number.isFinite(matrix[i])) return "is not finite";
    for (let i = 0; i < n; i++) if (matrix[i * n + i] < 0) return "has a negative variance";

    // Cholesky of the correlations, so that the verdict does not depend on the states' units.
    const factor = this.#factor;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        const scale = Math.sqrt(matrix[i * n + i]) * Math.sqrt(matrix[j * n + j]) || Number.MIN_VALUE;
        if (Math.abs(matrix[i * n + j] - matrix[j * n + i]) > TOLERANCE * scale) return "is not symmetric";
        let rest = i === j ? 1 + TOLERANCE : matrix[i * n + j] / scale;
        for (let k = 0; k < j; k++) rest -= factor[i * n + k] * factor[j * n + k];
        if (i === j && !(rest > 0)) return "is not positive semidefinite";
        factor[i * n + j] = i === j ? Math.sqrt(rest) : rest / factor[j * n + j];
      }
    }
    return undefined;
  }
}
