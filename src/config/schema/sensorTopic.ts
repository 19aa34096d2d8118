import { z } from "zod";
import { topicName } from "../../input/topicName.ts";

const SENSOR_TYPES = [
  "Measurement",
  "Float64MultiArray",
  "PoseStamped",
  "PoseWithCovarianceStamped",
  "Odometry",
  "TwistWithCovarianceStamped",
] as const;

const BELIEF_TYPES = ["Belief", "Odometry", "PoseWithCovarianceStamped"] as const;

export const COMMAND_TYPES = ["AccelStamped", "Twist", "TwistStamped", "Float64MultiArray"] as const;
export type CommandType = (typeof COMMAND_TYPES)[number];

/** What a pose or twist message can tell: pose and velocity in the world frame, then the twist in the body frame. */
export const MOTION_FIELDS = [
  ...["x", "y", "z", "roll", "pitch", "yaw", "vx", "vy", "vz"],
  ...["body_vx", "body_vy", "body_vz", "roll_rate", "pitch_rate", "yaw_rate"],
] as const;
export type MotionField = (typeof MOTION_FIELDS)[number];

export const COMMAND_FIELDS = ["linear.x", "linear.y", "linear.z", "angular.x", "angular.y", "angular.z"] as const;
export type CommandField = (typeof COMMAND_FIELDS)[number];

/** The keys of a sensor's block that say where its readings come from. */
export const sensorTopicShape = {
  topic: topicName.optional().describe("The topic of the readings. Default: the sensor's name"),
  type: z.enum(SENSOR_TYPES).default("Measurement").describe("The type of its messages"),
  fields: z
    .array(z.enum(MOTION_FIELDS))
    .optional()
    .describe("For pose and twist messages, the quantity that gives each of `measures`. Default: by the states' names"),
  use_covariance: z
    .boolean()
    .default(true)
    .describe("Whether a message's own covariance, where it is not zero, replaces `stddev`"),
};
export type SensorTopic = z.output<z.ZodObject<typeof sensorTopicShape>>;

/** The keys of the `belief` block that say how its messages are read. */
export const beliefSourceShape = {
  type: z.enum(BELIEF_TYPES).default("Belief").describe("The type of the belief's messages"),
  fields: z
    .array(z.enum(MOTION_FIELDS))
    .optional()
    .describe("For Odometry and poses, the quantity that gives each state. Default: by the states' names"),
  stddev: z
    .union([z.number().positive(), z.array(z.number().positive())])
    .optional()
    .describe("The least deviation of each state. Without it, a zero covariance is refused"),
};
export type BeliefSource = z.output<z.ZodObject<typeof beliefSourceShape>>;

/** The key of the `command` block that says how its messages are read and written. */
export const commandFieldsShape = {
  fields: z
    .array(z.enum(COMMAND_FIELDS))
    .optional()
    .describe("The component of a Twist or Accel that carries each input. Default: by the inputs' names"),
};
