import { computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import { BrakingController } from "../backup/BrakingController.ts";
import { findWorstDisturbances } from "../predictive/WorstCaseDisturbance.ts";
import type { FilteredRobot } from "./backupWarnings.ts";

/** The estimator begins to reject measurements with a persistent innovation of this many standard deviations. */
const OUTLIER_DEVIATIONS = 3;
const VELOCITIES = ["ux", "uy", "uz"];

/** Where a plan against one end of `model.unknown_rates` does not cover all that the bound allows. */
export function listUnknownRateWarnings({ model, safeSet }: FilteredRobot): string[] {
  if (model.unknownRates.length === 0) return [];
  const maxRate = Math.max(0, ...model.sensors.map(({ rate }) => rate));
  const warnings: string[] = [];
  const { trim } = new BrakingController(model);
  for (const { key, state, rate, until, isTwoSided } of findWorstDisturbances(model, safeSet, trim)) {
    const name = model.stateNames[state];
    if (isTwoSided) {
      warnings.push(
        `${key}: both ends bring a constraint nearer, but plans allow only for ${rate}. For a push that may come ` +
          "from either side, use model.disturbance.",
      );
    }
    if (!Number.isFinite(until) && computeRelativeDegree(model, model.state[state]) === undefined) {
      warnings.push(
        `${key}: nothing stops "${name}" from changing for ever, so no plan is safe for good. ` +
          `Set ${rate < 0 ? "lowest" : "highest"}.`,
      );
    }
    const minNoise = (rate / OUTLIER_DEVIATIONS) ** 2 / maxRate;
    if (maxRate > 0 && model.processNoise[state] < minNoise) {
      warnings.push(
        `${key}: the estimator may refuse so fast a change as outliers. Raise model.process_noise of "${name}" ` +
          `above ${minNoise.toPrecision(2)}.`,
      );
    }
  }
  return warnings;
}

/** The velocity drone's margin is sized for `top_speed`, even if the input limits allow more. */
export function listTopSpeedWarnings({ spec, inputNames, inputMin, inputMax }: Model): string[] {
  const planned = spec.constants?.top_speed;
  if (planned === undefined || !spec.guard_margin?.includes("top_speed")) return [];
  const limits = inputNames.map((name, k) => (VELOCITIES.includes(name) ? Math.max(-inputMin[k], inputMax[k]) : 0));
  const allowed = Math.hypot(...limits);
  if (allowed <= planned + 0.005) return [];
  return [
    `model.constants.top_speed: the margin for braking is made for ${planned} m/s, but the input limits together ` +
      `allow ${allowed.toFixed(2)} m/s. Raise it to that, or lower the limits.`,
  ];
}
