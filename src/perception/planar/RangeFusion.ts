import { type Observation, RANGE_ROUNDING } from "../Observation.ts";
import type { Projection } from "./Projection.ts";
import { binOf, BINS } from "./View.ts";

/** The number of returns at which the running mean becomes exponential. It floors the deviation at half of `stddev`. */
const MAX_WEIGHT = 4;
/** An innovation of more standard deviations than this means that the surface has moved. */
const INNOVATION_GATE = 4.5;
/** The mean innovation over this many bins to each side is gated too, which detects slower motion. */
const NEIGHBOR_BINS = 8;
/** Fused ranges exceed the raw ones by no more than this many standard errors of the mean over those bins. */
const MAX_LAG = 1.25;
const MASK = BINS - 1;

/**
 * Averages each return of one sensor with the earlier returns from the same position. The nearest of many raw returns
 * is biased towards the robot, so the risk estimate uses these ranges. Margins use the raw ones.
 */
export class RangeFusion {
  /** For each bin with a return: the fused range as a multiple of the raw range, and the number of returns in it. */
  readonly scales = new Float32Array(BINS);
  readonly weights = new Uint8Array(BINS);

  readonly #stddev: number;
  /** The fused returns, in the odometer's frame. */
  readonly #x = new Float64Array(BINS);
  readonly #y = new Float64Array(BINS);
  /** The previous fused returns, in the bins of the new observation. */
  readonly #priorRanges = new Float32Array(BINS);
  readonly #priorWeights = new Uint8Array(BINS);
  /** In standard deviations; NaN for a bin without a prior. */
  readonly #innovations = new Float32Array(BINS);

  constructor(stddev: number) {
    this.#stddev = stddev;
  }

  reset(): void {
    this.weights.fill(0);
  }

  fuseObservation({ isFan, nearest }: Observation, projection: Projection): void {
    const { isHit, hits, view } = projection;
    const { pose, ranges } = view;
    const { scales, weights } = this;
    const priorWeights = this.#priorWeights;
    this.#projectPriors(projection);
    weights.set(isHit);
    scales.fill(1);
    this.#innovations.fill(NaN);
    for (let bin = 0; bin < BINS; bin++) {
      if (!isHit[bin] || ranges[bin] <= nearest + RANGE_ROUNDING) continue;
      const prior = priorWeights[bin] ? bin : (priorWeights[(bin + 1) & MASK] ? bin + 1 : bin - 1) & MASK;
      if (priorWeights[prior] === 0) continue;
      const innovation = ranges[bin] - this.#priorRanges[prior];
      this.#innovations[bin] = innovation / (this.#stddev * Math.sqrt(1 + 1 / priorWeights[prior]));
      weights[bin] = Math.min(priorWeights[prior] + 1, MAX_WEIGHT);
      scales[bin] = 1 - ((1 - 1 / weights[bin]) * innovation) / ranges[bin];
    }
    for (let bin = 0; bin < BINS; bin++) {
      if (!isHit[bin]) continue;
      // The bins of a cone share one reading, so their mean is no more precise than one of them.
      this.#gateBin(bin, isFan ? NEIGHBOR_BINS : 0, ranges[bin]);
      this.#x[bin] = pose.x + scales[bin] * (pose.cos * hits[3 * bin] - pose.sin * hits[3 * bin + 1]);
      this.#y[bin] = pose.y + scales[bin] * (pose.sin * hits[3 * bin] + pose.cos * hits[3 * bin + 1]);
    }
  }

  #projectPriors({ view: { pose } }: Projection): void {
    this.#priorWeights.fill(0);
    for (let i = 0; i < BINS; i++) {
      if (this.weights[i] === 0) continue;
      const x = this.#x[i] - pose.x;
      const y = this.#y[i] - pose.y;
      const bin = binOf(pose.cos * x + pose.sin * y, pose.cos * y - pose.sin * x);
      if (this.weights[i] <= this.#priorWeights[bin]) continue;
      this.#priorWeights[bin] = this.weights[i];
      this.#priorRanges[bin] = Math.sqrt(x * x + y * y);
    }
  }

  /** Limits the lag behind a surface that approaches, and falls back to the raw return where the surface has moved. */
  #gateBin(bin: number, neighborBins: number, range: number): void {
    const { scales, weights } = this;
    let sum = 0;
    let count = 0;
    for (let i = bin - neighborBins; i <= bin + neighborBins; i++) {
      const innovation = this.#innovations[i & MASK];
      if (!(Math.abs(innovation) < INNOVATION_GATE)) continue;
      sum += innovation;
      count++;
    }
    const score = sum / Math.sqrt(count);
    if (!(Math.abs(this.#innovations[bin]) < INNOVATION_GATE && Math.abs(score) < INNOVATION_GATE)) {
      scales[bin] = weights[bin] = 1;
      return;
    }
    const excessLag = -score * (1 - 1 / weights[bin]) - MAX_LAG;
    if (excessLag > 0) scales[bin] -= (excessLag * this.#stddev) / (Math.sqrt(count) * range);
  }
}
