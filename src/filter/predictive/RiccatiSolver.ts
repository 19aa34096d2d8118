import type { DiscreteDynamics } from "./DiscreteDynamics.ts";

/** Floor on a pivot, relative to its diagonal entry, so that rounding cannot make it negative. */
const MIN_RELATIVE_PIVOT = 1e-14;

/**
 * The backward recursion of a linear-quadratic problem. For each stage the caller writes the stage cost, and then calls
 * `addCostToGo` and `solve`.
 */
export class RiccatiSolver {
  /** A stage's cost as ½δᵀHδ + gᵀδ, over its state and then its input. Of H, only the upper triangle is kept. */
  readonly hessian: Float64Array;
  readonly gradient: Float64Array;
  /** The cost-to-go at the end of the stage, with its full Hessian. */
  readonly valueHessian: Float64Array;
  readonly valueGradient: Float64Array;

  readonly #dynamics: DiscreteDynamics;
  readonly #product: Float64Array;
  readonly #inversePivots: Float64Array;

  constructor(dynamics: DiscreteDynamics) {
    const { size, inputCount, width } = dynamics;
    this.#dynamics = dynamics;
    this.valueHessian = new Float64Array(size * size);
    this.valueGradient = new Float64Array(size);
    this.hessian = new Float64Array(width * width);
    this.gradient = new Float64Array(width);
    this.#product = new Float64Array(size);
    this.#inversePivots = new Float64Array(inputCount);
  }

  /** Stores the state block of the stage cost as the cost-to-go. */
  storeCostToGo(): void {
    const { size, width } = this.#dynamics;
    for (let i = 0; i < size; i++) {
      this.valueGradient[i] = this.gradient[i];
      for (let j = i; j < size; j++)
        this.valueHessian[i * size + j] = this.valueHessian[j * size + i] = this.hessian[i * width + j];
    }
  }

  /** Adds FᵀVF to H and Fᵀ(v + Vd) to g, for the stage's Jacobian F and its defect d. */
  addCostToGo(jacobian: Float64Array, defect?: Float64Array): void {
    const { size, width, rowIndices, columnStarts } = this.#dynamics;
    const { valueHessian, valueGradient, hessian, gradient } = this;
    const product = this.#product;
    for (let i = 0; defect && i < size; i++)
      for (let j = 0; j < size; j++) valueGradient[i] += valueHessian[i * size + j] * defect[j];
    for (let column = 0; column < width; column++) {
      const start = columnStarts[column];
      const stop = columnStarts[column + 1];
      for (let j = 0; j < size; j++) {
        let sum = 0;
        for (let at = start; at < stop; at++)
          sum += jacobian[rowIndices[at] * width + column] * valueHessian[j * size + rowIndices[at]];
        product[j] = sum;
      }
      for (let at = start; at < stop; at++)
        gradient[column] += jacobian[rowIndices[at] * width + column] * valueGradient[rowIndices[at]];
      for (let other = 0; other <= column; other++) {
        let sum = 0;
        for (let at = columnStarts[other]; at < columnStarts[other + 1]; at++)
          sum += jacobian[rowIndices[at] * width + other] * product[rowIndices[at]];
        hessian[other * width + column] += sum;
      }
    }
  }

  /** Writes the optimal feedforward `delta` and feedback `gains`, and updates the cost-to-go. */
  solve(delta: Float64Array, gains: Float64Array): void {
    const { size, inputCount, width } = this.#dynamics;
    const { hessian, gradient } = this;
    const inverses = this.#inversePivots;
    // Gaussian elimination of the inputs leaves the new cost-to-go in the rows of the states.
    for (let k = 0; k < inputCount; k++) inverses[k] = 1 / (MIN_RELATIVE_PIVOT * hessian[(size + k) * (width + 1)]);
    for (let k = inputCount - 1, pivot = width - 1; k >= 0; k--, pivot--) {
      inverses[k] = Math.min(1 / Math.max(0, hessian[pivot * (width + 1)]), inverses[k]);
      for (let i = 0; i < pivot; i++) {
        const factor = hessian[i * width + pivot] * inverses[k];
        gradient[i] -= factor * gradient[pivot];
        for (let j = i; j < pivot; j++) hessian[i * width + j] -= factor * hessian[j * width + pivot];
      }
    }
    this.storeCostToGo();
    for (let k = 0, pivot = size; k < inputCount; k++, pivot++) {
      delta[k] = -gradient[pivot] * inverses[k];
      for (let i = 0; i < size; i++) gains[k * size + i] = -hessian[i * width + pivot] * inverses[k];
      for (let l = 0; l < k; l++) {
        const factor = hessian[(size + l) * width + pivot] * inverses[k];
        delta[k] -= factor * delta[l];
        for (let i = 0; i < size; i++) gains[k * size + i] -= factor * gains[l * size + i];
      }
    }
  }
}
