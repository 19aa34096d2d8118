import type { Stage } from "./Stage.ts";

/** Solves the linear-quadratic approximation of an optimal control problem, one step at a time from the last. */
export class RiccatiRecursion {
  /** The caller fills these for each step: the stage's slopes, and each row's cost's first and second derivative. */
  readonly slopes: Float64Array;
  readonly pulls: Float64Array;
  readonly curvatures: Float64Array;
  /** How far the approximation's cost falls over the steps so far. */
  decrease = 0;

  readonly #stage: Stage;
  /** [Hessian | gradient] of the cost to go, over inputs and states. Between steps, its states' part is the value function. */
  readonly #table: Float64Array;
  /** The value function's Hessian times the Jacobian of the dynamics, one row for each variable. */
  readonly #product: Float64Array;

  constructor(stage: Stage) {
    const size = stage.inputs + stage.states;
    this.#stage = stage;
    this.slopes = new Float64Array(stage.columns.length);
    this.pulls = new Float64Array(stage.rows);
    this.curvatures = new Float64Array(stage.rows);
    this.#table = new Float64Array(size * (size + 1));
    this.#product = new Float64Array(size * stage.states);
  }

  restart(): void {
    this.#table.fill(0);
    this.decrease = 0;
  }

  /** Writes the step's law, with a row [K | k] for each input: the input should change by −K·Δstate − k. */
  stepBack(law: Float64Array): void {
    const { inputs, states } = this.#stage;
    const width = inputs + states + 1;
    this.#pullBackValue();
    this.#addCosts();
    this.#eliminateInputs();
    for (let i = 0; i < inputs; i++) {
      for (let j = 0; j <= states; j++) law[i * (states + 1) + j] = this.#table[i * width + inputs + j];
    }
  }

  /** With F the Jacobian of the dynamics, V becomes FᵀVF. The value's gradient becomes the pull on the next state. */
  #pullBackValue(): void {
    const { inputs, states, rowStarts, columns } = this.#stage;
    const { slopes } = this;
    const table = this.#table;
    const product = this.#product.fill(0);
    const size = inputs + states;
    for (let i = 0; i < states; i++) {
      const valueRow = (inputs + i) * (size + 1) + inputs;
      this.pulls[i] = table[valueRow + states];
      for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
        const row = columns[entry] * states;
        const slope = slopes[entry];
        for (let j = 0; j < states; j++) product[row + j] += slope * table[valueRow + j];
      }
    }
    table.fill(0);
    for (let i = 0; i < states; i++) {
      for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
        const column = columns[entry];
        const slope = slopes[entry];
        for (let j = column; j < size; j++) table[column * (size + 1) + j] += slope * product[j * states + i];
      }
    }
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) table[i * (size + 1) + j] = table[j * (size + 1) + i];
  }

  /** Gauss-Newton: the rows' own curvature is left out, which keeps the Hessian positive. */
  #addCosts(): void {
    const { inputs, states, rows, rowStarts, columns } = this.#stage;
    const { slopes, pulls, curvatures } = this;
    const table = this.#table;
    const width = inputs + states + 1;
    for (let i = 0; i < rows; i++) {
      for (let entry = rowStarts[i]; entry < rowStarts[i + 1]; entry++) {
        const row = columns[entry] * width;
        table[row + width - 1] += pulls[i] * slopes[entry];
        if (curvatures[i] === 0) continue;
        for (let other = rowStarts[i]; other < rowStarts[i + 1]; other++) {
          table[row + columns[other]] += curvatures[i] * slopes[entry] * slopes[other];
        }
      }
    }
  }

  /** Gauss-Jordan on the inputs leaves the law in their rows, and the new value function in the others. */
  #eliminateInputs(): void {
    const { inputs, states } = this.#stage;
    const table = this.#table;
    const width = inputs + states + 1;
    for (let pivot = 0; pivot < inputs; pivot++) {
      const own = pivot * width;
      const inverse = 1 / table[own + pivot];
      this.decrease += 0.5 * inverse * table[own + width - 1] ** 2;
      for (let j = pivot; j < width; j++) table[own + j] *= inverse;
      for (let i = 0; i < width - 1; i++) {
        const factor = table[i * width + pivot];
        if (i === pivot || factor === 0) continue;
        for (let j = pivot; j < width; j++) table[i * width + j] -= factor * table[own + j];
      }
    }
  }
}
