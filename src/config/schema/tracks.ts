import { z } from "zod";
import { topicName } from "../../input/topicName.ts";

/** One entry of the `tracks` block. */
export const trackSchema = z.strictObject({
  topic: topicName.optional().describe("The topic of its nav_msgs/Odometry. Default: its name"),
  type: z.enum(["sphere", "cylinder"]).default("cylinder").describe("Its shape. A cylinder is upright and endless"),
  radius: z.number().nonnegative().describe("Its radius, m"),
  acceleration: z.number().nonnegative().default(1).describe("The most that it may accelerate, m/s²"),
  lifetime: z.number().positive().default(3).describe("How long after its last message it is forgotten, s"),
  position_stddev: z.number().nonnegative().default(0.1).describe("For a message whose pose has no covariance, m"),
  velocity_stddev: z.number().nonnegative().default(0.3).describe("For a message whose twist has no covariance, m/s"),
});

export type TrackSettings = z.output<typeof trackSchema>;
