import { compile, type Compiled } from "../../expression/compile.ts";
import { MAX_RELATIVE_DEGREE } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import type { SafetySettings } from "../settings.ts";
import { buildGuardMotion } from "./stoppingPoint.ts";

/** The minimum fraction of its authority that the robot is assumed to keep under any estimated disturbance. */
const MIN_AUTHORITY_FRACTION = 0.05;
const MIN_DECELERATION = 1e-6;

/**
 * The planned deceleration b, stored as 1/2b, so that the stopping distance from speed v is v²/2b. A drift that opposes
 * braking, such as a tailwind, is subtracted from the limits. One that assists, such as drag, may vanish before the
 * robot is at rest, and is ignored.
 */
export class BrakingAuthority {
  /** Of each input on its own. */
  readonly inverseDeceleration: Float64Array;
  /** The result of `planTowards`: of all inputs together. */
  jointInverseDeceleration = NaN;

  readonly #lower: Float64Array;
  readonly #upper: Float64Array;
  readonly #trim: Float64Array;
  #scale = NaN;
  readonly #evaluate: Compiled;
  readonly #impulse: Float64Array;
  readonly #equilibrium: Float64Array;

  constructor(model: Model, trim: Float64Array) {
    const { impulse, equilibrium } = buildGuardMotion(model);
    this.#lower = model.inputMin;
    this.#upper = model.inputMax;
    this.#trim = trim;
    this.#evaluate = compile({
      arrays: ["state", "held", "impulse", "equilibrium"],
      outputs: { impulse, equilibrium },
    });
    this.inverseDeceleration = new Float64Array(trim.length);
    this.#impulse = new Float64Array(trim.length);
    this.#equilibrium = new Float64Array(trim.length);
  }

  configure({ braking_share }: SafetySettings): void {
    this.#scale = 1 / (2 * braking_share);
  }

  update({ mean, input }: PredictedState): this {
    this.#evaluate(mean, input, this.#impulse, this.#equilibrium);
    for (let k = 0; k < input.length; k++) {
      const limit = this.#impulse[k] > 0 ? this.#lower[k] : this.#upper[k];
      const sign = this.#impulse[k] > 0 ? -1 : 1;
      const full = sign * (limit - this.#trim[k]);
      const available = Math.min(full, sign * (limit - this.#equilibrium[k]));
      this.inverseDeceleration[k] = this.#scale / Math.max(available, MIN_AUTHORITY_FRACTION * full, MIN_DECELERATION);
    }
    return this;
  }

  /** For braking straight away from the constraint of one row. */
  updateJoint({ rates, gains }: { rates: Float64Array; gains: Float64Array }, row: number): void {
    const inputs = this.#trim.length;
    let full = 0;
    let atTrim = rates[row * MAX_RELATIVE_DEGREE + 1];
    for (let k = 0; k < inputs; k++) {
      const gain = gains[row * inputs + k];
      if (gain !== 0) full += gain * ((gain > 0 ? this.#upper[k] : this.#lower[k]) - this.#trim[k]);
      atTrim += gain * this.#trim[k];
    }
    this.jointInverseDeceleration =
      this.#scale / Math.max(full + Math.min(0, atTrim), MIN_AUTHORITY_FRACTION * full, MIN_DECELERATION);
  }
}
