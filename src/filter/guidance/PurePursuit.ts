import { compile, type Compiled } from "../../expression/compile.ts";
import { computeLieDerivatives } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";

/** m. A car cannot move laterally, so it would manoeuvre indefinitely to get nearer than this. */
const GOAL_TOLERANCE = 0.1;
/** 1/s. Speed per unit distance near the goal. */
const APPROACH_GAIN = 1.5;

/** Writes a planar car's position and unit heading vector. */
export function compileCarPose(model: Model): Compiled {
  const heading = model.position.map((axis) => computeLieDerivatives(model, axis, 1).gains[0]);
  return compile({ arrays: ["state", "position", "heading"], outputs: { position: model.position, heading } });
}

/** Drives a car along the arc through a goal. If that arc is tighter than the turning radius, it reverses first. */
export class PurePursuit {
  readonly #model: Model;
  readonly #computePose: Compiled;
  readonly #position = new Float64Array(2);
  readonly #heading = new Float64Array(2);

  constructor(model: Model) {
    this.#model = model;
    this.#computePose = compileCarPose(model);
  }

  /** Writes speed and yaw rate. */
  computeInput(goal: Float64Array, limit: { readonly speed: number }, state: Float64Array, out: Float64Array): void {
    const { turningRadius, inputMin, inputMax } = this.#model;
    const heading = this.#heading;
    this.#computePose(state, this.#position, heading);
    const x = goal[0] - this.#position[0];
    const y = goal[1] - this.#position[1];
    const distance = Math.sqrt(x * x + y * y);
    out[0] = out[1] = 0;
    if (distance < GOAL_TOLERANCE) return;

    const isBehind = x * heading[0] + y * heading[1] < 0;
    const left = y * heading[0] - x * heading[1];
    const arc = (2 * left) / (distance * distance);
    const isTooTight = Math.abs(arc) * turningRadius > 1;
    const fullLock = (left < 0 ? -1 : 1) / turningRadius;
    const reverses = isBehind !== isTooTight && inputMin[0] < 0;
    // Twice the arc's curvature aligns the heading early, and leaves steering range in reserve.
    const pursuing = isBehind && !reverses ? fullLock : Math.abs(2 * arc) * turningRadius > 1 ? fullLock : 2 * arc;
    const curvature = isTooTight ? -fullLock : pursuing;
    const maxTurnSpeed = Math.min(inputMax[1], -inputMin[1]) / Math.abs(curvature);
    const speed = Math.min(limit.speed, APPROACH_GAIN * distance, reverses ? -inputMin[0] : inputMax[0], maxTurnSpeed);
    out[0] = reverses ? -speed : speed;
    out[1] = curvature * out[0];
  }
}
