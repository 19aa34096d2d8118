import { Belief } from "../estimation/Belief.ts";
import { CovarianceCheck, UNMEASURED_VARIANCE } from "../estimation/covariance.ts";
import type { Context } from "./Context.ts";
import { POSE_FIELDS, statesByField } from "./fields.ts";
import { readMotion } from "./readMotion.ts";
import { lookupTime } from "./stamps.ts";
import type { PoseWithCovarianceStamped } from "./types.ts";

/** The belief of a robot that was just put at this pose. Whatever the message does not say is as at start-up. */
export function beliefFromPose(context: Context, message: PoseWithCovarianceStamped, now: number): Belief | undefined {
  const result = build(context, message, now);
  if (typeof result !== "string") return result;
  context.warn("set_pose", `A pose to reset to was refused: ${result}.`);
  return undefined;
}

function build(context: Context, message: PoseWithCovarianceStamped, now: number): Belief | string {
  const { model } = context;
  const states = statesByField(model.spec);
  const fields = POSE_FIELDS.filter((field) => states[field] !== undefined);
  if (fields.length === 0) return "none of the model's states is a position or an angle of the body";
  const reading = readMotion(context, message, { fields, time: lookupTime(message.header.stamp, now, context.clock) });
  if (typeof reading === "string") return reading;
  if (!reading.values.every(Number.isFinite)) return "it is not finite, or its quaternion is all zeros";

  const belief = Belief.initial(model);
  belief.time = belief.lastMeasurement = now;
  const places = fields.map((field) => model.stateNames.findIndex((name) => name === states[field]));
  const entry = (i: number, j: number) => reading.covariance[i * fields.length + j];
  const isSilent = (i: number) => entry(i, i) === 0 || entry(i, i) > UNMEASURED_VARIANCE;
  places.forEach((row, i) => {
    belief.mean[row] = reading.values[i];
    places.forEach((column, j) => {
      if (!isSilent(i) && !isSilent(j)) belief.covariance[row * model.size + column] = entry(i, j);
    });
  });
  const fault = new CovarianceCheck(model.size).fault(belief.covariance);
  return fault === undefined ? belief : `its covariance ${fault}`;
}
