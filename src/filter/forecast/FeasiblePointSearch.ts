import { nodesOf } from "../../expression/Graph.ts";
import { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";
import { getRiskBudget, sharesRisk } from "../methods.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { SafetySettings } from "../settings.ts";

// In the states' units. The initial steps are long, to pass obstacles and reach other regions.
const INITIAL_STEP = 8;
const MIN_STEP = 1e-3;
const MAX_SWEEPS = 200;
/** With a per-constraint δ, this weight on the total risk prevents a stall between two equal constraints. */
const TOTAL_RISK_WEIGHT = 0.01;

/** Pattern search for a mean at which a belief of a given covariance is within the risk budget. */
export class FeasiblePointSearch {
  /** The states that the constraints depend on. */
  readonly states: number[];

  readonly #safeSet: SafeSet;
  readonly #budget: number;
  readonly #isShared: boolean;
  readonly #trial: Belief;
  /** Warm start of each search. Most searches end at it. */
  readonly #bestPoint: Float64Array;
  /** Along each state, and along each diagonal of two. */
  readonly #directions: [state: number, sign: number][][];

  constructor(model: Model, safeSet: SafeSet, { from, settings }: { from: Belief; settings: SafetySettings }) {
    const used = new Set(nodesOf(safeSet.table.constraints.map(({ form }) => form.clearance)));
    this.states = [...model.state.keys()].filter((i) => used.has(model.state[i]));
    this.#safeSet = safeSet;
    this.#budget = getRiskBudget(settings);
    this.#isShared = sharesRisk(settings);
    this.#trial = new Belief(model.size);
    this.#trial.time = from.time;
    this.#bestPoint = from.mean.slice();
    const moves = this.states.flatMap((state) => [1, -1].map((sign): [number, number] => [state, sign]));
    const diagonals = moves.flatMap((a) => moves.filter((b) => b[0] > a[0]).map((b) => [a, b]));
    this.#directions = [...moves.map((move) => [move]), ...diagonals];
  }

  /** Yields after each evaluation. */
  *hasFeasiblePoint(covariance: Float64Array): Generator<void, boolean> {
    const { mean } = this.#trial;
    this.#trial.covariance.set(covariance);
    mean.set(this.#bestPoint);
    let minCost = this.#computeCost();
    yield;
    for (let sweep = 0, stepSize = INITIAL_STEP; sweep < MAX_SWEEPS && stepSize >= MIN_STEP; sweep++) {
      const before = minCost;
      for (const direction of this.#directions) {
        if (minCost === 0) return true;
        mean.set(this.#bestPoint);
        for (const [state, sign] of direction) mean[state] += sign * stepSize;
        const cost = this.#computeCost();
        if (cost < minCost) {
          minCost = cost;
          this.#bestPoint.set(mean);
        }
        yield;
      }
      stepSize *= minCost < before ? 2 : 0.5;
    }
    return minCost === 0;
  }

  /** Zero if the trial is within the budget. */
  #computeCost(): number {
    const { margin, risk, worstRisk } = this.#safeSet.assessRisk(this.#trial, this.#budget, {
      includesObserved: false,
    });
    if ((this.#isShared ? risk : worstRisk) <= this.#budget) return 0;
    // Far outside, the risk saturates at 1, and only the margin has a gradient.
    if (risk >= 1) return 2 - Math.min(0, margin);
    return this.#isShared ? risk : worstRisk + TOTAL_RISK_WEIGHT * risk;
  }
}
