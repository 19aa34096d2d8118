import { SemidefiniteSystem } from "../../optimize/qp/SemidefiniteSystem.ts";
import type { DiscreteDynamics } from "./DiscreteDynamics.ts";
import { createVectors } from "./Plan.ts";
import type { RiccatiSolver } from "./RiccatiSolver.ts";

/** Weight of the L1 term of the cost. A gradient below it leaves the reference exactly unchanged. */
const L1_WEIGHT = 0.2;

/** Minimizes the cost-to-go plus the L1 and L2 cost of deviating from the reference, within the input bounds. */
export class FirstInputOptimizer {
  /** Within the limits. */
  readonly reference: Float64Array;
  /** The cost of changing each input by its scale. */
  readonly weights: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The results of `solve` and `evaluate`. */
  readonly solution: Float64Array;
  cost = NaN;

  readonly #dynamics: DiscreteDynamics;
  readonly #system: SemidefiniteSystem;
  /** For each input, the interval around its value on which the cost is smooth. */
  readonly #from: Float64Array;
  readonly #to: Float64Array;

  constructor(dynamics: DiscreteDynamics) {
    const vectors = createVectors(7, dynamics.inputCount);
    [this.reference, this.weights, this.lower, this.upper, this.solution, this.#from, this.#to] = vectors;
    this.#dynamics = dynamics;
    this.#system = new SemidefiniteSystem(dynamics.inputCount);
  }

  evaluate(input: Float64Array): void {
    this.cost = 0;
    for (let k = 0; k < input.length; k++) {
      const delta = Math.abs(input[k] - this.reference[k]) / this.#dynamics.inputScales[k];
      this.cost += this.weights[k] * delta * (delta + L1_WEIGHT);
    }
  }

  /** Active-set Newton method: each step ends at the first breakpoint. The cost-to-go is quadratic about `planned`. */
  solve({ hessian, gradient }: RiccatiSolver, planned: Float64Array): void {
    const { size, inputCount, width, inputScales } = this.#dynamics;
    const { reference, weights, solution } = this;
    const { matrix, rightSide, held } = this.#system;
    let blockedSet = 0;
    let convergedSet = -1;
    for (let k = 0; k < inputCount; k++) solution[k] = Math.min(Math.max(reference[k], this.lower[k]), this.upper[k]);
    for (let iteration = 0; iteration < 4 * inputCount; iteration++) {
      let freeSet = 0;
      for (let k = 0; k < inputCount; k++) {
        const delta = solution[k] - reference[k];
        let slope = gradient[size + k] + (2 * weights[k] * delta) / inputScales[k] ** 2;
        for (let l = 0; l < inputCount; l++) {
          matrix[k * inputCount + l] = hessian[(size + Math.min(k, l)) * width + size + Math.max(k, l)];
          slope += matrix[k * inputCount + l] * (solution[l] - planned[l]);
        }
        const side = delta > 0 || (delta === 0 && slope < 0) ? 1 : -1;
        slope += (side * L1_WEIGHT * weights[k]) / inputScales[k];
        const from = (this.#from[k] = side > 0 ? Math.max(reference[k], this.lower[k]) : this.lower[k]);
        const to = (this.#to[k] = side > 0 ? this.upper[k] : Math.min(reference[k], this.upper[k]));
        const isAtBound = (solution[k] <= from && slope >= 0) || (solution[k] >= to && slope <= 0);
        held[k] = blockedSet & (1 << k) || isAtBound ? 1 : 0;
        matrix[k * (inputCount + 1)] += (2 * weights[k]) / inputScales[k] ** 2;
        rightSide[k] = -slope;
        if (!held[k]) freeSet |= 1 << k;
      }
      if (freeSet === convergedSet || (freeSet === 0 && blockedSet === 0)) return;
      this.#system.solve();
      const blocked = this.#takeStep();
      blockedSet = blocked < 0 ? 0 : blockedSet | (1 << blocked);
      convergedSet = blocked < 0 ? freeSet : -1;
    }
  }

  /** Returns the index of the input that blocked the step, or −1. */
  #takeStep(): number {
    const { solution } = this;
    const direction = this.#system.solution;
    let length = 1;
    let blocking = -1;
    for (let k = 0; k < solution.length; k++) {
      const distance = (direction[k] > 0 ? this.#to[k] : this.#from[k]) - solution[k];
      if (!(Math.abs(distance) < length * Math.abs(direction[k]))) continue;
      length = distance / direction[k];
      blocking = k;
    }
    for (let k = 0; k < solution.length; k++) solution[k] += length * direction[k];
    if (blocking >= 0) solution[blocking] = direction[blocking] > 0 ? this.#to[blocking] : this.#from[blocking];
    return blocking;
  }
}
