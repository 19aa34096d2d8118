import type { Model } from "../model/Model.ts";
import type { Belief } from "./Belief.ts";
import type { Ekf } from "./Ekf.ts";
import { InputHistory } from "./InputHistory.ts";

/** s. The input is averaged over steps of this length, or of a little more where rounding would add a step. */
const STEP = 0.01;
const MAX_STEPS = 200;
/** s. With the input unknown for this long, the belief says nothing that a longer prediction would change. */
const MAX_GAP = 60;
/** The number of command intervals that are stored. A power of two, so that the ring wraps by a mask. */
const INTERVAL_CAPACITY = 64;
const MASK = INTERVAL_CAPACITY - 1;
/** A smaller input counts as zero. */
const ZERO_TOLERANCE = 1e-3;

/** Moves a belief ahead under the commands that were sent, and under an unknown input where there were none. */
export class Predictor {
  /** The mean input of the last step; zero if it was unknown. */
  readonly input: Float64Array;

  readonly #ekf: Ekf;
  readonly #commands: InputHistory;
  readonly #zeroInput: Float64Array;
  readonly #delay: number;
  readonly #timeout: number;
  // When each uninterrupted interval of commands starts and stops acting.
  readonly #starts = new Float64Array(INTERVAL_CAPACITY);
  readonly #ends = new Float64Array(INTERVAL_CAPACITY);
  #intervalCount = 0;
  #isLastCommandZero = true;
  // V8 would box it as the argument of a function too large to inline.
  readonly #target = new Float64Array(1);

  constructor(model: Model, ekf: Ekf, timeout: number) {
    const { inputNames, delay, lag, turningRadius, statedInputRate } = model;
    this.input = new Float64Array(model.inputNames.length);
    this.#ekf = ekf;
    this.#commands = new InputHistory({ inputNames, delay, lag, turningRadius, inputRate: statedInputRate });
    this.#zeroInput = new Float64Array(model.inputNames.length);
    this.#delay = model.delay;
    this.#timeout = timeout;
  }

  /** s. When the last command was sent. */
  get newest(): number {
    return this.#commands.newest;
  }

  /** Whether the last command is not zero, and has not timed out. The real input may lag behind it. */
  isCommanded({ time }: { time: number }): boolean {
    return !this.#isLastCommandZero && time <= this.#commands.newest + this.#timeout;
  }

  record({ time }: { time: number }, command: ArrayLike<number>): void {
    const commands = this.#commands;
    if (time > commands.newest + this.#timeout) {
      if (this.#intervalCount > 0) commands.record(commands.newest + this.#timeout, this.#zeroInput);
      this.#starts[this.#intervalCount++ & MASK] = time + this.#delay;
    }
    commands.record(time, command);
    this.#isLastCommandZero = true;
    for (let k = 0; k < command.length; k++) if (Math.abs(command[k]) > ZERO_TOLERANCE) this.#isLastCommandZero = false;
    this.#ends[(this.#intervalCount - 1) & MASK] = commands.newest + this.#timeout + this.#delay;
  }

  clear(): void {
    this.#commands.clear();
    this.#intervalCount = 0;
    this.input.fill(0);
  }

  /** Does nothing to a belief that is already at that time, or past it. */
  advance(belief: Belief, time: number): void {
    this.#target[0] = time;
    this.#advance(belief);
  }

  #advance(belief: Belief): void {
    const target = this.#target[0];
    const oldest = Math.max(0, this.#intervalCount - INTERVAL_CAPACITY);
    let interval = this.#intervalCount;
    while (interval > oldest && this.#ends[(interval - 1) & MASK] > belief.time) interval--;

    while (belief.time < target) {
      const from = belief.time;
      const hasInterval = interval < this.#intervalCount;
      const isKnown = hasInterval && this.#starts[interval & MASK] <= from;
      let to = target;
      if (hasInterval) to = Math.min(to, (isKnown ? this.#ends : this.#starts)[interval & MASK]);
      if (isKnown) {
        const steps = Math.min(MAX_STEPS, Math.max(1, Math.ceil((to - from) / STEP - 0.1)));
        const step = (to - from) / steps;
        for (let i = 0; i < steps; i++) {
          this.#commands.average(belief.time, belief.time + step, this.input);
          this.#ekf.predict(belief, this.input, step);
        }
        interval++;
      } else {
        this.#ekf.predict(belief, this.input.fill(0), Math.min(to - from, MAX_GAP), false);
      }
      belief.time = to;
    }
  }
}
