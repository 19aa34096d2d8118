import { type FilterState, UNGUARDED } from "../filter/FilterStatus.ts";
import type { Pipeline } from "./Pipeline.ts";

/** s. Accumulated infeasible time from which it is reported. Feasible time is subtracted at half the rate. */
const INFEASIBLE_THRESHOLD = 0.3;
/** s after the first belief. A drone's first flight state, which may be `grounded`, can arrive this late. */
const DISCOVERY_TIMEOUT = 5;
/** s. How far ahead to warn that the safe set will be empty. */
export const EMPTY_SET_WARNING_HORIZON = 30;

type Level = "ok" | "warn" | "error";

const LEVELS: Record<FilterState, Level> = {
  waiting: "warn",
  passing: "ok",
  filtering: "ok",
  infeasible: "warn",
  stale_reference: "ok",
  stale_belief: "error",
  fault: "error",
  paused: "warn",
};

/** Maps the filter's state to a diagnostic level, and debounces `infeasible`. */
export class DiagnosticLevelMonitor {
  readonly #pipeline: Pipeline;
  #infeasibleDuration = 0;
  #lastTime = NaN;
  /** s of infeasibility since the start. Infinity after the first feasible step. */
  #initialInfeasibleDuration = 0;

  constructor(pipeline: Pipeline) {
    this.#pipeline = pipeline;
  }

  /** False for brief infeasibility, and while commands are not applied: a grounded drone is outside the safe set. */
  get isReportable(): boolean {
    return this.#pipeline.record.state !== "infeasible" || this.#infeasibleDuration >= INFEASIBLE_THRESHOLD;
  }

  get level(): Level {
    return this.isReportable ? LEVELS[this.#pipeline.record.state] : "ok";
  }

  /** Call after each step. */
  update(): void {
    const { record, supervisor } = this.#pipeline;
    const elapsed = Math.min(record.time - this.#lastTime, INFEASIBLE_THRESHOLD / 2) || 0;
    this.#lastTime = record.time;
    const total = this.#infeasibleDuration + (record.state === "infeasible" ? elapsed : -elapsed / 2);
    if (record.state === "infeasible") this.#initialInfeasibleDuration += elapsed;
    else if (!UNGUARDED.includes(record.state)) this.#initialInfeasibleDuration = Infinity;
    const mayBeGrounded = this.#pipeline.awaitsFlightState && this.#initialInfeasibleDuration < DISCOVERY_TIMEOUT;
    this.#infeasibleDuration =
      supervisor.isApplied && !mayBeGrounded ? Math.min(Math.max(total, 0), 2 * INFEASIBLE_THRESHOLD) : 0;
  }
}
