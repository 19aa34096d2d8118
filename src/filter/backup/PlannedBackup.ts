import { areEqual, copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { CommittedPlan } from "../predictive/CommittedPlan.ts";
import { createFallbackTerminalSet, findTerminalSets } from "../predictive/findTerminalSets.ts";
import { DiscreteDynamics } from "../predictive/DiscreteDynamics.ts";
import { Plan, type TerminalSet } from "../predictive/Plan.ts";
import type { PlanningProblem } from "../predictive/Planner.ts";
import { computeScales } from "../predictive/scales.ts";
import { PlanSearch } from "../predictive/PlanSearch.ts";
import { WorstCaseDisturbance, findWorstDisturbances } from "../predictive/WorstCaseDisturbance.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { BackupPolicy, NamedMargin } from "./BackupPolicy.ts";
import { LIMITS } from "../../input/limits.ts";
import { checkStiffness } from "../../model/stiffness.ts";

/** While nothing changes, a plan is reused for this fraction of its first stage, and at most this many s. */
const REUSE = { fraction: 0.3, maxDuration: 0.04 };
/** A belief has jumped if it is further off the plan than these deviations, plus the inputs over this fraction of the horizon. */
const JUMP = { fraction: 0.25, deviations: 8 };
/** In soft margins. A plan that goes deeper than this into a constraint's cost is infeasible, and not merely noisy. */
const INFEASIBLE_DEPTH = 3;
/** The name of what rejects a command when no one constraint does. */
const TERMINAL_SET = "terminal set";

/** What is derived from the model once, when it is first needed. */
interface Solver {
  problem: PlanningProblem;
  /** Empty if the robot has none. */
  terminalSets: readonly TerminalSet[];
  search: PlanSearch;
  committed: CommittedPlan;
  trial: Plan;
  trialRollout: Plan;
}

/**
 * The look-ahead: the backup is a validated plan that ends in an invariant terminal set. Each step searches, in a
 * bounded number of iterations, for the plan that starts nearest to the desired input. If it finds nothing better, the
 * committed plan remains active.
 */
export class PlannedBackup implements BackupPolicy {
  isFeasible = true;
  /** The first command of the active plan. */
  readonly command: Float64Array;
  /** The first `activeCount` are the names of the constraints that shape that plan. */
  readonly activeConstraints: string[] = [];
  activeCount = 0;

  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #context: StepContext;
  readonly #reference: Float64Array;
  readonly #fallback: Float64Array;
  readonly #deviation: Float64Array;
  #settings: SafetySettings | undefined;
  #lazySolver: Solver | undefined;
  #plan: Plan | undefined;
  #revision = -1;

  constructor(model: Model, safeSet: SafeSet, context: StepContext) {
    checkStiffness(model, LIMITS.fastestPlannedMode);
    const { trim } = context.brake;
    this.#model = model;
    this.#safeSet = safeSet;
    this.#context = context;
    [this.command, this.#reference, this.#fallback] = [trim.slice(), trim.slice(), trim.slice()];
    this.#deviation = new Float64Array(model.size + trim.length);
  }

  /** Where the robot's plans end; undefined if it has no terminal set. */
  get terminalSet(): TerminalSet | undefined {
    return this.#solver.terminalSets.at(0);
  }

  /** The states of the active plan. */
  get states(): readonly Float64Array[] {
    return this.#plan?.states ?? [];
  }

  get #solver(): Solver {
    return (this.#lazySolver ??= this.#createSolver());
  }

  configure(settings: SafetySettings): void {
    this.#settings = settings;
    this.#lazySolver?.search.configure(settings);
    this.#revision = -1;
  }

  reset(): void {
    this.#plan = undefined;
  }

  prepareStep(context: StepContext, desired: Float64Array): boolean {
    const { predicted } = context;
    const isRepeated = this.#setReference(desired);
    this.#setStart(predicted);
    const needsRestart = this.#needsRestart(predicted);
    if (needsRestart || !isRepeated || !this.#isReusable(predicted)) this.#replan(context, needsRestart);
    return this.#plan !== undefined;
  }

  findViolation(context: StepContext, command: Float64Array, isStrict: boolean): string | undefined {
    const plan = this.#plan;
    if (!plan || areEqual(command, this.command)) return undefined;
    const blocking = this.activeCount > 0 ? this.activeConstraints[0] : TERMINAL_SET;
    if (isStrict) return blocking;
    const { motion } = context;
    if (motion && !motion.isCoasting && !motion.isRolling && !motion.hasDrive(command) && this.#mayTurnFreely())
      return undefined;
    const violation = this.#computeViolation(plan, command);
    const isNoWorse =
      violation <= plan.violation || violation <= this.#computeViolation(plan, this.getBackupCommand(context));
    return isNoWorse ? undefined : blocking;
  }

  /** In motion, the plan's own first command is the only way to stop that has been checked. */
  getBackupCommand(context: StepContext): Float64Array {
    return context.motion?.isCoasting === false ? context.computeStopCommand() : this.command;
  }

  computeFallbackCommand(context: StepContext): Float64Array {
    if (!this.#plan || context.motion?.isCoasting === false) return context.computeStopCommand();
    this.#setStart(context.predicted);
    const remainder = this.#solver.committed.rollOutRemainder(context.predicted.time);
    this.#revision = -1;
    if (!remainder.inputs[0].every(Number.isFinite)) return context.computeStopCommand();
    this.#writeCommand(remainder, this.#fallback);
    return this.#fallback;
  }

  listMargins(): NamedMargin[] {
    if (!this.#plan) return [];
    const { table, margins } = this.#solver.search.planner.pathConstraints;
    return table.constraints.map(({ name }, row) => ({ name, margin: margins[0][row] }));
  }

  getPath(): number[] {
    const position = new Float64Array(this.#model.dimensions);
    return this.states.flatMap((state) => {
      this.#model.computePosition(state, position);
      return [...position];
    });
  }

  #createSolver(): Solver {
    const [model, safeSet, { trim }] = [this.#model, this.#safeSet, this.#context.brake];
    const disturbance = new WorstCaseDisturbance(model, findWorstDisturbances(model, safeSet, trim));
    const dynamics = new DiscreteDynamics(model, disturbance);
    const problem = { model, safeSet, dynamics, trim, scales: computeScales(model, safeSet, dynamics, trim) };
    const terminalSets = findTerminalSets(problem);
    const [terminalSet = createFallbackTerminalSet(problem)] = terminalSets;
    const search = new PlanSearch(problem, terminalSets.length > 0 ? terminalSets : [terminalSet]);
    search.planner.pathConstraints.risk = this.#context.risk;
    if (this.#settings) search.configure(this.#settings);
    const committed = new CommittedPlan(search.planner, terminalSet);
    const [trial, trialRollout] = [new Plan(dynamics, terminalSet), new Plan(dynamics, terminalSet)];
    return { problem, terminalSets, search, committed, trial, trialRollout };
  }

  /** Outside the safe set, whether a turn in place affects no constraint. The robot may need one to return. */
  #mayTurnFreely(): boolean {
    const { table, values, margins } = this.#solver.search.planner.pathConstraints;
    const diameter = 2 * this.#model.body.swingRadius;
    let isOutside = false;
    for (let row = 0; row < table.size; row++) {
      const { isOnPosition, isOnFootprint, isShape } = table.at(row).form;
      const isOutOfReach = isOnFootprint && isShape && values[0][row] - margins[0][row] > diameter;
      if (!isOnPosition && !isOutOfReach) return false;
      isOutside ||= row < table.requiredCount && values[0][row] < 0;
    }
    return isOutside;
  }

  /** Returns whether it is unchanged. */
  #setReference(desired: Float64Array): boolean {
    const { inputMin, inputMax } = this.#model;
    let isRepeated = true;
    for (let k = 0; k < desired.length; k++) {
      const clamped = Math.min(Math.max(desired[k], inputMin[k]), inputMax[k]);
      isRepeated &&= clamped === this.#reference[k];
      this.#reference[k] = clamped;
    }
    return isRepeated;
  }

  #setStart(predicted: PredictedState): void {
    const { search } = this.#solver;
    const { start, dynamics } = search.planner;
    const { mean, ramp } = predicted;
    search.commandPeriod = this.#context.commandPeriod;
    copyVector(mean, start);
    dynamics.disturbance.addEstimatorLag(predicted, start);
    for (let k = 0; k < ramp.length; k++) if (dynamics.rampStates[k] >= 0) start[dynamics.rampStates[k]] = ramp[k];
  }

  /** Whether the last search is invalid as a warm start. */
  #needsRestart({ time, belief }: PredictedState): boolean {
    const { search, problem } = this.#solver;
    const { states, durations, horizon, start } = search.result;
    const { rates } = problem.scales;
    const duration = JUMP.fraction * horizon;
    const elapsed = time - start;
    if (!this.#plan || !(elapsed >= 0 && elapsed < duration)) return true;
    problem.dynamics.computeDeviation(search.planner.start, states[0], this.#deviation);
    for (let i = 0; i < belief.size; i++) {
      const expected = ((states[1][i] - states[0][i]) * elapsed) / durations[0];
      const noise = JUMP.deviations * Math.sqrt(belief.covariance[i * (belief.size + 1)]);
      if (rates[i] > 0 && !(Math.abs(this.#deviation[i] - expected) < duration * rates[i] + noise)) return true;
    }
    return false;
  }

  #isReusable({ time }: PredictedState): boolean {
    const plan = this.#plan;
    if (!plan || this.#revision !== this.#safeSet.revision) return false;
    return time - plan.start < Math.min(REUSE.fraction * plan.durations[0], REUSE.maxDuration) - 1e-9;
  }

  #replan(context: StepContext, needsRestart: boolean): void {
    const { predicted } = context;
    const { search, committed } = this.#solver;
    this.#revision = this.#safeSet.revision;
    const { dynamics, start, firstInput } = search.planner;
    dynamics.toPlanInput(this.#reference, start, search.firstStageDuration, firstInput.reference);
    if (needsRestart) search.coldStart(predicted);
    else search.warmStart(predicted);

    const found = search.result;
    this.#listActiveConstraints();
    const old = found.violation > 0 && !needsRestart ? committed.rollOutRemainder(predicted.time) : undefined;
    const plan = old && old.violation < found.violation ? old : found;
    if (plan === found) committed.adopt(found);
    else this.isFeasible = this.#isLastRolloutFeasible();
    this.#plan = plan.violation === Infinity ? undefined : plan;
    this.#writeCommand(plan, this.command);
    if (this.isFeasible || !this.#plan || !context.motion) return;
    // A search that has diverged can be worse than braking.
    const stop = context.computeStopCommand();
    if (this.#computeViolation(plan, stop) < plan.violation) copyVector(stop, this.command);
  }

  #writeCommand(plan: Plan, command: Float64Array): void {
    const { inputMin, inputMax, inputRate, acceleratesInstantly } = this.#model;
    const { search } = this.#solver;
    const { start, firstInput, dynamics } = search.planner;
    const duration = Math.max(Math.min(REUSE.fraction * plan.durations[0], REUSE.maxDuration), search.commandPeriod);
    for (let k = 0; k < command.length; k++) {
      const planned = plan.inputs[0][k];
      const ramp = dynamics.rampStates[k];
      const input = ramp < 0 ? planned : start[ramp] + planned * duration;
      // An input that can grow at once would outrun its plan.
      const isBeyondRate = ramp >= 0 && Math.abs(this.#reference[k] - start[ramp]) > inputRate[k] * duration;
      const sendsReference = planned === firstInput.reference[k] && !(isBeyondRate && acceleratesInstantly);
      command[k] = sendsReference ? this.#reference[k] : Math.min(Math.max(input, inputMin[k]), inputMax[k]);
    }
  }

  /** Of the search's result. It writes `isFeasible` too. */
  #listActiveConstraints(): void {
    const { search } = this.#solver;
    const { pathConstraints } = search.planner;
    this.isFeasible = this.#isLastRolloutFeasible();
    this.activeCount = 0;
    if (search.startsWithReference && this.isFeasible) return;
    let deepestRow = -1;
    let maxDepth = -Infinity;
    for (let row = 0; row < pathConstraints.table.size; row++) {
      const depth = pathConstraints.computePenetration(row);
      if (depth > 0) this.activeConstraints[this.activeCount++] = pathConstraints.table.at(row).name;
      if (depth > maxDepth) deepestRow = row;
      maxDepth = Math.max(maxDepth, depth);
    }
    if (this.activeCount === 0 && deepestRow >= 0)
      this.activeConstraints[this.activeCount++] = pathConstraints.table.at(deepestRow).name;
  }

  #isLastRolloutFeasible(): boolean {
    const { pathConstraints, terminalCost } = this.#solver.search.planner;
    for (let row = 0; row < pathConstraints.table.size; row++)
      if (pathConstraints.computePenetration(row) > INFEASIBLE_DEPTH) return false;
    return !(terminalCost.terminalResidual > INFEASIBLE_DEPTH);
  }

  /** Of the plan that starts with `command`, and then follows `plan` under its feedback. */
  #computeViolation(plan: Plan, command: Float64Array): number {
    const { trial, trialRollout, search } = this.#solver;
    const { planner } = search;
    trial.copyWithGains(plan, planner.tube.gains);
    planner.dynamics.toPlanInput(command, planner.start, search.firstStageDuration, trial.inputs[0]);
    planner.rollOut(trial, trialRollout, false);
    return trialRollout.violation;
  }
}
