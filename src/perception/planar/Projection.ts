import { type Observation, RANGE_ROUNDING, RAY } from "../Observation.ts";
import type { RobotBody } from "../../model/RobotBody.ts";
import type { Pose } from "./Pose.ts";
import { binOf, BINS, DIRECTIONS, View } from "./View.ts";

/** Blind gaps of up to so many bins, 5° to 10°, are as free as both their sides: missed beams, or the robot's posts. */
const WIDEST_GAP = 11;
/** rad. */
const NARROWEST_BIN = 4 / BINS;
/** m outside the body, and the steps that it takes to get there along a ray. */
const SKIN = 0.01;
const DRAWS = 4;
const MASK = BINS - 1;

/** One observation, laid flat and sorted into bins. It is reused for the next. */
export class Projection {
  readonly view = new View();
  /** Whether a return ends each bin, and then its x, y and z from the sensor. */
  readonly isHit = new Uint8Array(BINS);
  readonly hits = new Float32Array(3 * BINS);
  /** The rise per metre of each bin's ray; NaN where no ray has looked. */
  readonly slopes = new Float32Array(BINS);
  readonly #isMissed = new Uint8Array(BINS);
  readonly #body: RobotBody;
  readonly #furthest: number;

  /** What lies beyond `furthest` is left out. */
  constructor(body: RobotBody, furthest: number) {
    this.#body = body;
    this.#furthest = furthest;
  }

  /** `body` is the robot's pose at the observation's stamp. */
  read(observation: Observation, body: Pose): void {
    const { pose, ranges } = this.view;
    const { origin, isFan, spread } = observation;
    pose.copyFrom(body);
    pose.x += body.cos * origin[0] - body.sin * origin[1];
    pose.y += body.sin * origin[0] + body.cos * origin[1];
    ranges.fill(0);
    this.isHit.fill(0);
    this.#isMissed.fill(0);
    this.slopes.fill(NaN);
    this.#sort(observation);
    this.#drawInTooClose(observation);
    this.#bridge(Math.max(WIDEST_GAP, isFan ? Math.ceil(spread / NARROWEST_BIN) : 0));
  }

  #sort({ origin, count, ends, kinds, isFan, spread }: Observation): void {
    const { isHit, hits, slopes } = this;
    const { ranges } = this.view;
    const furthest = this.#furthest;
    const isCone = !isFan && spread > 2 * NARROWEST_BIN;
    const cos = Math.cos(spread / 2);
    const sin = Math.sin(spread / 2);
    for (let ray = 0; ray < count; ray++) {
      const x = ends[3 * ray] - origin[0];
      const y = ends[3 * ray + 1] - origin[1];
      const z = ends[3 * ray + 2] - origin[2];
      const length = Math.sqrt(x * x + y * y);
      if (!(length > 0 && length < Infinity)) continue;
      const first = isCone ? binOf(cos * x + sin * y, cos * y - sin * x) : binOf(x, y);
      if (kinds[ray] === RAY.unseen) {
        this.#isMissed[first] = 1;
        continue;
      }
      const last = isCone ? first + ((binOf(cos * x - sin * y, cos * y + sin * x) - first) & MASK) : first;
      const endsInHit = kinds[ray] === RAY.hit && length < furthest;
      const range = Math.min(length, furthest);
      for (let i = first; i <= last; i++) {
        const bin = i & MASK;
        if (isHit[bin] ? !endsInHit || range >= ranges[bin] : !endsInHit && range <= ranges[bin]) continue;
        ranges[bin] = range;
        slopes[bin] = z / length;
        if (!endsInHit) continue;
        // A cone's return may have come from anywhere across it.
        isHit[bin] = 1;
        hits[3 * bin] = isCone ? range * DIRECTIONS[2 * bin] : x;
        hits[3 * bin + 1] = isCone ? range * DIRECTIONS[2 * bin + 1] : y;
        hits[3 * bin + 2] = z;
      }
    }
  }

  /** What is too close to measure is taken to be just outside the body, or the robot would creep into it. */
  #drawInTooClose({ origin, nearest }: Observation): void {
    const { isHit, hits } = this;
    const { ranges } = this.view;
    const body = this.#body;
    for (let bin = 0; bin < BINS; bin++) {
      if (!isHit[bin] || ranges[bin] > nearest + RANGE_ROUNDING) continue;
      for (let i = 0; i < DRAWS; i++) {
        body.probe.x = origin[0] + hits[3 * bin];
        body.probe.y = origin[1] + hits[3 * bin + 1];
        body.measureDistance();
        const range = Math.max(SKIN, ranges[bin] - Math.max(0, body.probe.distance - SKIN));
        for (let axis = 0; axis < 3; axis++) hits[3 * bin + axis] *= range / ranges[bin];
        ranges[bin] = range;
      }
    }
  }

  #bridge(widest: number): void {
    const { slopes } = this;
    const { ranges } = this.view;
    let first = 0;
    while (first < BINS && ranges[first] === 0) first++;
    if (first === BINS) return;
    for (let to = first + 1, from = first; to <= first + BINS; to++) {
      if (ranges[to & MASK] === 0) continue;
      if (to - from > 1 && to - from - 1 <= widest) {
        const nearer = (ranges[from & MASK] < ranges[to & MASK] ? from : to) & MASK;
        let wasMissed = false;
        for (let i = from + 1; i < to; i++) wasMissed ||= this.#isMissed[i & MASK] === 1;
        for (let i = from + 1; i < to; i++) {
          ranges[i & MASK] = ranges[nearer];
          slopes[i & MASK] = wasMissed ? NaN : slopes[nearer];
        }
      }
      from = to;
    }
  }
}
