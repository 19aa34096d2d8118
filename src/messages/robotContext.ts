import type { Parameters } from "../config/Parameters.ts";
import type { Warn } from "../estimation/specs.ts";
import type { Model } from "../model/Model.ts";
import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";
import type { Context } from "./Context.ts";
import { Localiser } from "./Localiser.ts";
import { TransformBuffer } from "./TransformBuffer.ts";

export type RobotContext = Context & { localiser?: Localiser };

/** The context that a parameter file asks for, live or in replay. It has heard nothing yet. */
export function robotContext(
  model: Model,
  { frame, estimator }: Parameters,
  warn: Warn,
  clock?: MonotonicClock,
): RobotContext {
  const transforms = new TransformBuffer(estimator.localiser_timeout, clock);
  const context = { model, frame, baseFrame: estimator.base_frame, clock, transforms, warn };
  // An `ekf` that places the odometry's frame is the localiser itself.
  const isOurOwn = estimator.publish_tf && estimator.odom_frame !== undefined;
  return isOurOwn ? context : { ...context, localiser: new Localiser(context, estimator) };
}
