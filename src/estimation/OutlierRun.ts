import { wrapAngle } from "../model/numbers.ts";
import type { Sensor } from "../model/Sensor.ts";

/** A run is confirmed after this many readings and this many seconds: before the filter's measurement timeout. */
const MIN_READINGS = 3;
const MIN_DURATION = 0.2;
const STAMP_JITTER = 0.005;
/** Two outliers agree if they differ by no more than this fraction of their size, beyond the sensor's noise. */
const AGREEMENT = 0.5;
const NOISE_DEVIATIONS = 3;

/** One sensor's consecutive, mutually consistent outliers, as follow a true jump. */
export class OutlierRun {
  /** s. The time of its first reading. */
  start = 0;

  readonly #sensor: Sensor;
  readonly #first: Float64Array;
  readonly #last: Float64Array;
  #seconds = 0;
  #length = 0;

  constructor(sensor: Sensor) {
    this.#sensor = sensor;
    this.#first = new Float64Array(sensor.size);
    this.#last = new Float64Array(sensor.size);
  }

  get isConfirmed(): boolean {
    return this.#length >= MIN_READINGS && this.#seconds >= MIN_DURATION - STAMP_JITTER;
  }

  /** How fast each innovation grew over the run. */
  get drift(): number[] {
    return Array.from(this.#last, (last, i) => this.#computeChange(i, this.#first[i], last) / this.#seconds);
  }

  /** `isPlausible` says that only a narrow gate refused the reading, which then needs no agreement. */
  add(time: number, innovation: Float64Array, isPlausible: boolean): void {
    const values = innovation.subarray(0, this.#sensor.size);
    if (this.#length === 0 || !(isPlausible || this.#isConsistent(values))) {
      this.#length = 0;
      this.start = time;
      this.#first.set(values);
    }
    this.#length++;
    this.#seconds = time - this.start;
    this.#last.set(values);
  }

  end(): void {
    this.#length = 0;
  }

  #isConsistent(innovation: Float64Array): boolean {
    const length = (values: Float64Array) =>
      Math.hypot(...values.map((value, i) => value / Math.sqrt(this.#sensor.variance[i]) || 0));
    const change = length(innovation.map((value, i) => this.#computeChange(i, this.#last[i], value)));
    return change <= AGREEMENT * length(innovation) + NOISE_DEVIATIONS;
  }

  #computeChange(index: number, from: number, to: number): number {
    return this.#sensor.isAngle[index] ? wrapAngle(to - from) : to - from;
  }
}
