import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { type Observation, RAY } from "../../perception/Observation.ts";
import { finite, isList } from "./checks.ts";
import type { LaserScan, Range } from "./types.ts";
import type { View } from "./View.ts";

/** rad. Beams that are further apart than this say nothing of the space between them. */
const WIDEST_FAN = 0.2;
/** rad. Each is then a ranger of its own, with at most the cone of a Multi-ranger's. */
const LONE_BEAM = 0.47;

/** Turns the beams of a LaserScan or a Range into rays, by REP 117. Malformed messages throw InputError. */
export class Beams {
  #ranges = new Float32Array(0);
  #nearest = 0;
  #furthest = 0;
  /** rad. Of the first beam, and from each to the next. */
  #start = 0;
  #increment = 0;

  constructor(
    readonly view: View,
    readonly observation: Observation,
  ) {}

  readScan(scan: LaserScan): void {
    const { observation } = this;
    this.#copy(scan.ranges);
    this.#limit("range_min", scan.range_min, "range_max", scan.range_max);
    if (this.#nearest === this.#furthest) throw new InputError("its range_max is not above its range_min");
    this.#start = finite("angle_min", scan.angle_min);
    this.#increment = finite("angle_increment", scan.angle_increment);
    const gap = Math.abs(this.#increment);
    const gaps = observation.count - 1;
    if (gap === 0 && gaps > 0) throw new InputError("its angle_increment is 0");
    if (gap * gaps > 4 * Math.PI) throw new InputError("its beams go round more than twice: angles are in radians");
    observation.isFan = gaps > 0 && gap <= WIDEST_FAN;
    observation.spread = Math.min(gap, LONE_BEAM);
    this.#cast();
  }

  readRange(message: Range): void {
    const { observation } = this;
    const cone = finite("field_of_view", message.field_of_view);
    if (cone < 0 || cone > Math.PI) throw new InputError(`its field_of_view is ${cone}, and not 0 to π radians`);
    if (message.range !== null && typeof message.range !== "number") throw new InputError("its range is no number");
    this.#copy([message.range]);
    this.#limit("min_range", message.min_range, "max_range", message.max_range);
    // A ranger of fixed distance says only whether something is there, and some say so by that distance.
    if (this.#nearest === this.#furthest && this.#ranges[0] === this.#nearest) this.#ranges[0] = -Infinity;
    this.#start = this.#increment = 0;
    observation.isFan = false;
    observation.spread = cone;
    this.#cast();
  }

  #copy(ranges: ArrayLike<number | null>): void {
    if (!isList(ranges)) throw new InputError("its ranges are no list of numbers");
    const { length } = ranges;
    if (length === 0) throw new InputError("it has no ranges");
    if (length > LIMITS.scanBeams) throw new InputError(`it has ${length} beams; the limit is ${LIMITS.scanBeams}`);
    if (length > this.#ranges.length) this.#ranges = new Float32Array(length);
    this.observation.resize(length);
    if (ArrayBuffer.isView(ranges)) {
      this.#ranges.set(ranges as ArrayLike<number>);
      return;
    }
    for (let i = 0; i < length; i++) {
      const range = ranges[i] ?? NaN;
      if (typeof range !== "number") throw new InputError(`its ranges[${i}] is no number`);
      this.#ranges[i] = range;
    }
  }

  #limit(leastName: string, least: number, mostName: string, most: number): void {
    // Rounded as the ranges are, so that a reading of exactly the maximum is seen to be one.
    this.#nearest = Math.fround(finite(leastName, least));
    this.#furthest = Math.fround(Math.min(most === Infinity ? most : finite(mostName, most), LIMITS.sensorRange));
    if (least < 0 || !(this.#furthest > 0 && this.#furthest >= this.#nearest)) {
      throw new InputError(`its ${leastName} of ${least} and ${mostName} of ${most} leave no distance to measure`);
    }
  }

  /** Rays come out anticlockwise as seen from above, whichever way up the scanner is and whichever way it turns. */
  #cast(): void {
    const { frame, origin, body, lowest, highest } = this.view;
    const { count, ends, kinds } = this.observation;
    const ranges = this.#ranges;
    const nearest = (this.observation.nearest = this.#nearest);
    const furthest = this.#furthest;
    const isReversed = this.#increment * frame[8] < 0;
    const height = origin[2];
    // Each beam is the last one turned, which is as fast as a table, and some drivers change their angles every scan.
    const turnCos = Math.cos(this.#increment);
    const turnSin = Math.sin(this.#increment);
    let cos = Math.cos(this.#start);
    let sin = Math.sin(this.#start);
    for (let i = 0; i < count; i++) {
      const x = frame[0] * cos + frame[3] * sin;
      const y = frame[1] * cos + frame[4] * sin;
      const z = frame[2] * cos + frame[5] * sin;
      const range = ranges[i];
      let kind: number = RAY.unseen;
      let length = furthest;
      if (range >= furthest) kind = RAY.clear;
      else if (range > 0 || range === -Infinity) {
        length = range > nearest ? range : nearest;
        if (!body.holds(origin[0] + length * x, origin[1] + length * y, height + length * z)) kind = RAY.hit;
      }
      const end = height + length * z;
      if (kind !== RAY.unseen && (end < lowest || end > highest)) {
        // It shows free space as far as it stays among the heights that matter, if it ever is among them.
        const edge = end < lowest ? lowest : highest;
        const crosses = end < lowest ? height > edge : height < edge;
        if (crosses) length = (edge - height) / z;
        kind = crosses ? RAY.clear : RAY.unseen;
      }
      if (kind === RAY.unseen) length = furthest;
      const ray = isReversed ? count - 1 - i : i;
      kinds[ray] = kind;
      ends[3 * ray] = origin[0] + length * x;
      ends[3 * ray + 1] = origin[1] + length * y;
      ends[3 * ray + 2] = height + length * z;
      const turned = cos * turnCos - sin * turnSin;
      sin = sin * turnCos + cos * turnSin;
      cos = turned;
    }
  }
}
