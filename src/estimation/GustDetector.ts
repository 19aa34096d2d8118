import type { Model } from "../model/Model.ts";
import { Belief } from "./Belief.ts";
import type { Ekf } from "./Ekf.ts";

// Page's cumulative sum test. With these, chance alone raises an alarm about once in a million readings.
const CUSUM_SLACK = 0.5;
const THRESHOLD = 12;
/** A strong gust exceeds the gate before the sum reaches THRESHOLD, so a rejected reading lowers the threshold. */
const OUTLIER_THRESHOLD = 4;
/** s. A gust is taken to have begun no longer ago than this. */
const MAX_AGE = 2;
/** A reading that reduces a variance by a smaller fraction carries no information on that state. */
const MIN_INFORMATION = 1e-12;

/**
 * Detects a disturbance that has changed faster than its random walk allows, which the EKF would take many seconds to
 * learn. While the model holds, the corrections that readings make to it are white; after a gust they all go one way.
 */
export class GustDetector {
  readonly #model: Model;
  readonly #ekf: Ekf;
  readonly #means: Float64Array;
  readonly #variances: Float64Array;
  /** Two for each disturbance, upwards and downwards: the cumulative sum, and when it was last zero. */
  readonly #sums: Float64Array;
  readonly #since: Float64Array;

  constructor(model: Model, ekf: Ekf) {
    const count = model.gusts.length;
    this.#model = model;
    this.#ekf = ekf;
    this.#means = new Float64Array(count);
    this.#variances = new Float64Array(count);
    this.#sums = new Float64Array(2 * count);
    this.#since = new Float64Array(2 * count);
  }

  clear(): void {
    this.#sums.fill(0);
  }

  recordPrior({ mean, covariance, size }: Belief): void {
    const { gusts } = this.#model;
    for (let i = 0; i < gusts.length; i++) {
      this.#means[i] = mean[gusts[i].state];
      this.#variances[i] = covariance[gusts[i].state * (size + 1)];
    }
  }

  /** If this update reveals a gust: the error that one of the expected size would have caused by now, in each state. */
  detectGust(belief: Belief, input: Float64Array, wasFused: boolean): Float64Array | undefined {
    this.#updateSums(belief);
    const sums = this.#sums;
    const threshold = wasFused ? THRESHOLD : OUTLIER_THRESHOLD;
    for (let side = 0; side < sums.length; side++) {
      if (sums[side] > threshold) return this.#computeGustError(side, belief, input);
    }
    return undefined;
  }

  #updateSums(belief: Belief): void {
    const { gusts } = this.#model;
    const sums = this.#sums;
    for (let i = 0; i < gusts.length; i++) {
      const { state } = gusts[i];
      const explained = this.#variances[i] - belief.covariance[state * (belief.size + 1)];
      if (!(explained > MIN_INFORMATION * this.#variances[i])) continue;
      const score = (belief.mean[state] - this.#means[i]) / Math.sqrt(explained);
      for (let side = 2 * i; side < 2 * i + 2; side++) {
        if (sums[side] === 0) this.#since[side] = belief.time;
        sums[side] = Math.max(0, sums[side] + (side === 2 * i ? score : -score) - CUSUM_SLACK);
      }
    }
  }

  #computeGustError(alarm: number, belief: Belief, input: Float64Array): Float64Array {
    const { state, stddev } = this.#model.gusts[alarm >> 1];
    const seconds = Math.min(belief.time - this.#since[alarm], MAX_AGE);
    this.#sums[alarm] = 0;
    // A variance on the disturbance alone spreads along just that error. Its column is untouched by the other noise.
    const probe = new Belief(belief.size);
    probe.mean.set(belief.mean);
    probe.covariance[state * (belief.size + 1)] = stddev ** 2;
    this.#ekf.predict(probe, input, seconds);
    return probe.covariance.subarray(state * belief.size, (state + 1) * belief.size).map((entry) => entry / stddev);
  }
}
