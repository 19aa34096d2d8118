import { RandomStream } from "../RandomStream.ts";

/** A stationary first-order Gauss–Markov process, sampled exactly whatever the step. */
export class CorrelatedNoise {
  readonly values: Float64Array;
  readonly #stddev: Float64Array;
  readonly #timeConstant: number;
  readonly #silent: boolean;
  readonly #random: RandomStream;
  readonly #draws: Float64Array;

  constructor(options: { name: string; stddev: Float64Array; timeConstant: number }) {
    this.values = new Float64Array(options.stddev.length);
    this.#stddev = options.stddev;
    this.#timeConstant = options.timeConstant;
    this.#silent = options.stddev.every((stddev) => stddev === 0);
    this.#random = new RandomStream(options.name);
    this.#draws = new Float64Array(options.stddev.length);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.values.fill(0);
    this.advance(Infinity);
  }

  advance(seconds: number): void {
    if (this.#silent) return;
    const kept = Math.exp(-seconds / this.#timeConstant);
    const fresh = Math.sqrt(1 - kept * kept);
    this.#random.fillNormal(this.#draws);
    for (let i = 0; i < this.values.length; i++) {
      this.values[i] = kept * this.values[i] + fresh * this.#stddev[i] * this.#draws[i];
    }
  }
}
