import type { Warn } from "../estimation/specs.ts";

/** s. A time that precedes the latest by at most this is an out-of-order call, and no jump. */
const CALL_TOLERANCE = 0.2;
/** s. The same for the time of a control step, relative to the previous step. */
const STEP_TOLERANCE = 0.01;
/** s. Upper bound on the time that is assumed to have elapsed across a detected jump. */
const MAX_ASSUMED_INTERVAL = 0.5;
/** s. A stamp that fits both sides of a jump is dated before it, unless that makes it older by more than this. */
const MAX_STAMP_LATENCY = 0.25;

/**
 * Maps a source clock that may jump, such as wall time or /clock, to the monotonic time that the readers, the estimator
 * and the filter run on. The two are equal until the first jump, and differ by a constant offset between jumps.
 *
 * A caller that can measure jumps reports them by `advanceTo` and `recordJump`. Any other passes each source time to
 * `update` or `updateAtStep`, which detect backward jumps. No method allocates, except to warn of a jump.
 */
export class MonotonicClock {
  readonly #warn: Warn | undefined;
  #time = -Infinity;
  /** Monotonic time minus source time. */
  #offset = 0;
  /** The last positive increment of `#time`. */
  #callInterval = 0;
  #stepTime = -Infinity;
  #stepInterval = 0;
  /** The last jump changed the source time by `size`, between the monotonic times `start` and `end`. */
  readonly #jump = { size: 0, start: -Infinity, end: -Infinity };

  constructor(warn?: Warn) {
    this.#warn = warn;
  }

  /** s. The latest monotonic time, or -Infinity before the first. */
  get time(): number {
    return this.#time;
  }

  /** Takes the present source time, and returns it converted. An out-of-order call's result precedes `time`. */
  update(sourceTime: number): number {
    if (this.toMonotonic(sourceTime) < this.#time - CALL_TOLERANCE) this.#inferJump(sourceTime);
    const time = this.toMonotonic(sourceTime);
    this.advanceTo(time);
    return time;
  }

  /** Likewise for a control step. Steps are ordered, so they reveal smaller jumps. The result never decreases. */
  updateAtStep(sourceTime: number): number {
    if (this.toMonotonic(sourceTime) < this.#stepTime - STEP_TOLERANCE) this.#inferJump(sourceTime);
    const time = this.update(sourceTime);
    if (time > this.#stepTime) {
      if (this.#stepTime > -Infinity) this.#stepInterval = Math.min(time - this.#stepTime, MAX_ASSUMED_INTERVAL);
      this.#stepTime = time;
    }
    return this.#time;
  }

  /** Sets the present monotonic time. An earlier one is ignored. */
  advanceTo(time: number): void {
    if (!(time > this.#time)) return;
    if (this.#time > -Infinity) this.#callInterval = Math.min(time - this.#time, MAX_ASSUMED_INTERVAL);
    this.#time = time;
  }

  /** Records that the source clock jumped by `size` s, negative if backward, no later than the monotonic `time`. */
  recordJump(size: number, time: number): void {
    this.#jump.size = size;
    this.#jump.start = this.#time;
    this.#jump.end = time;
    this.#offset -= size;
    this.advanceTo(time);
  }

  /** Converts a source time that was read after the last jump. */
  toMonotonic(sourceTime: number): number {
    return sourceTime + this.#offset;
  }

  /** Converts a monotonic time for an outgoing stamp. */
  toSource(time: number): number {
    return time - this.#offset;
  }

  /** Converts an incoming stamp, which may have been taken before the last jump. */
  convertStamp(stamp: number): number {
    const { size, start, end } = this.#jump;
    const ifAfterJump = this.toMonotonic(stamp);
    const ifBeforeJump = ifAfterJump + size;
    const fitsAfterJump = ifAfterJump >= start && ifAfterJump <= this.#time;
    if (fitsAfterJump || !(ifBeforeJump <= end)) return ifAfterJump;
    const isNearer = this.#time - ifBeforeJump <= Math.abs(this.#time - ifAfterJump) + MAX_STAMP_LATENCY;
    return isNearer ? ifBeforeJump : ifAfterJump;
  }

  /** The time that elapsed across the jump is unknown, so this call is assumed to have come when it was due. */
  #inferJump(sourceTime: number): void {
    const nextStepTime = this.#stepTime + this.#stepInterval;
    const isStepping = this.#stepInterval > 0 && nextStepTime + this.#stepInterval > this.#time;
    const time = isStepping ? Math.max(nextStepTime, this.#time) : this.#time + this.#callInterval;
    const range = `from ${this.toSource(this.#time).toFixed(2)} s to ${sourceTime.toFixed(2)} s`;
    this.recordJump(this.toMonotonic(sourceTime) - time, time);
    this.#warn?.("clock", `The clock went back ${range}. Ages and timeouts are not affected.`);
  }
}
