import { z } from "zod";
import { topicName } from "../../input/topicName.ts";
import { PERCEPTION_TYPES } from "../../perception/specs.ts";

/** One entry of the `perception` block. */
export const perceptionSchema = z
  .strictObject({
    type: z.enum(PERCEPTION_TYPES).describe("The type of its messages"),
    topic: topicName.optional().describe("The topic of its messages. Default: the sensor's name"),
    stddev: z.number().positive().default(0.02).describe("The standard deviation of one range, m"),
    rate: z.number().positive().default(5).describe("How often it sends, at the least, Hz"),
    mount: z
      .array(z.number())
      .refine(({ length }) => length === 3 || length === 6, "expected x, y, yaw or x, y, z, roll, pitch, yaw")
      .optional()
      .describe("Its pose on the body, in m and rad: x, y, yaw or x, y, z, roll, pitch, yaw. Default: from tf"),
    min_height: z
      .number()
      .optional()
      .describe(
        "Returns lower than this above the body's origin are no obstacles, m. Default: 0.05 for a ground robot's sensor that is 0.1 up or more",
      ),
    max_height: z.number().optional().describe("Nor are those higher than this, m. Default: 1.8 for a ground robot"),
    timeout: z
      .number()
      .positive()
      .optional()
      .describe("The robot stops when it has been silent for this long, s. Default: three periods, and at least 0.3"),
  })
  .refine(({ min_height = -Infinity, max_height = Infinity }) => min_height < max_height, {
    path: ["max_height"],
    error: "must be above min_height",
  });
