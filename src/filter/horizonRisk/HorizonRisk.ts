import { deviationsFor } from "../../estimation/normal.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { computeReactionTime } from "../barrier/barrierKernel.ts";
import { METHODS, getRiskBudget, sharesRisk } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import { computeClearanceProcess, computeHorizonRisk, predictErrorCovariance, type RiskInterval } from "./crossings.ts";
import { type ClearanceNoiseModel, buildNoiseModels } from "./ClearanceNoiseModel.ts";

/** Below this, the constraints that `RiskAllocator` treats as distant could consume the whole budget. */
const MIN_RISK = 1e-11;
const BISECTION_ITERATIONS = 14;

/** Converts a δ over a time horizon to the instantaneous δ that satisfies it, for a robot always at its margin. */
export class HorizonRisk {
  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #isNoiseKnown: boolean;
  readonly #rateFactor: number;
  #noiseModels: ClearanceNoiseModel[][] | undefined;

  /** `isNoiseKnown` is false where messages bring an uncertainty of their own, in place of the sensors' stated one. */
  constructor(model: Model, safeSet: SafeSet, isNoiseKnown = true, rateFactor = 1) {
    this.#rateFactor = rateFactor;
    this.#model = model;
    this.#safeSet = safeSet;
    this.#isNoiseKnown = isNoiseKnown && model.sensors.length > 0;
  }

  /** For the same robot, with every sensor's rate multiplied. */
  withFasterSensors(rateFactor: number): HorizonRisk {
    return rateFactor === 1 ? this : new HorizonRisk(this.#model, this.#safeSet, this.#isNoiseKnown, rateFactor);
  }

  /** For a strategy whose margin holds only the present uncertainty, without the closed form's allowance for blind time. */
  withoutSlack(): HorizonRisk {
    return new HorizonRisk(this.#model, this.#safeSet, false, this.#rateFactor);
  }

  /** The equivalent settings with `delta_over` 0. Throws ParameterError if no margin is provably sufficient. */
  toPerInstant(settings: SafetySettings): SafetySettings {
    const { delta, delta_over: horizon, method } = settings;
    if (horizon === 0 || !METHODS[method].countsRisk) return { ...settings, delta_over: 0 };
    const budget = getRiskBudget(settings);
    const quantities = this.#buildIntervals(settings);
    // One constraint may take the whole budget, or those of a corner an equal fraction each.
    const constraintCounts = sharesRisk(settings) ? [1, Math.max(2, this.#model.dimensions)] : [1];
    const isWithinBudget = (risk: number): boolean =>
      constraintCounts.every((count) =>
        quantities.every((each) => count * computeHorizonRisk(horizon, each, deviationsFor(risk / count)) <= budget),
      );

    if (!isWithinBudget(MIN_RISK)) {
      const reason = `a risk of ${delta} in ${horizon} s is too small to plan for. Shorten the span, or raise safety.delta.`;
      throw new ParameterError("safety.delta_over", reason);
    }
    let [low, high] = [isWithinBudget(budget) ? budget : MIN_RISK, budget];
    for (let i = 0; i < BISECTION_ITERATIONS; i++) {
      const middle = Math.sqrt(low * high);
      if (isWithinBudget(middle)) low = middle;
      else high = middle;
    }
    return { ...settings, delta: (delta * low) / budget, delta_over: 0 };
  }

  #buildIntervals(settings: SafetySettings): RiskInterval[][] {
    const model = this.#model;
    this.#noiseModels ??= buildNoiseModels(model, this.#safeSet, this.#rateFactor);
    const knowsSlack = this.#isNoiseKnown && !METHODS[settings.method].isPublished;
    const meanAge = 0.5 / (this.#rateFactor * Math.max(...model.sensors.map(({ rate }) => rate)));
    const latency = model.delay + model.lag;
    const intervals = this.#noiseModels.map((cycles) =>
      cycles.map((noise, cycle): RiskInterval => {
        const process = computeClearanceProcess(noise, settings.gain, latency);
        const reaction = computeReactionTime(noise.error.rows - 1) / settings.gain;
        const openLoopTime = latency + reaction + Math.max(0, settings.blind_time - meanAge);
        const slack = knowsSlack ? Math.sqrt(predictErrorCovariance(noise, openLoopTime, 0, 0)) / process.deviation : 1;
        return { ...process, slack, seconds: cycle === cycles.length - 1 ? Infinity : noise.seconds };
      }),
    );
    // A quantity without noise never crosses its bound.
    return intervals.map((all) => all.filter(({ deviation }) => deviation > 0)).filter((all) => all.length > 0);
  }
}
