import type { Moment } from "../../estimation/moments.ts";
import type { Model } from "../../model/Model.ts";
import type { SafetySettings } from "../settings.ts";

/** The latest reference: an input, a velocity or a goal. */
export class ReferenceBuffer {
  kind: "input" | "velocity" | "goal" = "input";
  /** Whether a zero in an input requests a position hold on that axis. */
  holdsZeroAxes = false;
  /** Whether this step acts on it. `ControlStep` writes it. */
  isActive = false;
  /** The velocity, the goal, or the input whose zeros are to be held. */
  readonly target: Float64Array;
  /** The input that was given, or that the target called for in the last step. */
  readonly input: Float64Array;
  #stamp = -Infinity;

  constructor(model: Model) {
    this.target = new Float64Array(model.dimensions);
    this.input = new Float64Array(model.input.length);
  }

  /** Whether this step's reference requests any motion. */
  get requestsMotion(): boolean {
    if (!this.isActive || this.kind !== "velocity") return this.isActive;
    for (let i = 0; i < this.target.length; i++) if (this.target[i] !== 0) return true;
    return false;
  }

  /** A stamp from the future is no fresher than an old one. A goal has no timeout. */
  isFresh(now: Readonly<Moment>, { reference_timeout }: SafetySettings): boolean {
    return this.kind === "goal" || Math.abs(now.time - this.#stamp) <= reference_timeout;
  }

  /** Each of these three returns false, and changes nothing, for values that are not finite or of the wrong length. */
  setInput(time: number, input: ArrayLike<number>): boolean {
    if (!copyIfValid(input, this.input)) return false;
    if (this.holdsZeroAxes) copyIfValid(input, this.target);
    this.kind = "input";
    this.#stamp = time;
    return true;
  }

  setVelocity(time: number, velocity: ArrayLike<number>): boolean {
    if (!copyIfValid(velocity, this.target)) return false;
    this.kind = "velocity";
    this.#stamp = time;
    return true;
  }

  setGoal(goal: ArrayLike<number>): boolean {
    if (!copyIfValid(goal, this.target)) return false;
    this.kind = "goal";
    return true;
  }

  dropGoal(): void {
    if (this.kind === "goal") this.expire();
  }

  /** Marks it stale. A goal becomes a stale velocity, so that the robot decelerates smoothly. */
  expire(): void {
    if (this.kind === "goal") this.kind = "velocity";
    this.#stamp = -Infinity;
    this.isActive = false;
  }

  reset(): void {
    this.kind = "input";
    this.#stamp = -Infinity;
  }
}

/** Copies `values` if they are finite and have the length of `target`. */
function copyIfValid(values: ArrayLike<number>, target: Float64Array): boolean {
  if (values.length !== target.length) return false;
  for (let k = 0; k < target.length; k++) if (!Number.isFinite(values[k])) return false;
  for (let k = 0; k < target.length; k++) target[k] = values[k];
  return true;
}
