import { copyVector } from "../../model/inputVectors.ts";
import type { TerminalCost } from "./TerminalCost.ts";
import { type PathConstraints, MAX_ROWS_PER_KNOT } from "./PathConstraints.ts";
import type { FirstInputOptimizer } from "./FirstInputOptimizer.ts";
import type { DiscreteDynamics } from "./DiscreteDynamics.ts";
import { createVectors, type Plan } from "./Plan.ts";
import { RiccatiSolver } from "./RiccatiSolver.ts";
import { InteriorPointConstraints } from "./InteriorPointConstraints.ts";

/** Input bounds are rows in units of this fraction of the input scale, with a far higher penalty than constraints. */
const INPUT_BOUND = { unit: 0.05, penalty: 1e5 };
/** The solve ends when the residual, in soft margins or dual units, is below this. */
const RESIDUAL_TOLERANCE = 0.1;

/** The quadratic subproblem of one SQP iteration: dynamics, input bounds and constraints, linearized about a plan. */
export class QpSubproblem {
  /** The solution: for each stage, the change in its state and then in its input. */
  readonly deltas: Float64Array[];
  /** By how much the end of each stage misses the start of the next. The solution closes these defects. */
  readonly defects: Float64Array[];
  isSolved = false;

  readonly #dynamics: DiscreteDynamics;
  readonly #firstInput: FirstInputOptimizer;
  readonly #riccati: RiccatiSolver;
  readonly #rows: InteriorPointConstraints;
  readonly #jacobians: Float64Array[];
  readonly #hessians: Float64Array[];
  readonly #gradients: Float64Array[];
  readonly #feedforwards: Float64Array[];

  constructor(dynamics: DiscreteDynamics, firstInput: FirstInputOptimizer, stageCount: number) {
    const { size, inputCount, width } = dynamics;
    const perStage = (length: number) => createVectors(stageCount + 1, length);
    this.#dynamics = dynamics;
    this.#firstInput = firstInput;
    this.#riccati = new RiccatiSolver(dynamics);
    this.#rows = new InteriorPointConstraints(width, stageCount + 1, MAX_ROWS_PER_KNOT + 4 * inputCount);
    [this.deltas, this.#gradients, this.#hessians] = [perStage(width), perStage(width), perStage(width * width)];
    [this.#jacobians, this.defects] = [perStage(size * width), perStage(size)];
    this.#feedforwards = perStage(inputCount);
  }

  /** `constraints.updateMargins` must have been called with `plan`. */
  linearize(plan: Plan, constraints: PathConstraints, cost: TerminalCost, reserves: readonly Float64Array[]): void {
    const dynamics = this.#dynamics;
    const { size, inputCount, width, inputScales } = dynamics;
    const rows = this.#rows;
    rows.count = 0;
    dynamics.computeInputBounds(plan, 0, this.#firstInput.lower, this.#firstInput.upper);
    for (let k = 0; k <= plan.stageCount; k++) {
      if (k > 0) constraints.addRows(plan, k, rows);
      if (k > 0 && k < plan.stageCount) this.#addInputBounds(plan, k, reserves[k]);
      rows.endStage(k);
      if (k === plan.stageCount) break;
      const defect = this.defects[k];
      const hessian = this.#hessians[k].fill(0);
      dynamics.advance(plan, k, defect, this.#jacobians[k]);
      cost.addQuadraticModel(plan, k, defect, this.#jacobians[k], hessian, this.#gradients[k]);
      for (let j = 0; j < inputCount && k > 0; j++)
        hessian[(size + j) * (width + 1)] += plan.damping / inputScales[j] ** 2;
      for (let i = 0; i < size; i++) defect[i] -= plan.states[k + 1][i];
    }
  }

  /** Returns the number of Riccati passes. Updates `plan.gains`. */
  solve(plan: Plan, maxPasses: number): number {
    for (let pass = 1; ; pass++) {
      this.#runBackwardPass(plan);
      this.#runForwardPass(plan);
      this.#rows.update();
      this.isSolved = this.#rows.residual < RESIDUAL_TOLERANCE;
      if (!(this.#rows.residual >= RESIDUAL_TOLERANCE) || pass >= maxPasses) return pass;
    }
  }

  #addInputBounds(plan: Plan, stage: number, reserves: Float64Array): void {
    const { size, inputCount, width, inputScales, rampStates, lower, upper, model } = this.#dynamics;
    const rows = this.#rows;
    const { next } = rows;
    next.penalty = INPUT_BOUND.penalty;
    next.length = 1;
    for (let j = 0; j < inputCount; j++) {
      const rampState = rampStates[j];
      for (let side = 0; side < (rampState < 0 ? 2 : 4); side++) {
        const sign = side % 2 === 0 ? 1 : -1;
        const bound = (side < 2 ? (sign > 0 ? lower : upper) : sign > 0 ? model.inputMin : model.inputMax)[j];
        if (!Number.isFinite(bound)) continue;
        // A bound on which the terminal input lies, such as zero reverse speed, must not be tightened past it.
        const tightening =
          side < 2 ? Math.min(reserves[j] * inputScales[j], 0.5 * Math.abs(plan.terminalSet.input[j] - bound)) : 0;
        const limit = bound + sign * tightening;
        const slope = sign / (INPUT_BOUND.unit * inputScales[j] * (side < 2 ? 1 : plan.durations[0]));
        rows.columns[rows.count * width] = side < 2 ? size + j : rampState;
        rows.coefficients[rows.count * width] = slope;
        next.value = slope * ((side < 2 ? plan.inputs[stage][j] : plan.states[stage][rampState]) - limit);
        rows.add();
      }
    }
  }

  #runBackwardPass(plan: Plan): void {
    const riccati = this.#riccati;
    const { hessian, gradient } = riccati;
    for (let k = plan.stageCount; k >= 0; k--) {
      hessian.set(this.#hessians[k]);
      copyVector(this.#gradients[k], gradient);
      this.#rows.addTo(k, hessian, gradient);
      if (k < plan.stageCount) riccati.addCostToGo(this.#jacobians[k], this.defects[k]);
      if (k === plan.stageCount) riccati.storeCostToGo();
      else if (k > 0) riccati.solve(this.#feedforwards[k], plan.gains[k]);
    }
    this.#firstInput.solve(riccati, plan.inputs[0]);
  }

  #runForwardPass(plan: Plan): void {
    const { size, inputCount, width, pattern } = this.#dynamics;
    const { deltas } = this;
    for (let j = 0; j < inputCount; j++) deltas[0][size + j] = this.#firstInput.solution[j] - plan.inputs[0][j];
    for (let k = 1; k <= plan.stageCount; k++) {
      const previous = deltas[k - 1];
      const delta = deltas[k];
      const jacobian = this.#jacobians[k - 1];
      for (let i = 0; i < size; i++) {
        const columns = pattern[i];
        let sum = this.defects[k - 1][i];
        for (let c = 0; c < columns.length; c++) sum += jacobian[i * width + columns[c]] * previous[columns[c]];
        delta[i] = sum;
      }
      for (let j = 0; j < inputCount && k < plan.stageCount; j++) {
        const gains = plan.gains[k];
        let sum = this.#feedforwards[k][j];
        for (let i = 0; i < size; i++) sum += gains[j * size + i] * delta[i];
        delta[size + j] = sum;
      }
      this.#rows.evaluateRows(k, delta);
    }
  }
}
