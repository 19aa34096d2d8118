import type { Model } from "../model/Model.ts";
import { wrapAngle } from "../model/numbers.ts";
import type { Sensor } from "../model/Sensor.ts";
import type { Entry } from "./Timeline.ts";

/** Two readings of one value differ by up to this many deviations of either, by noise alone. */
const NOISE_DEVIATIONS = 4;
/** s. An older reading does not bound the position. */
const MAX_AGE = 0.5;

/**
 * Distinguishes a robot that responds less than commanded from a faulty sensor. Its readings lag the belief, but each
 * differs from the last by no more than the command allows.
 */
export class UnderresponseDetector {
  readonly #model: Model;
  readonly #sensor: Sensor;
  readonly #values: Float64Array;
  readonly #last = { time: -Infinity };

  constructor(model: Model, sensor: Sensor) {
    this.#model = model;
    this.#sensor = sensor;
    this.#values = new Float64Array(sensor.size);
  }

  /** s. When the last fused reading was taken. */
  get since(): number {
    return this.#last.time;
  }

  recordFusedReading({ time, reading }: Entry): void {
    this.#last.time = time;
    for (let i = 0; i < this.#values.length; i++) this.#values[i] = reading.values[i];
  }

  /** Whether that explains an outlier, whose largest normalized residual is at index `value`. */
  explainsOutlier(
    { time, reading }: Entry,
    at: { mean: Float64Array; input: Float64Array; value: number; error: number },
  ): boolean {
    const seconds = time - this.since;
    if (!(seconds > 0 && seconds <= MAX_AGE)) return false;
    const inputRates = this.#computeInputRates(at.mean, at.input);
    if (!(inputRates[at.value] * at.error < 0)) return false;
    // The belief's heading may be off, so values of one kind share one bound.
    const { isAngle } = this.#sensor;
    return inputRates.every((_, i) => {
      const maxChange = seconds * Math.hypot(...inputRates.filter((_, k) => isAngle[k] === isAngle[i]));
      const change = reading.values[i] - this.#values[i];
      return !(
        Math.abs(isAngle[i] ? wrapAngle(change) : change) >
        maxChange + NOISE_DEVIATIONS * Math.sqrt(reading.variances[i])
      );
    });
  }

  /** How fast the input itself moves each value. */
  #computeInputRates(mean: Float64Array, input: Float64Array): number[] {
    const { size, computeRates } = this.#model;
    const [driven, coasting] = [new Float64Array(size), new Float64Array(size)];
    const slopes = new Float64Array(this.#sensor.size * size);
    computeRates(mean, input, driven);
    computeRates(mean, new Float64Array(input.length), coasting);
    this.#sensor.linearize(mean, new Float64Array(this.#sensor.size), slopes);
    return Array.from(this.#values, (_, i) =>
      driven.reduce((sum, rate, j) => sum + slopes[i * size + j] * (rate - coasting[j]), 0),
    );
  }
}
