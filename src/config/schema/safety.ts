import { z } from "zod";
import { DEFAULT_DRIFT, DEFAULT_SAFETY, FILTER_METHODS, UNSTATED_RISK } from "../../filter/settings.ts";

const timeout = z.number().positive();

/** The `safety` block. */
export const safetySchema = z.strictObject({
  method: z
    .enum(FILTER_METHODS)
    .default(DEFAULT_SAFETY.method)
    .describe("`published` is the paper's filter, `state_cbf` ignores uncertainty, and `none` only applies the limits"),
  delta: z
    .number()
    .min(1e-9)
    .lt(0.5)
    .optional()
    .describe(
      `The accepted probability of being outside the safe set: at any one time, or at all within \`delta_over\`. Default: ${UNSTATED_RISK.delta}`,
    ),
  delta_over: z
    .number()
    .min(0)
    .optional()
    .describe(
      `The span of time that δ is for, s. With 0, δ is for each instant. Default: 0, or ${UNSTATED_RISK.delta_over} if \`delta\` is not set`,
    ),
  delta_applies_to: z
    .enum(["safe_set", "constraint"])
    .default(DEFAULT_SAFETY.delta_applies_to)
    .describe("Whether δ covers the whole safe set, or each constraint as in the paper and under `published`"),
  reserve: z
    .number()
    .min(0)
    .lt(1)
    .default(DEFAULT_SAFETY.reserve)
    .describe("The share of δ that `bcbf` keeps back for what the model gets wrong"),
  epsilon: z
    .number()
    .positive()
    .max(0.5)
    .default(DEFAULT_SAFETY.epsilon)
    .describe("The accepted probability that one measurement throws the belief over its barrier; 0.5 adds no margin"),
  blind_time: z
    .number()
    .min(0)
    .max(10)
    .default(DEFAULT_SAFETY.blind_time)
    .describe("`bcbf` always keeps the margin that it would need this long after the last measurement, s"),
  gain: z
    .number()
    .positive()
    .default(DEFAULT_SAFETY.gain)
    .describe("How fast the robot may close in on a constraint, 1/s"),
  braking_share: z
    .number()
    .positive()
    .max(1)
    .default(DEFAULT_SAFETY.braking_share)
    .describe("The share of the available deceleration that `bcbf` plans to brake with"),
  look_ahead: z
    .enum(["auto", "always", "never"])
    .default(DEFAULT_SAFETY.look_ahead)
    .describe("Whether `bcbf` plans ahead. With `auto`, it does wherever the closed form is not sound"),
  horizon: z
    .number()
    .min(0.1)
    .max(600)
    .optional()
    .describe("How far the look-ahead plans, s. Default: as far as the robot needs at each moment"),
  steering_limit: z
    .number()
    .min(0)
    .max(Math.PI)
    .default(DEFAULT_SAFETY.steering_limit)
    .describe("The most that the filter may turn a base away from the requested course, rad. 0 only slows it"),
  unseen: z
    .enum(["blocked", "free"])
    .optional()
    .describe("Whether a robot with `perception` may move into space that it has not seen free. Default: blocked"),
  free_at_start: z
    .number()
    .min(0)
    .optional()
    .describe(
      "So much round such a robot's body is free where it starts, unless something is seen there, m. Default: 0",
    ),
  drift: z
    .number()
    .min(0)
    .max(0.5)
    .optional()
    .describe(`The standard deviation of its dead reckoning after one metre, m. Default: ${DEFAULT_DRIFT}`),
  belief_timeout: timeout
    .default(DEFAULT_SAFETY.belief_timeout)
    .describe("The filter brakes once the newest belief is older than this, s"),
  measurement_timeout: timeout
    .optional()
    .describe(
      "The filter brakes once the newest measurement is older than this, s. " +
        `Default: three periods of the fastest sensor, and at least ${DEFAULT_SAFETY.measurement_timeout}`,
    ),
  reference_timeout: timeout
    .default(DEFAULT_SAFETY.reference_timeout)
    .describe("The filter brakes once the newest reference is older than this, s"),
  rate: z
    .number()
    .positive()
    .max(10_000)
    .default(DEFAULT_SAFETY.rate)
    .describe("The least rate of the filter's commands, Hz"),
});
