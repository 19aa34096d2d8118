import type { StepRecord } from "./StepRecord.ts";

/** Detects `timeout` s of zero commands with no reference, after which a shared command topic is released. */
export class IdleTimeout {
  readonly #timeout: number;
  #lastActiveTime = NaN;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  reset(): void {
    this.#lastActiveTime = NaN;
  }

  /** Call at each step. The first zeros after a start are sent, as a base may still hold an older command. */
  isIdle({ time, command, reference }: StepRecord): boolean {
    let isActive = reference !== undefined || Number.isNaN(this.#lastActiveTime);
    for (let k = 0; command && k < command.length; k++) isActive ||= command[k] !== 0;
    if (isActive) this.#lastActiveTime = time;
    return time - this.#lastActiveTime > this.#timeout;
  }
}
