import { Discord } from "./Discord.ts";

/** m, m and rad. From one window to the next, a real base's slip changes by less than this. */
const SMOOTH = [0.01, 0.01, 0.02];
/** So that one jump, however far, is soon forgotten. */
const ROUGHEST = 25;
const MEMORY = 0.8;
/** m/s, m/s and rad/s. A base that is told to stand, and seems to move by less, is taken to stand. */
const CREEP = [0.02, 0.02, 0.04];

/**
 * How a base moves otherwise than its commands say, as told by its belief. Real slip is smooth, so the belief is trusted
 * as far as it is smooth: a localiser's jumps and an estimate's jitter are left out. Rough motion that lasts is
 * believed late.
 */
export class Slip {
  /** Ahead, to the left and round, per second. */
  readonly rate = new Float64Array(3);
  /** The part of the last correction that was believed late. */
  readonly late = new Float64Array(3);
  readonly #discords = SMOOTH.map((smooth) => new Discord(smooth));
  readonly #last = new Float64Array(3);
  readonly #mean = new Float64Array(3);
  #roughness = NaN;

  constructor() {
    this.reset();
  }

  reset(): void {
    for (const each of [this.rate, this.#last, this.#mean]) each.fill(0);
    for (const discord of this.#discords) discord.reset();
    this.#roughness = 0;
  }

  /** `surprise` is the belief's step over the window less the step reckoned. It is cut to the part to be believed. */
  learn(surprise: Float64Array, { seconds, wasDriven }: { seconds: number; wasDriven: boolean }): void {
    const { rate } = this;
    let roughness = 0;
    let isParked = !wasDriven;
    for (let i = 0; i < 3; i++) {
      const seen = rate[i] + surprise[i] / seconds;
      roughness += (((seen - this.#last[i]) * seconds) / SMOOTH[i]) ** 2;
      this.#last[i] = seen;
      this.#mean[i] = MEMORY * this.#mean[i] + (1 - MEMORY) * seen;
      isParked &&= Math.abs(this.#mean[i]) < CREEP[i];
    }
    const trust = 1 / (1 + Math.max(roughness, this.#roughness) ** 2);
    this.#roughness = MEMORY * this.#roughness + (1 - MEMORY) * Math.min(roughness, ROUGHEST);
    for (let i = 0; i < 3; i++) {
      const discord = this.#discords[i];
      discord.step = isParked ? surprise[i] - this.#mean[i] * seconds : (1 - trust) * surprise[i];
      discord.weigh();
      surprise[i] *= isParked ? 0 : trust;
      rate[i] = isParked ? 0 : rate[i] + surprise[i] / seconds;
      surprise[i] += this.late[i] = discord.step;
    }
  }
}
