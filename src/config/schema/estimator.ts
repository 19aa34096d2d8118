import { z } from "zod";
import { DEFAULT_ESTIMATOR, LOCALISER_TIMEOUT } from "../../estimation/specs.ts";
import { topicName } from "../../input/topicName.ts";

/** The `estimator` block. */
export const estimatorSchema = z.strictObject({
  rate: z.number().positive().max(2000).default(100).describe("How often `ekf` publishes the belief, Hz"),
  input_topic: topicName
    .optional()
    .describe("The topic of the command that really drives the robot. Default: the filter's output"),
  input_timeout: z
    .number()
    .positive()
    .default(DEFAULT_ESTIMATOR.input_timeout)
    .describe("How long a command holds; after that the input counts as unknown, s"),
  history: z
    .number()
    .positive()
    .max(10)
    .default(DEFAULT_ESTIMATOR.history)
    .describe("How late a measurement may be and still be fused at its own time, s"),
  base_frame: z
    .string()
    .min(1)
    .optional()
    .describe("The robot's body frame. Default: the child frame of incoming Odometry, and otherwise base_link"),
  localiser_topics: z
    .array(topicName)
    .default(["amcl_pose", "pose"])
    .describe("Where AMCL or SLAM gives its covariance, as PoseWithCovarianceStamped"),
  localiser_stddev: z
    .array(z.number().positive().max(1000))
    .length(2, "expected two numbers: metres and radians")
    .default([0.25, 0.15])
    .describe("The localiser's error while it has given no covariance, m and rad"),
  localiser_timeout: z
    .number()
    .positive()
    .max(60)
    .default(LOCALISER_TIMEOUT)
    .describe("How long the localiser's last transform holds; after that odometry is refused, s"),
  publish_tf: z.boolean().default(false).describe("Whether `ekf` publishes the robot's pose on /tf"),
  odom_frame: z
    .string()
    .min(1)
    .optional()
    .describe("With publish_tf: place this frame and not the body, because odometry already places the body in it"),
});
