import { jacobian } from "../../expression/calculus.ts";
import { dependsOn, type Expr, isConstant } from "../../expression/Graph.ts";
import { createProbeStates } from "../../model/probeStates.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import { APPROACH_STAGES, Plan, type TerminalSet } from "./Plan.ts";
import { Planner, type PlanningProblem } from "./Planner.ts";

/** Fractions of the maximum turn rate, in descending order: the tightest feasible circle needs the least space. */
const TURN_RATE_FRACTIONS = [0.8, 0.55, 0.35, 0.2];
const MAX_ITERATIONS = 12;
const MAX_PASSES = 10;
const HORIZON_FACTORS = [1, 2, 4];
const PERTURBATION = 1e-3;

type TerminalSpec = Pick<TerminalSet, "kind" | "targetRates" | "period">;
type FormFilter = (form: ConstraintForm) => boolean;

/**
 * The robot's terminal sets, all of one kind. It plans to each from the initial state, without the positional
 * constraints: rest, then a circle in each direction, then a steady course. Empty if none is reachable.
 */
export function findTerminalSets(problem: PlanningProblem): TerminalSet[] {
  const roles = new StateRoles(problem);
  const tryReach = (spec: TerminalSpec) => solveTerminalSet(problem, spec, (form) => roles.isPositional(form));
  const isFeasible = (spec: TerminalSpec) => solveTerminalSet(problem, spec, () => false) !== undefined;
  const resting = tryReach(roles.createSpec("rest"));
  if (resting) return [roles.isDrifting(resting) ? { ...resting, kind: "cruise" } : resting];

  const circles = findFirst(roles.findHeadingStates(), (heading) => {
    const turning = roles.cyclicStates.filter((i) => problem.dynamics.pattern[i].includes(heading));
    const spec = roles.createSpec("circle", turning);
    const tryCircle = (fraction: number) => {
      const rate = fraction * problem.scales.rates[heading];
      const targetRates = spec.targetRates.map((entry) => (entry.state === heading ? { ...entry, rate } : entry));
      return tryReach({ ...spec, targetRates, period: (2 * Math.PI) / Math.abs(rate) });
    };
    const found = [1, -1].flatMap((sign) => findFirst(TURN_RATE_FRACTIONS, (each) => tryCircle(sign * each)) ?? []);
    return found.length > 0 ? found : undefined;
  });
  if (circles?.some(isFeasible)) return circles;

  // A narrow safe set, such as a road, may contain no circle.
  const courses = [...roles.cyclicStates.map((i) => [i]), roles.cyclicStates];
  const cruise = findFirst(courses, (freeStates) => tryReach(roles.createSpec("cruise", freeStates)));
  return cruise && (!circles || isFeasible(cruise)) ? [cruise] : (circles ?? []);
}

/** The target for a robot that has no terminal set. */
export function createFallbackTerminalSet(problem: PlanningProblem): TerminalSet {
  return createGuess(problem, new StateRoles(problem).createSpec("rest"));
}

/** Lazy: `attempt` is not called after its first success. */
function findFirst<Item, Found>(items: readonly Item[], attempt: (item: Item) => Found | undefined): Found | undefined {
  return items.values().map(attempt).find(Boolean);
}

function createGuess({ model, dynamics, trim }: PlanningProblem, spec: TerminalSpec): TerminalSet {
  const state = Float64Array.of(...model.initialState, ...trim.filter((_, k) => dynamics.rampStates[k] >= 0));
  const input = trim.map((value, k) => (dynamics.rampStates[k] < 0 ? value : 0));
  const fixedStates = spec.targetRates.flatMap((target) => (target.rate === 0 ? target.state : []));
  return { ...spec, state, input, fixedStates };
}

function solveTerminalSet(problem: PlanningProblem, spec: TerminalSpec, ignores: FormFilter): TerminalSet | undefined {
  const { dynamics, scales } = problem;
  const guess = createGuess(problem, spec);
  const planner = new Planner(problem, guess);
  const [iterate, plan] = [new Plan(dynamics, guess), new Plan(dynamics, guess)];
  const baseHorizon = Math.max(scales.minHorizon, dynamics.disturbance.computeDuration(guess.state));
  planner.firstInput.weights.fill(1e-3);
  planner.pathConstraints.isIgnored = ignores;
  planner.start.set(guess.state);
  iterate.start = 0;
  return findFirst(HORIZON_FACTORS, (factor) => {
    iterate.horizon = Math.min(factor * baseHorizon, scales.maxHorizon);
    iterate.setDurations(iterate.horizon / APPROACH_STAGES);
    planner.initializeGuess(iterate);
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      if (planner.runIteration(iterate, plan, MAX_PASSES) && plan.violation === 0 && iteration > 1) break;
    }
    const { table, values } = planner.pathConstraints;
    const isMet = (row: number) => values.slice(APPROACH_STAGES).every((clearances) => clearances[row] > 0);
    const required = table.constraints.slice(0, table.requiredCount);
    const isInside = required.every(({ form }, row) => ignores(form) || isMet(row));
    if (!isInside || !(planner.terminalCost.terminalResidual < 0.5)) return undefined;
    const [state, input] = [plan.states[APPROACH_STAGES].slice(), plan.inputs[APPROACH_STAGES].slice()];
    return { ...guess, state, input, fixedStates: findFixedStates(problem, { ...guess, state, input }) };
  });
}

