import type { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";
import { CovarianceForecast } from "./CovarianceForecast.ts";
import { FeasiblePointSearch } from "./FeasiblePointSearch.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { SafetySettings } from "../settings.ts";

/** s. */
const HORIZON = 600;
/** Cycles for which the set must stay empty, so that a belief that is still converging raises no alarm. */
const CONFIRMATION_CYCLES = 5;
/** The variances have converged if their current rate changes them by less than this fraction over HORIZON. */
const CONVERGENCE_TOLERANCE = 0.01;
const BISECTION_ITERATIONS = 4;
/** A forecast is recomputed after this fraction of its time to empty, within these bounds in s. */
const REFRESH = { fraction: 0.05, min: 1, max: 5 };
/** The work of one `advance`, in units of about 50 ns. */
const WORK_BUDGET = 4000;

/**
 * Predicts when covariance growth will leave no position whose risk is within the budget. The covariance does not
 * depend on the measured values, so it can be propagated in advance.
 */
export class EmptySetForecast {
  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #forecast: CovarianceForecast;
  /** Yields the cost of each unit of work, and returns the time in s until the set is empty. */
  #task: Generator<number, number> | undefined;
  #basis: { time: number; settings?: SafetySettings } = { time: Infinity };
  #emptyAt = Infinity;
  #refreshAt = -Infinity;

  constructor(model: Model, safeSet: SafeSet) {
    this.#model = model;
    this.#safeSet = safeSet;
    this.#forecast = new CovarianceForecast(model);
  }

  /** Runs for under 1 ms, if a forecast is due. Call it with every belief. A new `settings` object triggers one. */
  advance(belief: Belief, settings: SafetySettings): void {
    this.#runTask(belief, settings, WORK_BUDGET);
  }

  /** `advance` without the bound on its work, for simulation and replay. */
  complete(belief: Belief, settings: SafetySettings): void {
    this.#runTask(belief, settings, Infinity);
  }

  /** s, from the last complete forecast. Infinity if there is none yet, or the set does not empty within HORIZON. */
  timeToEmpty(now: number): number {
    return Math.max(0, this.#emptyAt - now);
  }

  reset(): void {
    this.#task = undefined;
    this.#emptyAt = Infinity;
    this.#refreshAt = -Infinity;
  }

  #runTask(belief: Belief, settings: SafetySettings, budget: number): void {
    if (belief.time < this.#basis.time - REFRESH.min) this.reset();
    if (!this.#task && (settings !== this.#basis.settings || belief.time >= this.#refreshAt)) {
      this.#basis = { time: belief.time, settings };
      this.#forecast.start(belief);
      const search = new FeasiblePointSearch(this.#model, this.#safeSet, { from: belief, settings });
      this.#task = this.#computeTimeToEmpty(search);
    }
    for (let spent = 0; this.#task && spent < budget;) {
      const { done, value } = this.#task.next();
      if (done) this.#storeResult(value);
      else spent += value;
    }
  }

  #storeResult(seconds: number): void {
    const { time } = this.#basis;
    this.#task = undefined;
    this.#emptyAt = time + seconds;
    this.#refreshAt = time + Math.min(REFRESH.max, Math.max(REFRESH.min, REFRESH.fraction * seconds));
  }

  *#computeTimeToEmpty(search: FeasiblePointSearch): Generator<number, number> {
    const forecast = this.#forecast;
    const { cycleDuration, peakCovariance: peak } = forecast;
    const { size, sensors } = this.#model;
    const hasFeasiblePoint = (covariance: Float64Array) =>
      withCost(20 + this.#safeSet.size + 100 * this.#safeSet.maps.length, search.hasFeasiblePoint(covariance));
    // The sensors of an external estimator are unknown, so only the current covariance can be evaluated.
    if (sensors.length === 0) return (yield* hasFeasiblePoint(peak)) ? Infinity : 0;

    const previous = peak.slice();
    const cycles = HORIZON / cycleDuration;
    let emptyAt = Infinity;
    for (let cycle = 0, emptyCycles = 0; cycle < cycles; cycle++) {
      previous.set(peak);
      yield* withCost(20 + size ** 2, forecast.runCycle());
      if (yield* hasFeasiblePoint(peak)) {
        emptyCycles = 0;
        const isConverged = search.states
          .map((state) => state * (size + 1))
          .every((at) => Math.abs(peak[at] - previous[at]) * cycles <= CONVERGENCE_TOLERANCE * peak[at]);
        if (isConverged && cycle >= CONFIRMATION_CYCLES) break;
        continue;
      }
      if (emptyCycles++ === 0) {
        let fraction = 0;
        for (let i = 1; i <= BISECTION_ITERATIONS; i++) {
          const trial = fraction + 2 ** -i;
          if (yield* hasFeasiblePoint(previous.map((from, at) => from + trial * (peak[at] - from)))) fraction = trial;
        }
        emptyAt = (cycle + fraction) * cycleDuration;
      }
      if (emptyCycles === CONFIRMATION_CYCLES) return emptyAt;
    }
    return Infinity;
  }
}

function* withCost<Result>(cost: number, task: Generator<void, Result>): Generator<number, Result> {
  for (let result = task.next(); ; result = task.next()) {
    if (result.done) return result.value;
    yield cost;
  }
}
