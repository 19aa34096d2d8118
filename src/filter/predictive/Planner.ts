import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { TerminalCost } from "./TerminalCost.ts";
import { PathConstraints } from "./PathConstraints.ts";
import { FirstInputOptimizer } from "./FirstInputOptimizer.ts";
import { QpSubproblem } from "./QpSubproblem.ts";
import type { DiscreteDynamics } from "./DiscreteDynamics.ts";
import { createVectors, Plan, type TerminalSet } from "./Plan.ts";
import type { Scales } from "./scales.ts";
import { CovarianceTube } from "./CovarianceTube.ts";

/** Cost per iteration of changing a later input by its scale. It increases while the line search shortens steps. */
const DAMPING = { initial: 0.05, min: 0.005, max: 100 };
/** The maximum defect after a step, as a fraction of the distance that a state can move in one stage. */
const MAX_DEFECT = 0.3;
const MIN_STEP_LENGTH = 0.1;

export interface PlanningProblem {
  model: Model;
  safeSet: SafeSet;
  dynamics: DiscreteDynamics;
  scales: Scales;
  /** The input that holds the robot at its initial state. */
  trim: Float64Array;
}

/**
 * Multiple-shooting sequential quadratic programming (SQP). An iterate may have defects between its stages, which lets
 * it represent the plan of an unstable robot. Only a rollout on the model is ever executed.
 */
export class Planner {
  /** The state to plan from. */
  readonly start: Float64Array;
  readonly dynamics: DiscreteDynamics;
  readonly firstInput: FirstInputOptimizer;
  readonly tube: CovarianceTube;
  readonly pathConstraints: PathConstraints;
  readonly terminalCost: TerminalCost;
  /** The number of Riccati passes so far, which is the measure of computation time. */
  passCount = 0;

  readonly #scales: Float64Array;
  readonly #subproblem: QpSubproblem;
  readonly #previous: Plan;
  readonly #error: Float64Array;
  readonly #lower: Float64Array;
  readonly #upper: Float64Array;

