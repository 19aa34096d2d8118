import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** Seeded random numbers. Streams of one seed are independent. */
export class Random {
  #generator;

  constructor(seed, streamIndex) {
    this.#generator = xoroshiro128plus(seed);
    // The first outputs of adjacent seeds are correlated, so stream 0 jumps too.
    for (let i = 0; i <= streamIndex; i++) this.#generator.jump();
  }

  drawUniform(min = 0, max = 1) {
    return min + (max - min) * uniformFloat64(this.#generator);
  }

  drawNormal(stddev) {
    return stddev * Math.sqrt(-2 * Math.log(1 - this.drawUniform())) * Math.cos(this.drawUniform(0, 2 * Math.PI));
  }

  drawBoolean(probability = 0.5) {
    return this.drawUniform() < probability;
  }

  drawItem(items) {
    return items[Math.floor(this.drawUniform(0, items.length))];
  }
}
