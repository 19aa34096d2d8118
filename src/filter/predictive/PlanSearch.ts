import { compile, type Compiled } from "../../expression/compile.ts";
import { clampInput } from "../../model/inputLimits.ts";
import { computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import type { SafetySettings } from "../settings.ts";
import { Plan, type TerminalSet } from "./Plan.ts";
import { Planner, type PlanningProblem } from "./Planner.ts";

/** Budgets of Riccati passes. They bound the duration of a control step. */
const MAX_PASSES = { iteration: 8, search: 16, candidate: 8, coldStart: 240 };
/** Normalized residuals above which the horizon grows (`growth`, `terminal`), and below which it shrinks. */
const RESIDUAL_THRESHOLD = { growth: 0.25, shrinkage: 0.1, terminal: 0.5 };
const HORIZON = { growth: 1.04, shrinkage: 0.99, coldStartGrowth: 1.3 };
/** The first stage lasts this fraction of the horizon, at most 1/gain, and at least this many command periods. */
const FIRST_STAGE = { fraction: 0.05, periods: 2 };
/** The covariance tube is propagated once in this many searches. */
const TUBE_UPDATE_INTERVAL = 3;
/** A candidate has `maxAge` searches in which to fall below this fraction of the incumbent's cost. */
const CANDIDATE = { maxAge: 5, fraction: 0.8 };
/** Relative weight of a steering input: one whose relative degree to the position is above the minimum. */
const STEERING_WEIGHT = 0.1;

/** Interpolation into a terminal set or, with `backupLaw`, a simulation of `model.backup`. */
interface InitialGuess {
  terminalSet: TerminalSet;
  backupLaw?: Compiled;
}

/** An iterate, and its best rollout in this search. */
interface Solution {
  iterate: Plan;
  rollout: Plan;
}

/** Searches for the plan whose first input is nearest to the reference, warm-started from the previous search. */
export class PlanSearch {
  readonly planner: Planner;
  /** s. Set before each search. */
  commandPeriod = NaN;

  readonly #problem: PlanningProblem;
  readonly #guesses: InitialGuess[];
  #incumbent: Solution;
  #candidate: Solution;
  #trial: Plan;
  #candidateAge = Infinity;
  #nextGuess = 0;
  #searchCount = 0;
  #horizonFactor = 1;
  #reactionTime = NaN;
  #horizon = { min: NaN, max: NaN };

  constructor(problem: PlanningProblem, terminalSets: readonly TerminalSet[]) {
    const { model, dynamics } = problem;
    const plan = () => new Plan(dynamics, terminalSets[0]);
    this.#problem = problem;
    this.planner = new Planner(problem, terminalSets[0]);
    this.planner.firstInput.weights.set(computeInputWeights(problem));
    this.#incumbent = { iterate: plan(), rollout: plan() };
    this.#candidate = { iterate: plan(), rollout: plan() };
    this.#trial = plan();
    const backupLaw = model.backup && compile({ arrays: ["state", "out"], outputs: { out: model.backup } });
    this.#guesses = terminalSets.map((terminalSet) => ({ terminalSet }));
    if (backupLaw) this.#guesses.unshift({ terminalSet: terminalSets[0], backupLaw });
  }

  /** The best rollout. It is safe to execute if its violation is 0. */
  get result(): Plan {
    return this.#incumbent.rollout;
  }

  /** Exact equality, which the L1 cost on the first input makes possible. */
  get startsWithReference(): boolean {
    return this.planner.firstInput.reference.every((value, j) => value === this.result.inputs[0][j]);
  }

  configure(settings: SafetySettings): void {
    const { minHorizon, maxHorizon } = this.#problem.scales;
    this.#reactionTime = 1 / settings.gain;
    this.#horizon = { min: settings.horizon ?? minHorizon, max: settings.horizon ?? maxHorizon };
  }

  /** s. How long the next search will hold the first input. */
  get firstStageDuration(): number {
    return this.#computeFirstStageDuration(this.#incumbent.iterate.horizon || this.#horizon.min);
  }

  /** Discards the iterate, and optimizes each initial guess in turn. */
  coldStart(predicted: PredictedState): void {
    const { planner } = this;
    const end = planner.passCount + MAX_PASSES.coldStart;
    this.#incumbent.iterate.horizon = this.#horizon.min;
    this.#nextGuess = this.#searchCount = 0;
    this.#candidateAge = Infinity;
    this.#horizonFactor = 1;
    for (let guess = 0; guess < this.#guesses.length && planner.passCount < end; guess++) {
      const candidate = this.#candidate;
      const guessEnd = Math.min(planner.passCount + MAX_PASSES.coldStart / this.#guesses.length, end);
      this.#initializeGuess(candidate.iterate, predicted);
      for (let round = 0; planner.passCount < guessEnd; round++) {
        planner.tube.propagate(candidate.iterate, predicted);
        this.#optimize(candidate, MAX_PASSES.search);
        const needsLonger = this.#computeHorizonFactor(candidate.rollout) > 1;
        if (round > 0 && candidate.rollout.violation === 0 && !needsLonger) break;
        if (needsLonger) this.#updateHorizon(candidate.iterate, HORIZON.coldStartGrowth);
      }
      if (guess === 0 || candidate.rollout.cost < this.result.cost) this.#promoteCandidate();
      if (this.result.violation === 0 && this.startsWithReference) break;
    }
    this.#reevaluateResult(predicted);
  }

  /** Continues from the iterate of the last search. */
  warmStart(predicted: PredictedState): void {
    const { planner } = this;
    const { iterate, rollout } = this.#incumbent;
    if (rollout.cost === Infinity) this.#initializeGuess(iterate, predicted);
    iterate.start = predicted.time;
    this.#updateHorizon(iterate, this.#horizonFactor);
    planner.setInitialState(iterate);
    if (++this.#searchCount % TUBE_UPDATE_INTERVAL === 0) planner.tube.propagate(iterate, predicted);
    this.#optimize(this.#incumbent, MAX_PASSES.search);
    this.#horizonFactor = this.#computeHorizonFactor(this.result);
    const hasChoice = iterate.terminalSet.kind === "circle" && this.#guesses.length > 1 && !this.startsWithReference;
    // A feasible plan needs no alternative, so the candidate is optimized only in the search after a tube update.
    if (this.result.violation === 0 && !(hasChoice && this.#searchCount % TUBE_UPDATE_INTERVAL === 1)) return;
    if (this.#tryCandidate(predicted)) this.#reevaluateResult(predicted);
    else planner.evaluateRollout(this.result);
  }

  /** For a result along which the tube has not been propagated. */
  #reevaluateResult(predicted: PredictedState): void {
    this.planner.tube.propagate(this.result, predicted);
    this.planner.evaluateRollout(this.result);
  }

  /** Iterates until feasible and converged, or out of passes. The best rollout is always the last one evaluated. */
  #optimize(solution: Solution, passCount: number): void {
    const { planner } = this;
    const end = planner.passCount + passCount;
    let isLastBest = true;
    for (let iteration = 0; planner.passCount < end; iteration++) {
      const trial = this.#trial;
      const maxPasses = Math.min(MAX_PASSES.iteration, end - planner.passCount);
      const isConverged = planner.runIteration(solution.iterate, trial, maxPasses);
      // Linearization and the rollout cost about as much as one or two passes.
      planner.passCount++;
      isLastBest = iteration === 0 || trial.cost < solution.rollout.cost;
      if (isLastBest) [this.#trial, solution.rollout] = [solution.rollout, trial];
      if (isConverged && trial.violation === 0) break;
    }
    if (!isLastBest) planner.evaluateRollout(solution.rollout);
  }

  /** SQP converges to a local optimum, so a second guess is optimized too. Returns whether it became the incumbent. */
  #tryCandidate(predicted: PredictedState): boolean {
    const { iterate, rollout } = this.#candidate;
    const isStale =
      this.#candidateAge++ >= CANDIDATE.maxAge || predicted.time - iterate.start > 2 * iterate.durations[0];
    if (isStale || rollout.cost === Infinity) {
      const isSameTerminalSet = this.#guesses[this.#nextGuess].terminalSet === this.result.terminalSet;
      if (isSameTerminalSet && this.result.violation === 0)
        this.#nextGuess = (this.#nextGuess + 1) % this.#guesses.length;
      this.#initializeGuess(iterate, predicted);
      this.#candidateAge = 0;
    }
    iterate.start = predicted.time;
    this.planner.setInitialState(iterate);
    this.#optimize(this.#candidate, MAX_PASSES.candidate);
    const isBetter = this.#candidate.rollout.cost < CANDIDATE.fraction * this.result.cost;
    if (isBetter) this.#promoteCandidate();
    return isBetter;
  }

  #initializeGuess(iterate: Plan, { time }: PredictedState): void {
    const { terminalSet, backupLaw } = this.#guesses[this.#nextGuess];
    this.#nextGuess = (this.#nextGuess + 1) % this.#guesses.length;
    iterate.terminalSet = terminalSet;
    iterate.start = time;
    iterate.horizon = this.#incumbent.iterate.horizon;
    this.#updateHorizon(iterate, 1);
    this.planner.initializeGuess(iterate);
    if (backupLaw) this.#applyBackupLaw(backupLaw, iterate);
  }

  #applyBackupLaw(backupLaw: Compiled, iterate: Plan): void {
    const { dynamics, model } = this.#problem;
    for (let k = 0; k < iterate.stageCount; k++) {
      const input = iterate.inputs[k];
      backupLaw(iterate.states[k], input);
      clampInput(model, input);
      dynamics.toPlanInput(input, iterate.states[k], iterate.durations[k], input);
      dynamics.advance(iterate, k, iterate.states[k + 1]);
    }
  }

  /** The factor on the horizon, from the residuals of the last evaluated rollout. */
  #computeHorizonFactor({ horizon, violation }: Plan): number {
    const { approachResidual, terminalResidual } = this.planner.terminalCost;
    const isShort = approachResidual > RESIDUAL_THRESHOLD.growth || terminalResidual > RESIDUAL_THRESHOLD.terminal;
    if (isShort) return horizon < this.#horizon.max ? HORIZON.growth : 1;
    return approachResidual < RESIDUAL_THRESHOLD.shrinkage && violation === 0 ? HORIZON.shrinkage : 1;
  }

  #updateHorizon(iterate: Plan, horizonFactor: number): void {
    // The terminal set is invariant only after the worst-case disturbance has saturated.
    const min = Math.max(this.#horizon.min, this.#problem.dynamics.disturbance.computeDuration(this.planner.start));
    iterate.horizon = Math.min(Math.max(horizonFactor * iterate.horizon, min), this.#horizon.max);
    iterate.setDurations(this.#computeFirstStageDuration(iterate.horizon));
  }

  #computeFirstStageDuration(horizon: number): number {
    const duration = Math.min(FIRST_STAGE.fraction * horizon, this.#reactionTime);
    return Math.max(duration, FIRST_STAGE.periods * this.commandPeriod);
  }

  #promoteCandidate(): void {
    [this.#incumbent, this.#candidate] = [this.#candidate, this.#incumbent];
  }
}

/** Normalized so that the maximum weight is 1. */
function computeInputWeights({ model, dynamics }: PlanningProblem): Float64Array {
  const given = model.spec.input_weights === undefined ? undefined : model.inputWeights;
  const degrees = model.input.map((input) =>
    Math.min(...model.position.map((axis) => computeRelativeDegree(model, axis, [input]) ?? Infinity)),
  );
  const weights = dynamics.inputScales.map((inputScales, k) =>
    given ? given[k] * inputScales ** 2 : degrees[k] > Math.min(...degrees) ? STEERING_WEIGHT : 1,
  );
  return weights.map((weight) => weight / Math.max(...weights));
}
