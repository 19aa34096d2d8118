import { z } from "zod";
import { topicName } from "../../input/topicName.ts";
import { beliefSourceShape, COMMAND_TYPES, commandFieldsShape, type CommandType } from "./sensorTopic.ts";

/** The `command` block. A file that gives no `type` gets `defaultCommandType`. */
export const commandSchema = z
  .strictObject({
    type: z
      .enum(COMMAND_TYPES)
      .describe(
        "The type of both command topics. Default: AccelStamped for the drone, Twist for the differential drive and the velocity drone, and otherwise Float64MultiArray",
      ),
    ...commandFieldsShape,
    reference_topic: topicName.default("cmd_ref").describe("The topic of the command that is asked for"),
    velocity_topic: topicName
      .default("cmd_ref_velocity")
      .describe("The topic of a velocity to fly at, as TwistStamped"),
    twist_topic: topicName.default("cmd_ref_twist").describe("The same as a bare Twist, in the world frame"),
    goal_topic: topicName.default("cmd_ref_pose").describe("The topic of a position to go to, as PoseStamped"),
    goal_speed: z.number().positive().default(1).describe("The most speed on the way to that position, m/s"),
    hold_zero_axes: z
      .boolean()
      .default(false)
      .describe(
        "Whether a drone holds its place, and does not coast, on each axis whose acceleration is given as zero",
      ),
    idle_timeout: z
      .number()
      .positive()
      .optional()
      .describe(
        "The node stops publishing once the robot has stood this long with no fresh reference, s. Default: never",
      ),
    safe_topic: topicName.default("cmd_safe").describe("The topic of the filtered command"),
  })
  .refine((command) => command.reference_topic !== command.safe_topic, {
    path: ["safe_topic"],
    error: "must differ from reference_topic, or the filter would take its own output for a reference",
  })
  .superRefine((command, context) => {
    const keys = ["reference_topic", "safe_topic", "velocity_topic", "twist_topic", "goal_topic"] as const;
    for (const key of keys.slice(2)) {
      const other = keys.find((each) => command[each] === command[key]);
      if (other !== key) context.addIssue({ code: "custom", path: [key], message: `must differ from ${other}` });
    }
  });

/** `modelType` is `model.type`, which a robot made of the user's own formulas does not have. */
export function defaultCommandType(modelType: unknown): CommandType {
  if (modelType === "drone") return "AccelStamped";
  const takesTwist: unknown[] = ["differential_drive", "ackermann", "omnidirectional", "velocity_drone"];
  return takesTwist.includes(modelType) ? "Twist" : "Float64MultiArray";
}

/** The `belief` block. */
export const beliefSchema = z.strictObject({
  topic: topicName.default("belief").describe("The topic that the filter takes its belief from"),
  ...beliefSourceShape,
});
