import type { Model } from "../model/Model.ts";
import { wrapAngle } from "../model/numbers.ts";
import type { Sensor } from "../model/Sensor.ts";
import { Belief } from "./Belief.ts";
import type { Ekf } from "./Ekf.ts";
import type { Predictor } from "./Predictor.ts";
import type { Entry } from "./Timeline.ts";

/** In standard deviations. The step of a quantized sensor is at most √12 of them, so a working one changes sooner. */
const MAX_DISPLACEMENT = 4;
/** s. The open-loop predictions restart after this long, so that an error in the velocity does not accumulate. */
const WINDOW = 1;

/**
 * Detects a sensor that repeats its last reading while the robot is commanded to move. A frozen sensor and a blocked
 * robot look alike, so such readings are silence, and are valid again once the command is zero. The displacement that
 * was commanded meanwhile remains as an error until the reading changes.
 */
export class RepeatDetector {
  /** For each value, the commanded displacement that the sensor has not confirmed. Zero unless it has been frozen. */
  readonly unconfirmed: Float64Array;
  /** The open-loop prediction from the start of the window, under the commands that were sent. */
  readonly commanded: Belief;

  readonly #sensor: Sensor;
  readonly #predictor: Predictor;
  readonly #ekf: Ekf;
  /** The same prediction under zero input. */
  readonly #coasting: Belief;
  readonly #zeroInput: Float64Array;
  readonly #lastValues: Float64Array;
  /** The expected reading: at the start of the window, and by each prediction. */
  readonly #atStart: Float64Array;
  readonly #whenCommanded: Float64Array;
  readonly #whenCoasting: Float64Array;
  /** The commanded displacement of the earlier windows. */
  readonly #accumulated: Float64Array;
  #windowStart = NaN;
  #hasFrozen = false;

  constructor(model: Model, sensor: Sensor, predictor: Predictor, ekf: Ekf) {
    const createValues = () => new Float64Array(sensor.size);
    this.#sensor = sensor;
    this.#predictor = predictor;
    this.#ekf = ekf;
    [this.commanded, this.#coasting] = [new Belief(model.size), new Belief(model.size)];
    this.#zeroInput = new Float64Array(model.input.length);
    [this.unconfirmed, this.#lastValues, this.#accumulated] = Array.from({ length: 3 }, createValues);
    [this.#atStart, this.#whenCommanded, this.#whenCoasting] = Array.from({ length: 3 }, createValues);
    this.reset();
  }

  reset(): void {
    this.#lastValues.fill(Infinity);
    this.#endRepeats();
  }

  /** `previous` is the belief before the reading. `onset` is the first frozen reading of a run of repeats. */
  classifyReading(entry: Entry, previous: Belief): "valid" | "onset" | "frozen" {
    const { reading } = entry;
    const last = this.#lastValues;
    let isRepeat = true;
    for (let i = 0; i < last.length; i++) {
      isRepeat &&= Object.is(last[i], reading.values[i]);
      last[i] = reading.values[i];
    }
    // A robot may stop sooner than `model.input_rate` predicts.
    const isCommanded = this.#predictor.isCommanded(entry);
    if (!isRepeat || !(isCommanded || this.#hasFrozen)) {
      if (!Number.isNaN(this.#windowStart)) this.#endRepeats();
      return "valid";
    }

    const isWindowOver = !(this.commanded.time - this.#windowStart < WINDOW);
    if (isWindowOver) this.#startWindow(previous);
    this.#predictor.advance(this.commanded, entry.time);
    this.#ekf.predict(this.#coasting, this.#zeroInput, entry.time - this.#coasting.time);
    this.#sensor.observe(this.commanded.mean, this.#whenCommanded);
    this.#sensor.observe(this.#coasting.mean, this.#whenCoasting);
    const hadFrozen = this.#hasFrozen;
    for (let i = 0; i < last.length; i++) {
      const displacement = this.#accumulated[i] + this.#measureDisplacement(i);
      this.#hasFrozen ||= displacement ** 2 > MAX_DISPLACEMENT ** 2 * reading.variances[i];
    }
    if (!this.#hasFrozen) return "valid";
    for (let i = 0; i < last.length; i++)
      this.unconfirmed[i] = Math.abs(this.#accumulated[i] + this.#measureDisplacement(i));
    if (!hadFrozen) return "onset";
    return isCommanded ? "frozen" : "valid";
  }

  /** In this window. An input that only cancels a disturbance moves nothing, and coasting is not commanded. */
  #measureDisplacement(index: number): number {
    if (Number.isNaN(this.#lastValues[index])) return 0;
    const wrap = this.#sensor.isAngle[index] ? wrapAngle : Number;
    const predicted = wrap(this.#whenCommanded[index] - this.#atStart[index]);
    const dueToInput = wrap(this.#whenCommanded[index] - this.#whenCoasting[index]);
    return Math.abs(predicted) < Math.abs(dueToInput) ? predicted : dueToInput;
  }

  #startWindow(belief: Belief): void {
    for (let i = 0; i < this.#accumulated.length && !Number.isNaN(this.#windowStart); i++)
      this.#accumulated[i] += this.#measureDisplacement(i);
    this.#windowStart = belief.time;
    this.commanded.copyFrom(belief);
    this.#coasting.copyFrom(belief);
    this.#sensor.observe(belief.mean, this.#atStart);
  }

  #endRepeats(): void {
    this.#windowStart = NaN;
    this.#hasFrozen = false;
    this.#accumulated.fill(0);
    this.unconfirmed.fill(0);
  }
}
