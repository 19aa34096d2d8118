import { createVectors } from "./Plan.ts";

/** Weight of the logarithmic barrier. It is small, so that a distant constraint does not change the reference. */
const BARRIER_WEIGHT = 1e-3;
/** Fraction-to-boundary rule: no step reduces a slack or a dual below this fraction of its value. */
const MIN_FRACTION = 0.02;
/** The rows are soft, so the step may be longer than the fraction-to-boundary rule allows. */
const MIN_STEP_LENGTH = 0.5;

/**
 * The soft inequalities z + a·δ ≥ 0 of a linear-quadratic problem, by stage, each with its own quadratic penalty. A
 * primal-dual interior-point method replaces each with a quadratic cost, and updates that after every solve.
 */
export class InteriorPointConstraints {
  /** The result of `update`: the maximum infeasibility or complementarity residual of the last solution. */
  residual = NaN;

  /** The caller writes these for the row `count`, from `count * width` on, and then calls `add`. */
  readonly columns: Int32Array;
  readonly coefficients: Float64Array;
  readonly next = { value: NaN, penalty: NaN, length: 0 };
  count = 0;

  readonly #width: number;
  /** The end index of each stage's rows. */
  readonly #stageEnds: Int32Array;
  readonly #lengths: Int32Array;
  readonly #values: Float64Array;
  readonly #inversePenalties: Float64Array;
  readonly #slacks: Float64Array;
  readonly #duals: Float64Array;
  readonly #solution: Float64Array;

  constructor(width: number, stageCount: number, perStage: number) {
    const rows = stageCount * perStage;
    this.#width = width;
    this.#stageEnds = new Int32Array(stageCount + 1);
    this.#lengths = new Int32Array(rows);
    this.columns = new Int32Array(rows * width);
    this.coefficients = new Float64Array(rows * width);
    [this.#values, this.#inversePenalties, this.#slacks, this.#duals, this.#solution] = createVectors(5, rows);
  }

  /** Adds the row in `next`, with the slack and dual that are on the central path at δ = 0. */
  add(): void {
    const { value, penalty, length } = this.next;
    const row = this.count++;
    const root = Math.sqrt(value * value + (4 * BARRIER_WEIGHT) / penalty);
    const slack = value > 0 ? (value + root) / 2 : (2 * BARRIER_WEIGHT) / (penalty * (root - value));
    this.#lengths[row] = length;
    this.#values[row] = value;
    this.#inversePenalties[row] = 1 / penalty;
    this.#slacks[row] = slack;
    this.#duals[row] = BARRIER_WEIGHT / slack;
  }

  endStage(stage: number): void {
    this.#stageEnds[stage + 1] = this.count;
  }

  /** Adds a stage's quadratic costs to the upper triangle of its Hessian, and to its gradient. */
  addTo(stage: number, hessian: Float64Array, gradient: Float64Array): void {
    const { columns, coefficients } = this;
    const width = this.#width;
    for (let row = this.#stageEnds[stage]; row < this.#stageEnds[stage + 1]; row++) {
      const dual = this.#duals[row];
      const slack = this.#slacks[row];
      const curvature = dual / (slack + dual * this.#inversePenalties[row]);
      const offset = BARRIER_WEIGHT / dual + slack - this.#values[row];
      const end = row * width + this.#lengths[row];
      for (let a = row * width; a < end; a++) {
        const weighted = curvature * coefficients[a];
        gradient[columns[a]] -= weighted * offset;
        for (let b = a; b < end; b++) hessian[columns[a] * width + columns[b]] += weighted * coefficients[b];
      }
    }
  }

  /** Evaluates a stage's rows at its solution `delta`: the state, then the input. */
  evaluateRows(stage: number, delta: Float64Array): void {
    const { columns, coefficients } = this;
    for (let row = this.#stageEnds[stage]; row < this.#stageEnds[stage + 1]; row++) {
      let value = this.#values[row];
      const end = row * this.#width + this.#lengths[row];
      for (let a = row * this.#width; a < end; a++) value += coefficients[a] * delta[columns[a]];
      this.#solution[row] = value;
    }
  }

  /** Newton step on slack = value + dual/penalty and slack·dual = BARRIER_WEIGHT. */
  update(): void {
    const slacks = this.#slacks;
    const duals = this.#duals;
    const solution = this.#solution;
    let step = 1;
    let residual = 0;
    for (let row = 0; row < this.count; row++) {
      const dual = duals[row];
      const slack = slacks[row];
      const newDual = (BARRIER_WEIGHT + dual * (slack - solution[row])) / (slack + dual * this.#inversePenalties[row]);
      const newSlack = solution[row] + newDual * this.#inversePenalties[row];
      if (newSlack < MIN_FRACTION * slack) step = Math.min(step, ((1 - MIN_FRACTION) * slack) / (slack - newSlack));
      if (newDual < MIN_FRACTION * dual) step = Math.min(step, ((1 - MIN_FRACTION) * dual) / (dual - newDual));
      residual = Math.max(residual, -newSlack, -newDual, 4 * newSlack * newDual - 0.1);
    }
    step = Math.max(step, MIN_STEP_LENGTH);
    for (let row = 0; row < this.count; row++) {
      const dual = duals[row];
      const slack = slacks[row];
      const newDual = (BARRIER_WEIGHT + dual * (slack - solution[row])) / (slack + dual * this.#inversePenalties[row]);
      const newSlack = solution[row] + newDual * this.#inversePenalties[row];
      duals[row] = Math.max(dual + step * (newDual - dual), MIN_FRACTION * dual);
      slacks[row] = Math.max(slack + step * (newSlack - slack), MIN_FRACTION * slack);
    }
    this.residual = residual;
  }
}
