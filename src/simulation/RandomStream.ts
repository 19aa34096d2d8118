import { createHash } from "node:crypto";
import { xoroshiro128plus, xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/**
 * The random numbers of one source of noise. Each source in each run has a stream of its own, so what it draws depends
 * neither on the method nor on the thread.
 */
export class RandomStream {
  readonly #name: string;
  #generator = xoroshiro128plus(0);

  constructor(name: string) {
    this.#name = name;
  }

  /** Starts the stream of the run that `runKey` names. Hashing keeps neighbouring seeds and runs unrelated. */
  restart(runKey: string): void {
    const digest = createHash("sha256").update(`${runKey}/${this.#name}`).digest();
    this.#generator = xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => digest.readInt32LE(offset)));
  }

  /** From 0 up to 1. */
  uniform(): number {
    return this.#generator.next() / 2 ** 32 + 0.5;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.uniform() * items.length)];
  }

  /** Fills `out` with standard normal numbers, by Marsaglia's polar method. */
  fillNormal(out: Float64Array): void {
    const generator = this.#generator;
    for (let i = 0; i < out.length;) {
      const u = (generator.next() + 0.5) / 2 ** 31;
      const v = (generator.next() + 0.5) / 2 ** 31;
      const squared = u * u + v * v;
      if (squared >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(squared)) / squared);
      out[i++] = u * scale;
      if (i < out.length) out[i++] = v * scale;
    }
  }
}
