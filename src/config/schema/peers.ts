import { z } from "zod";
import { DEFAULT_PEER_TIMEOUT } from "../../filter/sources/peers/specs.ts";
import { LIMITS } from "../../input/limits.ts";
import { topicName } from "../../input/topicName.ts";

const topics = z.array(topicName).max(LIMITS.peers).default([]);

/** The `peers` block. */
export const peersSchema = z.strictObject({
  topics: topics.describe(
    "The belief topics of the robots that run this filter too. A robot ignores its own, so that one list serves all",
  ),
  unfiltered: topics.describe("The belief topics of robots that run no filter. They get no share of the avoiding"),
  radius: z
    .number()
    .nonnegative()
    .optional()
    .describe("The radius of a ball that holds another robot, m. Default: it has this robot's shape"),
  downwash: z
    .number()
    .nonnegative()
    .optional()
    .describe(
      "The height to keep between the centres of two robots, one above the other, m. Default: three times the sum of their radii",
    ),
  acceleration: z
    .number()
    .positive()
    .optional()
    .describe("How hard another robot can speed up and brake, m/s². Default: as this one can"),
  speed: z
    .number()
    .positive()
    .optional()
    .describe("The top speed of another robot, m/s. Default: this one's, if it is driven by its velocity"),
  timeout: z
    .number()
    .positive()
    .default(DEFAULT_PEER_TIMEOUT)
    .describe("Another robot counts as silent once its newest belief is this old, s"),
  stray: z
    .number()
    .nonnegative()
    .optional()
    .describe("The farthest that a silent robot strays from its way to a stop, m. Default: it may go on for ever"),
});
