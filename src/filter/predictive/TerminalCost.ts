import type { DiscreteDynamics } from "./DiscreteDynamics.ts";
import { APPROACH_STAGES, type Plan } from "./Plan.ts";

/** Residual weight at the first and last approach stage. It is small, so that a safe reference is unchanged. */
const APPROACH_WEIGHT = { initial: 0.02, final: 6 };
const TERMINAL_WEIGHT = 5000;
/** Tolerance on each terminal rate, as a fraction of its scale. */
const RATE_TOLERANCE = 0.05;
/** The cost is linear above this residual, so that an unreachable terminal set cannot outweigh a constraint. */
const HUBER_THRESHOLD = 0.5;

/** Huber cost on the residuals between a plan's state rates and its terminal set's, normalized by their scales. */
export class TerminalCost {
  /** The results of `evaluate`. */
  cost = NaN;
  violation = NaN;
  /** The maximum residual late in the approach, and that in the terminal stages in units of RATE_TOLERANCE. */
  approachResidual = NaN;
  terminalResidual = NaN;

  readonly #dynamics: DiscreteDynamics;
  readonly #scales: Float64Array;
  readonly #weights = Float64Array.from({ length: APPROACH_STAGES }, (_, k) => {
    const { initial, final } = APPROACH_WEIGHT;
    return k === 0 ? 0 : (initial * (final / initial) ** (k / (APPROACH_STAGES - 1))) / APPROACH_STAGES;
  });
  readonly #residuals: Float64Array;
  readonly #row: Float64Array;

  constructor(dynamics: DiscreteDynamics, scales: Float64Array) {
    this.#dynamics = dynamics;
    this.#scales = scales;
    this.#residuals = new Float64Array(dynamics.size);
    this.#row = new Float64Array(dynamics.width);
  }

  evaluate(plan: Plan): void {
    const count = plan.terminalSet.targetRates.length;
    this.cost = this.violation = this.approachResidual = this.terminalResidual = 0;
    for (let k = 1; k < plan.stageCount; k++) {
      const residuals = this.#computeResiduals(plan, k, plan.states[k + 1]);
      const weight = k < APPROACH_STAGES ? this.#weights[k] : TERMINAL_WEIGHT / (plan.stageCount - APPROACH_STAGES);
      for (let s = 0; s < count; s++) {
        const magnitude = Math.abs(residuals[s]);
        const clipped = Math.min(magnitude, HUBER_THRESHOLD);
        this.cost += weight * (clipped * (2 * magnitude - clipped));
        if (k === APPROACH_STAGES - 4) this.approachResidual = Math.max(this.approachResidual, magnitude);
        if (k < APPROACH_STAGES) continue;
        this.terminalResidual = Math.max(this.terminalResidual, magnitude / RATE_TOLERANCE);
        this.violation += Math.max(0, magnitude / RATE_TOLERANCE - 1);
      }
    }
  }

  /** Gauss–Newton model of the stage that ends in `end`. Adds to `hessian`, and overwrites `gradient`. */
  addQuadraticModel(
    plan: Plan,
    stage: number,
    end: Float64Array,
    jacobian: Float64Array,
    hessian: Float64Array,
    gradient: Float64Array,
  ): void {
    gradient.fill(0);
    const { width, pattern } = this.#dynamics;
    const { targetRates } = plan.terminalSet;
    const residuals = this.#computeResiduals(plan, stage, end);
    const row = this.#row;
    const weight =
      stage < APPROACH_STAGES ? this.#weights[stage] : TERMINAL_WEIGHT / (plan.stageCount - APPROACH_STAGES);
    for (let s = 0; s < targetRates.length; s++) {
      const { state, side } = targetRates[s];
      if (side !== 0 && residuals[s] === 0) continue;
      const columns = pattern[state];
      const normalization = 1 / (plan.durations[stage] * this.#scales[state]);
      const curvature = 2 * weight * Math.min(1, HUBER_THRESHOLD / Math.abs(residuals[s]));
      for (let a = 0; a < columns.length; a++) {
        row[a] = (jacobian[state * width + columns[a]] - (columns[a] === state ? 1 : 0)) * normalization;
      }
      for (let a = 0; a < columns.length; a++) {
        const weighted = curvature * row[a];
        gradient[columns[a]] += weighted * residuals[s];
        for (let b = a; b < columns.length; b++) hessian[columns[a] * width + columns[b]] += weighted * row[b];
      }
    }
  }

  #computeResiduals({ states, durations, terminalSet }: Plan, stage: number, end: Float64Array): Float64Array {
    const { targetRates } = terminalSet;
    for (let s = 0; s < targetRates.length; s++) {
      const { state, rate, side } = targetRates[s];
      const error = (end[state] - states[stage][state]) / durations[stage] - rate;
      this.#residuals[s] = side * error > 0 ? 0 : error / this.#scales[state];
    }
    return this.#residuals;
  }
}
