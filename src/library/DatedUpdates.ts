import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";

interface DatedUpdate {
  stamp: number;
  /** The monotonic time with which it was applied; NaN if it was deferred. */
  appliedTime: number;
  /** The clock's time when it was received. */
  receivedTime: number;
  apply: (time: number) => void;
}

/**
 * Updates whose only time argument is their stamp: obstacles and given beliefs. An early stamp is either old data or
 * the first sign of a clock jump. The next present time tells which, so each update is kept until then.
 */
export class DatedUpdates<Key> {
  readonly #clock: MonotonicClock;
  readonly #pending = new Map<Key, DatedUpdate>();

  constructor(clock: MonotonicClock) {
    this.#clock = clock;
  }

  /** Calls `apply` with the monotonic time now, and again in `resolve` if that has changed. */
  apply(key: Key, stamp: number, apply: DatedUpdate["apply"]): void {
    const appliedTime = this.#clock.convertStamp(stamp);
    apply(appliedTime);
    this.#pending.set(key, { stamp, appliedTime, receivedTime: this.#clock.time, apply });
  }

  /** Like `apply`, except that an update which precedes the clock's time is applied only in `resolve`. */
  applyOrDefer(key: Key, stamp: number, apply: DatedUpdate["apply"]): void {
    if (this.#clock.convertStamp(stamp) >= this.#clock.time) this.apply(key, stamp, apply);
    else this.#pending.set(key, { stamp, appliedTime: NaN, receivedTime: this.#clock.time, apply });
  }

  cancel(key: Key): void {
    this.#pending.delete(key);
  }

  /** Call after each update of the clock. An update is final once the clock has advanced, or at a control step. */
  resolve(isStep: boolean): void {
    for (const [key, update] of this.#pending) {
      if (isStep || this.#clock.time > update.receivedTime) this.#pending.delete(key);
      const time = this.#clock.convertStamp(update.stamp);
      if (time !== update.appliedTime) update.apply((update.appliedTime = time));
    }
  }
}
