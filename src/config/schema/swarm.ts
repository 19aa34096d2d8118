import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";

const howMany = z.number().int().min(0).default(0);

const link = z.strictObject({
  rate: z.number().positive().default(20).describe("How often each robot sends its belief, Hz"),
  delay: z.number().min(0).max(10).default(0.05).describe("From sending until the others hear it, s"),
  loss: z.number().min(0).max(1).default(0.1).describe("The share of messages that each listener misses"),
});

/** `simulation.swarm`. */
export const swarmSchema = z.strictObject({
  count: z.number().int().min(2).max(LIMITS.robots).describe("How many robots there are"),
  circle: z.number().positive().default(2).describe("The radius of the circle round the start on which they stand, m"),
  task: z
    .enum(["swap", "chase"])
    .default("swap")
    .describe("Each goes to the opposite side, or pushes at full input towards one of the others"),
  goal_radius: z.number().positive().default(0.3).describe("How near to the opposite side counts as arriving, m"),
  link: link.prefault({}).describe("How they hear each other"),
  silent: howMany.describe("How many stop sending at `silent_at`. They still listen, and fly on"),
  silent_at: z.number().nonnegative().default(2).describe("When those fall silent, s"),
  unfiltered: howMany.describe("How many run no filter. They still send their beliefs, and are not judged"),
});

export type SwarmSettings = z.infer<typeof swarmSchema>;
