interface ActuatorOptions {
  inputs: number;
  delay: number;
  lag: number;
  tick: number;
  /** How fast each input can change, per second. */
  rates?: ArrayLike<number>;
  /** Of a car: its steering stops there, whatever is asked. */
  turningRadius?: number;
}

/**
 * What the true robot makes of its commands: a delay, a limit on their rate, then a first-order lag. It shares no code
 * with the estimator's `InputHistory`, so that a fault in either shows as a mismatch.
 */
export class Actuator {
  /** The mean real input over the last tick. */
  readonly applied: Float64Array;
  /** The commands of the latest ticks, as a ring. */
  readonly #sent: Float64Array;
  readonly #slots: number;
  #newest = 0;
  /** The share of a tick for which the oldest command still acts, when the delay is no whole number of ticks. */
  readonly #overhang: number;
  readonly #real: Float64Array;
  /** Of a gap between command and real input: the share left after a tick, and its mean over the tick. */
  readonly #gapLeft: number;
  readonly #meanGap: number;
  /** The most that each input changes in a tick, and where that has brought it. */
  readonly #strides: Float64Array;
  readonly #limited: Float64Array;
  readonly #turningRadius: number;

  constructor({ inputs, delay, lag, tick, rates, turningRadius = 0 }: ActuatorOptions) {
    this.#strides = Float64Array.from({ length: inputs }, (_, i) => tick * (rates?.[i] ?? Infinity));
    this.#limited = new Float64Array(inputs);
    this.#turningRadius = turningRadius;
    const wholeTicks = Math.floor(delay / tick);
    this.#overhang = delay / tick - wholeTicks;
    this.#slots = wholeTicks + 2;
    this.#sent = new Float64Array(this.#slots * inputs);
    this.#real = new Float64Array(inputs);
    this.applied = new Float64Array(inputs);
    this.#gapLeft = Math.exp(-tick / lag);
    this.#meanGap = (lag / tick) * (1 - this.#gapLeft);
  }

  restart(): void {
    this.#sent.fill(0);
    this.#real.fill(0);
    this.#limited.fill(0);
  }

  /** Moves on one tick, during which `command` is being sent. */
  advance(command: Float64Array): void {
    const inputs = this.applied.length;
    const newest = (this.#newest = (this.#newest + 1) % this.#slots);
    const oldest = ((newest + 1) % this.#slots) * inputs;
    const next = ((newest + 2) % this.#slots) * inputs;
    for (let i = 0; i < inputs; i++) {
      this.#sent[newest * inputs + i] = command[i];
      const delayed = this.#overhang * this.#sent[oldest + i] + (1 - this.#overhang) * this.#sent[next + i];
      const before = this.#limited[i];
      const stride = this.#strides[i];
      const after = (this.#limited[i] = Math.min(Math.max(delayed, before - stride), before + stride));
      const arriving = after - ((after - before) * Math.abs(after - before)) / (2 * stride);
      const gap = this.#real[i] - arriving;
      this.applied[i] = arriving + gap * this.#meanGap;
      this.#real[i] = arriving + gap * this.#gapLeft;
    }
    if (this.#turningRadius === 0) return;
    const fullLock = Math.abs(this.applied[0]) / this.#turningRadius;
    this.applied[1] = Math.min(Math.max(this.applied[1], -fullLock), fullLock);
  }
}