/** The states whose perturbation changes a target rate. */
function findFixedStates({ dynamics, scales }: PlanningProblem, { targetRates, state, input }: TerminalSet): number[] {
  const [before, after] = [state.slice(), state.slice()];
  const indices = targetRates.map((target) => target.state);
  dynamics.rates(state, input, before);
  return indices.filter((i) => {
    dynamics.rates(state.with(i, state[i] + PERTURBATION * scales.rates[i] * scales.minHorizon), input, after);
    return indices.some((j) => Math.abs(after[j] - before[j]) > 0.1 * PERTURBATION * scales.rates[j]);
  });
}

/** Classifies the states by their roles in the dynamics and the constraints. */
class StateRoles {
  /** The states on which a constraint depends but no rate does, such as a position. */
  readonly cyclicStates: number[];
  readonly #problem: PlanningProblem;
  readonly #clearances: Expr[];
  /** The states that the inputs affect, and that affect a constraint directly or through the dynamics. */
  readonly #controlled: number[];

  constructor(problem: PlanningProblem) {
    const { model, safeSet, dynamics, scales } = problem;
    this.#problem = problem;
    this.#clearances = [...new Set(safeSet.table.constraints.map(({ form }) => form.clearance))];
    const outputs = [...model.position, ...this.#clearances];
    const constrained = [...model.state.keys()].filter((i) => dependsOn(outputs, [model.state[i]]));
    const dependencies = new Set(constrained.flatMap((i) => [...dynamics.pattern[i]]));
    this.#controlled = [...dependencies].filter((i) => i < dynamics.size && scales.rates[i] > 0);
    const isIntegrated = (i: number) => model.dynamics[i] !== model.graph.zero;
    this.cyclicStates = constrained.filter((i) => isIntegrated(i) && !dependsOn(model.dynamics, [model.state[i]]));
  }

  /** Requires a zero rate of every controlled state but `freeStates`. */
  createSpec(kind: TerminalSet["kind"], freeStates: readonly number[] = []): TerminalSpec {
    const states = this.#controlled.filter((i) => !freeStates.includes(i));
    return { kind, period: 0, targetRates: states.map((i) => ({ state: i, rate: 0, side: this.#findSafeSide(i) })) };
  }

  isPositional({ clearance }: ConstraintForm): boolean {
    return this.cyclicStates.some((i) => dependsOn([clearance], [this.#problem.model.state[i]]));
  }

  /** Whether an uncontrolled cyclic state has a nonzero rate. */
  isDrifting({ state, input }: TerminalSet): boolean {
    const rates = state.slice();
    this.#problem.dynamics.rates(state, input, rates);
    return this.cyclicStates.some((i) => !this.#controlled.includes(i) && rates[i] !== 0);
  }

  /** The unconstrained states in which the dynamics are 2π-periodic. */
  findHeadingStates(): number[] {
    const { model, dynamics } = this.#problem;
    const [state] = createProbeStates(model);
    const input = dynamics.inputScales.map((scale) => 0.1 * scale);
    const [before, after] = [state.slice(), state.slice()];
    model.computeRates(state, input, before);
    const changesRates = (i: number, angle: number) => {
      model.computeRates(state.with(i, state[i] + angle), input, after);
      return after.some((rate, j) => Math.abs(rate - before[j]) > 1e-9);
    };
    const free = this.#controlled.filter((i) => i < model.size && !dependsOn(this.#clearances, [model.state[i]]));
    return free.filter((i) => changesRates(i, 1) && !changesRates(i, 2 * Math.PI));
  }

  /** 1 or −1 if no clearance decreases in that direction, as for a growing gap. Otherwise 0. */
  #findSafeSide(i: number): number {
    const { graph, state, position } = this.#problem.model;
    if (!this.cyclicStates.includes(i) || dependsOn(position, [state[i]])) return 0;
    const partials = jacobian(graph, this.#clearances, [state[i]]).flat();
    return [1, -1].find((side) => partials.every((partial) => isConstant(partial) && side * partial.value >= 0)) ?? 0;
  }
}
