import { limitTurn } from "../model/inputLimits.ts";
import type { Model } from "../model/Model.ts";
import { Interval, Moment } from "./moments.ts";

/** Enough for four seconds of commands at 1 kHz. A power of two, so that the ring wraps by a mask. */
const CAPACITY = 4096;
const MASK = CAPACITY - 1;
/** s. Below this, an average taken from two integrals would be mostly rounding error. */
const INSTANT = 1e-5;

type Actuation = Pick<Model, "inputNames" | "delay" | "lag"> &
  Partial<Pick<Model, "inputRate" | "acceleratesInstantly" | "turningRadius">>;

/**
 * The input that really acts on the robot, given the commands that were sent. Each command starts to act after the
 * model's delay and holds until the next; a ramp makes for it at the model's input rate, and the real input follows
 * that ramp with the model's lag. Both are zero before the first command.
 */
export class InputHistory {
  /** s. When the last command was sent. */
  newest = -Infinity;

  readonly #model: Actuation;
  /** Undefined if every input can jump. */
  readonly #rates: Float64Array | undefined;
  readonly #inputs: number;
  readonly #delay: number;
  readonly #lag: number;
  // For each command: when it starts to act, its value, and the ramp, the real input and its integral at that time.
  readonly #starts = new Float64Array(CAPACITY);
  readonly #commands: Float64Array;
  readonly #ramps: Float64Array;
  readonly #reals: Float64Array;
  readonly #integrals: Float64Array;
  #last = MASK;
  #count = 0;

  readonly #ramp: Float64Array;
  readonly #real: Float64Array;
  readonly #integral: Float64Array;
  #evaluatedAt = NaN;
  readonly #moment = new Moment();
  readonly #interval = new Interval();

  constructor(model: Actuation) {
    this.#model = model;
    this.#rates = model.inputRate?.some(Number.isFinite) ? model.inputRate : undefined;
    this.#inputs = model.inputNames.length;
    this.#delay = model.delay;
    this.#lag = model.lag;
    this.#commands = new Float64Array(CAPACITY * this.#inputs);
    this.#ramps = new Float64Array(this.#rates ? CAPACITY * this.#inputs : 0);
    this.#ramp = new Float64Array(this.#inputs);
    this.#reals = new Float64Array(CAPACITY * this.#inputs);
    this.#integrals = new Float64Array(CAPACITY * this.#inputs);
    this.#real = new Float64Array(this.#inputs);
    this.#integral = new Float64Array(this.#inputs);
  }

  /** A command that is older than the last one counts as sent with it. */
  record(time: number, command: ArrayLike<number>): void {
    this.#moment.time = time;
    this.recordAt(this.#moment, command);
  }

