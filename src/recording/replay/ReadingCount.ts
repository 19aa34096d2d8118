import { Spans } from "./Spans.ts";

/** Counts the measurements of one sensor, or of all, and the silences between them. Times count from the start. */
export class ReadingCount {
  fused = 0;
  rejected = 0;
  longestGap = 0;
  firstFused = Infinity;
  lastFused = -Infinity;
  /** The silences that lasted longer than the timeout. */
  readonly gaps = new Spans();
  readonly #timeout: number;
  #last = 0;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  fuse(time: number): void {
    this.fused++;
    this.firstFused = Math.min(this.firstFused, time);
    this.lastFused = Math.max(this.lastFused, time);
    this.endSilence(time);
  }

  /** Also for the recording's end. */
  endSilence(time: number): void {
    if (time <= this.#last) return;
    this.longestGap = Math.max(this.longestGap, time - this.#last);
    if (time - this.#last > this.#timeout) this.gaps.add(this.#last, time);
    this.#last = time;
  }
}
