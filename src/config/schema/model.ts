import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";
import { sensorTopicShape } from "./sensorTopic.ts";

/** JSON Schema cannot represent an infinite constant, so its type is stated for error messages and the docs. */
function createInfinitySchema(value: number) {
  return z.literal(value).meta({ type: "number" });
}

const oneOrEach = <Item extends z.ZodType>(item: Item) => z.union([item, z.array(item)]);
const names = z.array(z.string().min(1));
const formula = z.string().min(1).max(LIMITS.formulaLength);
const point = z.array(formula).min(1).max(3);
const nonNegative = oneOrEach(z.number().min(0));

/** The `model` block. With a `type`, every other key is optional and replaces that of the built-in model. */
export const modelSchema = z
  .strictObject({
    type: z
      .enum(["drone", "unicycle", "differential_drive", "ackermann", "omnidirectional", "quadrotor", "velocity_drone"])
      .describe("A built-in model to start from. Without one, states, inputs, dynamics and process_noise are required"),
    states: names.min(1).max(LIMITS.states).describe("The names of the states"),
    inputs: names.min(1).max(LIMITS.inputs).describe("The names of the inputs"),
    constants: z.record(z.string(), z.number()).describe("A number that formulas may use by name"),
    definitions: z.record(z.string(), formula).describe("A formula that other formulas may use by name"),
    dynamics: z
      .record(z.string(), formula)
      .describe("The rate of change of the state of this name: a formula, affine in the inputs"),
    angles: names.describe("The states that wrap round at ±π"),
    position: point.describe("The point that shapes apply to, as formulas. Default: the states x, y, z or px, py, pz"),
    points: z
      .record(z.string(), point)
      .describe("A further point of the body that shapes apply to, such as an elbow, as formulas"),
    guard_point: point.describe("A point to guard in place of `position`, because the inputs steer it better"),
    guard_margin: formula.describe(
      "The further clearance that the guard point needs: a formula of constants, m. Default: 0",
    ),
    held_inputs: names.describe("Inputs taken at their last value where they move the guard point's velocity directly"),
    backup: z
      .record(z.string(), formula)
      .describe("A formula for the input of this name that makes the robot safe, which the look-ahead tries first"),
    radius: z.number().min(0).describe("How far shapes are kept from `position` and `points`, m. Default: 0"),
    footprint: z
      .union([z.array(z.number()), z.string()])
      .describe("The body's outline about `position`: x1, y1, x2, y2, …, or Nav2's string, m. `radius` pads it"),
    process_noise: nonNegative.describe("The variance that noise adds to each state in a second"),
    unknown_input_noise: nonNegative.describe(
      "The spectral density of each input while it is unknown: in takeoff, in landing, or in a bag without commands. Default: 0.5",
    ),
    input_min: oneOrEach(z.union([z.number(), createInfinitySchema(-Infinity)])).describe(
      "The least value of each input; -.inf for no limit. Default: none",
    ),
    input_max: oneOrEach(z.union([z.number(), createInfinitySchema(Infinity)])).describe(
      "The greatest value of each input; .inf for no limit. Default: none",
    ),
    input_rate: oneOrEach(z.union([z.number().positive(), createInfinitySchema(Infinity)])).describe(
      "How fast each real input can change, per second: a base's acceleration limit; .inf for no limit. Default: none, but a built-in base is taken to brake at 1 m/s² and 3 rad/s²",
    ),
    turning_radius: z
      .union([z.number().min(0), formula])
      .describe(
        "The tightest turn of a car whose inputs are speed and yaw rate, m: a number, or a formula of constants. Default: 0",
      ),
    input_weights: oneOrEach(z.number().positive()).describe("The cost of changing each input. Default: 1"),
    initial_state: oneOrEach(z.number()).describe("The mean of the belief before any measurement. Default: 0"),
    initial_variance: nonNegative.describe("The variance of each state before any measurement. Default: 1"),
    delay: z.number().min(0).max(1).describe("The time from sending a command until it starts to act, s. Default: 0"),
    lag: z
      .number()
      .min(0)
      .max(1)
      .describe("The time constant with which the real input then follows it, s. Default: 0"),
    disturbance: z
      .strictObject({
        states: names.describe("The states to whose rates a slowly changing unknown, such as wind, is added"),
        density: nonNegative.describe("The variance that each such unknown gains in a second"),
        initial_variance: nonNegative.describe("Its variance at the start"),
        gust: nonNegative.optional().describe("The size of a sudden change in it to watch for. Default: none"),
      })
      .describe("Estimates wind and the like"),
    unknown_rates: z
      .record(
        z.string(),
        z.strictObject({
          min: z.number().max(0).optional().describe("The least that may be added to this state's rate. Default: 0"),
          max: z.number().min(0).optional().describe("The most that may be added to it. Default: 0"),
          lowest: z.number().optional().describe("The state goes no lower, as a braking car stops at 0. Default: none"),
          highest: z.number().optional().describe("The state goes no higher. Default: none"),
        }),
      )
      .describe("Bounds what someone else may do to the state of this name. Plans allow for the worst of it"),
  })
  .partial();

/** One entry of the `sensors` block. */
export const sensorSchema = z.strictObject({
  measures: z.array(formula).min(1).describe("What it measures: one formula of the states for each value"),
  stddev: oneOrEach(z.number().positive()).describe("The standard deviation of each value's white noise"),
  rate: z.number().positive().describe("How often it measures, Hz"),
  gate: z
    .number()
    .positive()
    .optional()
    .describe(
      "The Mahalanobis distance beyond which a reading is an outlier. Default: so wide that it refuses one good reading in a million",
    ),
  bias: z
    .strictObject({
      stddev: nonNegative.describe("The standard deviation of an error that is correlated in time, and estimated"),
      time_constant: z.number().positive().describe("How long that error persists, s"),
    })
    .optional()
    .describe("A slowly changing error"),
  scale: z
    .strictObject({
      stddev: nonNegative.describe("The standard deviation of an error in proportion to each value: 0.1 is 10 %"),
      time_constant: z.number().positive().describe("How long that error persists, s"),
    })
    .optional()
    .describe("An error that grows with what is measured"),
  ...sensorTopicShape,
});