  /** The same, without allocating. */
  recordAt({ time }: Readonly<Moment>, command: ArrayLike<number>): void {
    const inputs = this.#inputs;
    this.newest = Math.max(this.newest, time);
    const start = (this.#moment.time = this.newest + this.#delay);
    this.#evaluate(this.#moment);
    if (this.#count === 0 || start > this.#starts[this.#last]) {
      this.#last = (this.#last + 1) & MASK;
      this.#count = Math.min(this.#count + 1, CAPACITY);
    }
    this.#starts[this.#last] = start;
    this.#evaluatedAt = NaN;
    for (let k = 0, at = this.#last * inputs; k < inputs; k++, at++) {
      this.#commands[at] = command[k];
      if (this.#rates) this.#ramps[at] = this.#ramp[k];
      this.#reals[at] = this.#real[k];
      this.#integrals[at] = this.#integral[k];
    }
  }

  /** The mean real input over a span, or its value if the span is an instant. */
  average(from: number, to: number, out: Float64Array): void {
    this.#interval.from = from;
    this.#interval.to = to;
    this.averageOver(this.#interval, out);
  }

  /** The same, without allocating. */
  averageOver({ from, to }: Readonly<Interval>, out: Float64Array): void {
    const inputs = this.#inputs;
    const length = to - from;
    this.#moment.time = from;
    this.#evaluate(this.#moment);
    for (let k = 0; k < inputs; k++) out[k] = this.#integral[k];
    this.#moment.time = to;
    this.#evaluate(this.#moment);
    for (let k = 0; k < inputs; k++) out[k] = length < INSTANT ? this.#real[k] : (this.#integral[k] - out[k]) / length;
    limitTurn(this.#model, out);
  }

  /** The real input at one moment. */
  inputAt(moment: Readonly<Moment>, out: Float64Array): void {
    this.#evaluate(moment);
    for (let k = 0; k < this.#inputs; k++) out[k] = this.#real[k];
    limitTurn(this.#model, out);
  }

  /** Where the input rate has let each input come by the end of the last span, before the lag. */
  get ramp(): Float64Array {
    return this.#ramp;
  }

  clear(): void {
    this.#count = 0;
    this.newest = -Infinity;
    this.#evaluatedAt = NaN;
  }

  /** Sets #ramp, #real and #integral to their values at that moment. */
  #evaluate(moment: Moment): void {
    // One span most often begins where the last one ended.
    if (moment.time !== this.#evaluatedAt) this.#evaluateUncached(moment);
  }

  #evaluateUncached(moment: Moment): void {
    const inputs = this.#inputs;
    const starts = this.#starts;
    const time = (this.#evaluatedAt = moment.time);
    const last = this.#last;
    const lag = this.#lag;

    // How many commands start after `time`: most often few, so the search gallops back from the newest.
    let low = 0;
    let high = 0;
    while (high < this.#count && starts[(last - high) & MASK] > time) {
      low = high + 1;
      high = Math.min(2 * high + 1, this.#count);
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (starts[(last - middle) & MASK] > time) low = middle + 1;
      else high = middle;
    }

    if (low === this.#count) {
      const oldest = ((last - low + 1) & MASK) * inputs;
      for (let k = 0; k < inputs; k++) {
        this.#ramp[k] = this.#real[k] = 0;
        this.#integral[k] = low === 0 ? 0 : this.#integrals[oldest + k];
      }
      return;
    }
    const entry = (last - low) & MASK;
    if (this.#rates) {
      this.#followRamps(entry, this.#rates);
      return;
    }
    const elapsed = time - starts[entry];
    const remaining = lag > 0 ? Math.exp(-elapsed / lag) : 0;
    for (let k = 0, at = entry * inputs; k < inputs; k++, at++) {
      const command = (this.#ramp[k] = this.#commands[at]);
      const gap = this.#reals[at] - command;
      this.#real[k] = command + gap * remaining;
      this.#integral[k] = this.#integrals[at] + command * elapsed + gap * lag * (1 - remaining);
    }
  }

  #followRamps(entry: number, rates: Float64Array): void {
    const lag = this.#lag;
    const elapsed = this.#evaluatedAt - this.#starts[entry];
    for (let k = 0, at = entry * this.#inputs; k < this.#inputs; k++, at++) {
      const gapToCommand = this.#commands[at] - this.#ramps[at];
      const isGrowing = gapToCommand * this.#commands[at] > 0 && this.#commands[at] * this.#ramps[at] >= 0;
      const canJump = rates[k] === Infinity || (isGrowing && this.#model.acceleratesInstantly === true);
      const from = canJump ? this.#commands[at] : this.#ramps[at];
      const slope = canJump ? 0 : Math.sign(gapToCommand) * rates[k];
      const rampDuration = canJump ? 0 : Math.min(elapsed, Math.abs(gapToCommand) / rates[k]);
      const ramp = (this.#ramp[k] = from + slope * rampDuration);
      let gap = 0;
      if (lag > 0) {
        // A lag settles at lag·slope behind a ramp, and closes that gap once the ramp has ended.
        gap = (this.#reals[at] - from + lag * slope) * Math.exp(-rampDuration / lag) - lag * slope;
        gap *= Math.exp((rampDuration - elapsed) / lag);
      }
      this.#real[k] = ramp + gap;
      const underRamp = ramp * elapsed - (slope * rampDuration * rampDuration) / 2;
      this.#integral[k] = this.#integrals[at] + underRamp - lag * (ramp + gap - this.#reals[at]);
    }
  }
}
