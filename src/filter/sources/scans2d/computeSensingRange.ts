import type { Model } from "../../../model/Model.ts";
import { TwistJacobian } from "../../../model/TwistJacobian.ts";
import type { SafetySettings } from "../../settings.ts";

/** m. */
const RANGE_LIMITS = { min: 3, max: 30 };
/** s. Allows for the age of a scan and the command period. */
const REACTION_TIME = 0.6;

/** m. The range that a base needs in order to stop from its maximum speed. Returns beyond it are ignored. */
export function computeSensingRange(model: Model, { braking_share, gain }: SafetySettings): number {
  const { inputMin, inputMax, inputRate, delay, lag, body } = model;
  const { values } = new TwistJacobian(model, model.heading ?? 0);
  const distances = inputMax.map((max, k) => {
    const maxInput = Math.max(max, -inputMin[k]);
    const speedGain = Math.hypot(values[k], values[inputMax.length + k]);
    const brakingTime = Number.isFinite(inputRate[k]) ? maxInput / (2 * braking_share * inputRate[k]) : 1 / gain;
    return speedGain < 1e-9 ? 0 : speedGain * maxInput * (REACTION_TIME + delay + lag + brakingTime);
  });
  return Math.min(Math.max(2 * body.boundingRadius + Math.hypot(...distances), RANGE_LIMITS.min), RANGE_LIMITS.max);
}
