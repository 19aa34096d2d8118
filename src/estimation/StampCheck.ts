import type { Warn } from "./specs.ts";

/** s. Clocks of two machines may differ by this much without a warning. */
const CLOCK_SKEW = 0.1;

/** Turns the stamps of one source into times that can be trusted not to lie ahead. */
export class StampCheck {
  readonly #source: string;
  readonly #warn: Warn;
  #warnedOfZero = false;

  constructor(source: string, warn: Warn) {
    this.#source = source;
    this.#warn = warn;
  }

  timeOf(stamp: number, now: number): number {
    if (stamp !== 0 && stamp <= now + CLOCK_SKEW) return Math.min(stamp, now);
    if (stamp !== 0) this.#warnOfFuture(stamp - now);
    else if (now !== 0) this.#warnOfZero();
    return now;
  }

  #warnOfFuture(seconds: number): void {
    this.#warn(
      `future_stamp:${this.#source}`,
      `${this.#source}: a stamp is ${seconds.toFixed(2)} s ahead of the clock, so its time of arrival is used. ` +
        "Check that the clocks agree, and use_sim_time.",
    );
  }

  #warnOfZero(): void {
    if (this.#warnedOfZero) return;
    this.#warnedOfZero = true;
    this.#warn(`zero_stamp:${this.#source}`, `${this.#source}: the stamps are zero, so the time of arrival is used.`);
  }
}
