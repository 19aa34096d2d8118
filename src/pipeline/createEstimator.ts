import type { Robot } from "../config/buildRobot.ts";
import { Estimator } from "../estimation/Estimator.ts";
import type { Warn } from "../estimation/specs.ts";
import { METHODS } from "../filter/methods.ts";

/** The paper's method runs on the EKF's own covariance. */
export function createEstimator({ model, parameters }: Robot, warn?: Warn): Estimator {
  const inflatesCovariance = !METHODS[parameters.safety.method].isPublished;
  return new Estimator(model, { ...parameters.estimator, inflatesCovariance }, warn);
}