  constructor({ model, safeSet, dynamics, scales }: PlanningProblem, terminalSet: TerminalSet) {
    this.dynamics = dynamics;
    this.#scales = scales.rates;
    this.#previous = new Plan(dynamics, terminalSet);
    this.firstInput = new FirstInputOptimizer(dynamics);
    this.tube = new CovarianceTube(model, dynamics, scales, this.#previous.stageCount);
    this.pathConstraints = new PathConstraints(model, safeSet, this.tube);
    this.terminalCost = new TerminalCost(dynamics, scales.rates);
    this.#subproblem = new QpSubproblem(dynamics, this.firstInput, this.#previous.stageCount);
    [this.start, this.#error] = createVectors(2, dynamics.size);
    [this.#lower, this.#upper] = createVectors(2, dynamics.inputCount);
  }

  /** Interpolates linearly from the initial state into the terminal set. */
  initializeGuess(iterate: Plan): void {
    const { state, input, fixedStates, targetRates } = iterate.terminalSet;
    const rates = this.#error;
    iterate.damping = DAMPING.initial;
    copyVector(this.start, iterate.states[0]);
    for (let k = 0, time = 0; k < iterate.stageCount; k++) {
      const next = iterate.states[k + 1];
      const blend = Math.max(0, 1 - (time += iterate.durations[k]) / (0.5 * iterate.horizon));
      copyVector(input, iterate.inputs[k]);
      this.dynamics.rates(iterate.states[k], input, rates);
      this.dynamics.disturbance.setStep(iterate.states[k], iterate.durations[k]);
      this.dynamics.disturbance.addTo(rates);
      for (let s = 0; s < targetRates.length; s++)
        if (targetRates[s].rate !== 0) rates[targetRates[s].state] = targetRates[s].rate;
      for (let i = 0; i < next.length; i++) next[i] = iterate.states[k][i] + iterate.durations[k] * rates[i];
      for (const i of fixedStates) next[i] = state[i] + blend * (this.start[i] - state[i]);
    }
  }

  /** Sets the iterate's first state to `start`, and shifts its angles by multiples of 2π to match. */
  setInitialState(iterate: Plan): void {
    const { start } = this;
    this.dynamics.computeDeviation(start, iterate.states[0], this.#error);
    for (let i = 0; i < start.length; i++) {
      const wrapOffset = start[i] - iterate.states[0][i] - this.#error[i];
      if (Math.abs(wrapOffset) > 1) for (let k = 1; k <= iterate.stageCount; k++) iterate.states[k][i] += wrapOffset;
    }
    copyVector(start, iterate.states[0]);
  }

  /** One SQP iteration. Writes the evaluated rollout of the result, and returns whether the iterate has converged. */
  runIteration(iterate: Plan, rollout: Plan, maxPasses: number): boolean {
    const subproblem = this.#subproblem;
    this.pathConstraints.updateMargins(iterate);
    subproblem.linearize(iterate, this.pathConstraints, this.terminalCost, this.tube.inputReserves);
    this.passCount += subproblem.solve(iterate, maxPasses);
    this.#previous.copyTrajectory(iterate);
    let stepLength = 1;
    this.#applyStep(iterate, stepLength);
    copyVector(this.firstInput.solution, iterate.inputs[0]);
    this.rollOut(iterate, rollout, false);
    if (rollout.violation === 0) iterate.copyTrajectory(rollout);
    else
      while (this.#hasLargeDefects(iterate, stepLength) && stepLength > MIN_STEP_LENGTH)
        this.#applyStep(iterate, (stepLength /= 2));
    const dampingFactor = stepLength === 1 ? 0.5 : 2 / stepLength;
    iterate.damping = Math.min(Math.max(dampingFactor * iterate.damping, DAMPING.min), DAMPING.max);
    return subproblem.isSolved && stepLength === 1;
  }

  /** Simulates `plan` from `start` under its feedback and the input bounds, and writes the evaluated `rollout`. */
  rollOut(plan: Plan, rollout: Plan, correctsFirst: boolean): void {
    const dynamics = this.dynamics;
    const { size, inputCount } = dynamics;
    const error = this.#error;
    rollout.copyMetadata(plan);
    copyVector(this.start, rollout.states[0]);
    for (let k = 0; k < plan.stageCount; k++) {
      const gains = plan.gains[k];
      dynamics.computeDeviation(rollout.states[k], plan.states[k], error);
      dynamics.computeInputBounds(rollout, k, this.#lower, this.#upper);
      for (let j = 0; j < inputCount; j++) {
        let input = plan.inputs[k][j];
        if (k > 0 || correctsFirst) for (let i = 0; i < size; i++) input += gains[j * size + i] * error[i];
        rollout.inputs[k][j] = Math.min(Math.max(input, this.#lower[j]), this.#upper[j]);
      }
      dynamics.advance(rollout, k, rollout.states[k + 1]);
    }
    this.evaluateRollout(rollout);
  }

  evaluateRollout(rollout: Plan): void {
    const { pathConstraints, terminalCost, firstInput } = this;
    pathConstraints.updateMargins(rollout);
    pathConstraints.evaluate(rollout);
    terminalCost.evaluate(rollout);
    firstInput.evaluate(rollout.inputs[0]);
    const cost = pathConstraints.cost + terminalCost.cost + firstInput.cost;
    rollout.cost = Number.isNaN(cost) ? Infinity : cost;
    rollout.violation = Number.isNaN(cost) ? Infinity : pathConstraints.violation + terminalCost.violation;
  }

  #applyStep(iterate: Plan, stepLength: number): void {
    const { size, inputCount } = this.dynamics;
    const previous = this.#previous;
    for (let k = 0; k <= iterate.stageCount; k++) {
      const delta = this.#subproblem.deltas[k];
      for (let i = 0; i < size; i++) iterate.states[k][i] = previous.states[k][i] + stepLength * delta[i];
      if (k === iterate.stageCount) return;
      for (let j = 0; j < inputCount; j++) iterate.inputs[k][j] = previous.inputs[k][j] + stepLength * delta[size + j];
    }
  }

  /** Excludes the part of the previous defects that a partial step leaves. */
  #hasLargeDefects(iterate: Plan, stepLength: number): boolean {
    const end = this.#error;
    for (let k = 0; k < iterate.stageCount; k++) {
      const oldDefect = this.#subproblem.defects[k];
      this.dynamics.advance(iterate, k, end);
      for (let i = 0; i < end.length; i++) {
        const defect = end[i] - iterate.states[k + 1][i] - (1 - stepLength) * oldDefect[i];
        if (this.#scales[i] > 0 && !(Math.abs(defect) < MAX_DEFECT * this.#scales[i] * iterate.durations[k]))
          return true;
      }
    }
    return false;
  }
}
