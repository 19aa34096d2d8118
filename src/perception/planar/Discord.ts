/** The share of the sum that is kept from one window to the next, and the most windows that jitter is averaged over. */
const MEMORY = 0.98;
const JITTER_WINDOWS = 30;
/** In units of the smooth change: what stands out from its neighbours as a jump, and the sum that is no accident. */
const JUMP = 0.5;
const LASTING = 3;
/** Both grow by so many times the jitter, which is about half the belief's standard deviation. */
const JITTERS = 16;

/**
 * Sums the part of the belief's motion along one axis that was not believed. Jitter cancels out, and a jump lasts only
 * one window. What is left is real: the base is blocked, pushed, or driven by something else.
 */
export class Discord {
  /** Its owner writes what was not believed, and `weigh` replaces that by what has turned out to be real. */
  step = NaN;
  readonly #smooth: number;
  #sum = NaN;
  #last = NaN;
  #beforeLast = NaN;
  #jitter = NaN;
  #windows = 0;

  constructor(smooth: number) {
    this.#smooth = smooth;
    this.reset();
  }

  reset(): void {
    this.#sum = this.#last = this.#beforeLast = this.#jitter = this.#windows = 0;
  }

  /** It judges the window before this one, whose neighbours are now both known. */
  weigh(): void {
    const next = this.step;
    const last = this.#last;
    const before = this.#beforeLast;
    const toAndFro = next * last < 0 ? Math.min(Math.abs(next), Math.abs(last)) : 0;
    this.#windows = Math.min(this.#windows + 1, JITTER_WINDOWS);
    this.#jitter += (toAndFro - this.#jitter) / this.#windows;
    const noise = JITTERS * this.#jitter;
    const median = Math.max(Math.min(before, next), Math.min(Math.max(before, next), last));
    this.#sum = MEMORY * this.#sum + (Math.abs(last - median) > JUMP * this.#smooth + noise ? median : last);
    this.#beforeLast = last;
    this.#last = next;
    this.step = Math.abs(this.#sum) > LASTING * this.#smooth + noise ? this.#sum : 0;
    this.#sum -= this.step;
  }
}
