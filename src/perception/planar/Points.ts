import type { Observation } from "../Observation.ts";
import { type Errors, WIDEST_DRIFT } from "./Errors.ts";
import type { Projection } from "./Projection.ts";
import { RangeFusion } from "./RangeFusion.ts";
import { binOf, BINS } from "./View.ts";

export const MOST_POINTS = 4096;
/** m. Returns along a surface are thinned to this. */
const SPACING = 0.03;
/** A point is forgotten once so many observations have seen past it: one may have missed a thin leg. */
const STRIKES = 2;
/** m. A ray that passes within this height of a point has looked at it. */
const SAME_HEIGHT = 0.05;
/** Returns within so many standard deviations of a point are taken for it. */
const SAME_SURFACE = 3;
const MASK = BINS - 1;

/**
 * The obstacle points that are remembered, oldest first, in the odometer's frame. Only the sensor that saw a point can
 * clear it, since another may look over or under it.
 */
export class Points {
  count = 0;
  readonly x = new Float64Array(MOST_POINTS);
  readonly y = new Float64Array(MOST_POINTS);
  readonly z = new Float32Array(MOST_POINTS);
  /** m. The odometer's travel when each was seen. */
  readonly travel = new Float64Array(MOST_POINTS);
  /** As `Errors.driftOver` takes it. */
  readonly swing = new Float32Array(MOST_POINTS);
  /** m. How far the surface may reach beyond each, unseen between two beams. */
  readonly gap = new Float32Array(MOST_POINTS);
  readonly sensor = new Uint8Array(MOST_POINTS);
  /** m from each point to its fused position, and the number of returns in that. See `RangeFusion`. */
  readonly fusedOffsetX = new Float32Array(MOST_POINTS);
  readonly fusedOffsetY = new Float32Array(MOST_POINTS);
  readonly fusedWeight = new Uint8Array(MOST_POINTS);
  /** m. Drift raises a point's standard deviation no higher. `SweptPath` writes it after each update. */
  readonly maxDeviation = new Float32Array(MOST_POINTS);
  /** m, of each sensor's ranges. */
  readonly stddevs: Float64Array;

  readonly #strikes = new Uint8Array(MOST_POINTS);
  /** Seen once, and with no neighbour: it may be a stray. */
  readonly #isLone = new Uint8Array(MOST_POINTS);
  readonly #wasSeenBefore = new Uint8Array(BINS);
  readonly #hitBins = new Uint16Array(BINS);
  readonly #errors: Errors;
  readonly #furthest: number;
  readonly #fusions: RangeFusion[];
  readonly #onDiscard: (index: number) => void;
  /** The odometer's, up to which `swing` has been summed. */
  #sway = NaN;

  /** `onDiscard` is called for each point that is about to be dropped although no observation has cleared it. */
  constructor(stddevs: readonly number[], errors: Errors, furthest: number, onDiscard: (index: number) => void) {
    this.#fusions = stddevs.map((stddev) => new RangeFusion(stddev));
    this.#onDiscard = onDiscard;
    this.stddevs = Float64Array.from(stddevs);
    this.#errors = errors;
    this.#furthest = furthest;
  }

  reset(): void {
    this.count = 0;
    for (const fusion of this.#fusions) fusion.reset();
  }

  /** Returns false if it had to drop points for want of room. */
  update(observation: Observation, projection: Projection): boolean {
    this.#revise(observation, projection);
    // Room for two observations, so that the next one does not overflow too.
    const excess = this.count + BINS > MOST_POINTS ? this.count + 2 * BINS - MOST_POINTS : 0;
    if (excess > 0) {
      for (let i = 0; i < excess; i++) this.#onDiscard(i);
      this.count -= excess;
      for (let i = 0; i < this.count; i++) this.#move(i + excess, i);
    }
    this.#fusions[observation.sensor].fuseObservation(observation, projection);
    this.#add(observation, projection);
    return excess <= 0;
  }

  /** Drops the points that have been seen again or seen past, and those that are too far or too old. */
  #revise({ sensor, origin, lowestSlope, highestSlope }: Observation, { view, slopes }: Projection): void {
    const { pose, ranges } = view;
    const errors = this.#errors;
    const tolerance = SPACING + SAME_SURFACE * this.stddevs[sensor];
    this.#wasSeenBefore.fill(0);
    const sway = this.count > 0 ? Math.max(0, pose.sway - this.#sway) : 0;
    this.#sway = this.count > 0 ? this.#sway + sway : pose.sway;
    let kept = 0;
    for (let i = 0; i < this.count; i++) {
      const x = this.x[i] - pose.x;
      const y = this.y[i] - pose.y;
      const range = Math.sqrt(x * x + y * y);
      this.swing[i] += sway * range;
      const drift = errors.kappa * errors.driftOver(pose.travel - this.travel[i], this.swing[i]);
      if (drift > WIDEST_DRIFT || range > 2 * this.#furthest) {
        this.#onDiscard(i);
        continue;
      }
      if (this.sensor[i] === sensor) {
        const bin = binOf(pose.cos * x + pose.sin * y, pose.cos * y - pose.sin * x);
        const rise = this.z[i] - origin[2];
        const miss = Math.abs(rise - slopes[bin] * range);
        const isInView = this.#isLone[i] === 1 || (rise >= lowestSlope * range && rise <= highestSlope * range);
        const beyond = ranges[bin] - range;
        if (miss < SAME_HEIGHT || (isInView && miss >= 0)) {
          if (beyond > tolerance) {
            if (++this.#strikes[i] >= STRIKES) continue;
          } else if (beyond > -tolerance - drift) {
            this.#wasSeenBefore[bin] = 1;
            continue;
          }
        }
      }
      if (kept < i) this.#move(i, kept);
      kept++;
    }
    this.count = kept;
  }

  /** Both ends of every surface are kept, and so is every return that stands alone. */
  #add({ sensor, origin, isFan, spread }: Observation, { view, isHit, hits }: Projection): void {
    const { pose, ranges } = view;
    const { scales, weights } = this.#fusions[sensor];
    const bins = this.#hitBins;
    let count = 0;
    for (let bin = 0; bin < BINS; bin++) if (isHit[bin]) bins[count++] = bin;
    for (let i = 0, last = -1; i < count; i++) {
      const bin = bins[i];
      const next = i + 1 < count ? bins[i + 1] : -1;
      if (areNear(hits, last, bin, 1) && areNear(hits, last, next, 1)) continue;
      const at = this.count++;
      this.x[at] = pose.x + pose.cos * hits[3 * bin] - pose.sin * hits[3 * bin + 1];
      this.y[at] = pose.y + pose.sin * hits[3 * bin] + pose.cos * hits[3 * bin + 1];
      this.z[at] = origin[2] + hits[3 * bin + 2];
      this.fusedOffsetX[at] = (scales[bin] - 1) * (this.x[at] - pose.x);
      this.fusedOffsetY[at] = (scales[bin] - 1) * (this.y[at] - pose.y);
      this.fusedWeight[at] = weights[bin];
      this.travel[at] = pose.travel;
      this.swing[at] = 0;
      this.gap[at] = Math.max(SPACING / 2, isFan ? spread * ranges[bin] : 0);
      this.sensor[at] = sensor;
      this.#strikes[at] = 0;
      const isKnown =
        this.#wasSeenBefore[bin] | this.#wasSeenBefore[(bin + 1) & MASK] | this.#wasSeenBefore[(bin - 1) & MASK];
      this.#isLone[at] = isKnown || areNear(hits, last, bin, 3) || areNear(hits, bin, next, 3) ? 0 : 1;
      last = bin;
    }
  }

  #move(from: number, to: number): void {
    this.x[to] = this.x[from];
    this.y[to] = this.y[from];
    this.z[to] = this.z[from];
    this.fusedOffsetX[to] = this.fusedOffsetX[from];
    this.fusedOffsetY[to] = this.fusedOffsetY[from];
    this.fusedWeight[to] = this.fusedWeight[from];
    this.travel[to] = this.travel[from];
    this.swing[to] = this.swing[from];
    this.gap[to] = this.gap[from];
    this.sensor[to] = this.sensor[from];
    this.#strikes[to] = this.#strikes[from];
    this.#isLone[to] = this.#isLone[from];
  }
}

/** Whether the returns of two bins are within so many spacings. A bin of −1 is none. */
function areNear(hits: Float32Array, a: number, b: number, spacings: number): boolean {
  if (a < 0 || b < 0) return false;
  return (hits[3 * a] - hits[3 * b]) ** 2 + (hits[3 * a + 1] - hits[3 * b + 1]) ** 2 <= (spacings * SPACING) ** 2;
}
