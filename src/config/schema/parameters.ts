import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";
import { constraintSchema } from "../../safeSet/specs.ts";
import { crazyflieSchema, gamepadSchema, operatorSchema } from "./crazyflie.ts";
import { simulatedCrazyflieSchema, simulatedSwarmSchema } from "./simulatedCrazyflie.ts";
import { estimatorSchema } from "./estimator.ts";
import { modelSchema, sensorSchema } from "./model.ts";
import { peersSchema } from "./peers.ts";
import { perceptionSchema } from "./perception.ts";
import { safetySchema } from "./safety.ts";
import { simulationSchema } from "./simulation.ts";
import { trackSchema } from "./tracks.ts";
import { beliefSchema, commandSchema } from "./wiring.ts";

/** The layout of parameter files that this release reads. */
const FORMAT = 1;

/** Everything under `ros__parameters`. */
export const parametersSchema = z.strictObject({
  format: z
    .number()
    .refine((format) => format === FORMAT, `expected ${FORMAT}: a later format needs a later release of belief_cbf`)
    .default(FORMAT)
    .describe("The version of this layout, so that later releases can go on reading the file"),
  frame: z.string().min(1).default("world").describe("The fixed frame of the safe set and the belief"),
  model: modelSchema.prefault({}).describe("The robot, ẋ = f(x) + g(x)u + noise"),
  sensors: z.record(z.string(), sensorSchema).default({}).describe("The robot's sensors, each under a name of yours"),
  perception: z
    .record(z.string(), perceptionSchema)
    .refine((all) => Object.keys(all).length <= LIMITS.sensors, `there may be ${LIMITS.sensors} at most`)
    .default({})
    .describe("Scanners, depth cameras and rangers, each under a name of yours"),
  safe_set: z
    .record(z.string(), constraintSchema)
    .default({})
    .describe("Constraints, each under a name of yours. The robot must satisfy all of them"),
  tracks: z
    .record(z.string(), trackSchema)
    .default({})
    .describe("People and vehicles that publish Odometry, each under a name of yours"),
  peers: peersSchema.prefault({}).describe("The other robots that share the room"),
  safety: safetySchema.prefault({}).describe("The risk that you accept, and how the filter keeps to it"),
  estimator: estimatorSchema.prefault({}).describe("The `ekf` node"),
  command: commandSchema.describe("The commands into and out of the filter"),
  belief: beliefSchema.prefault({}).describe("Where the filter's belief comes from"),
  crazyflie: crazyflieSchema.prefault({}).describe("The `crazyflie_bridge` node"),
  simulated_crazyflie: simulatedCrazyflieSchema.prefault({}).describe("The simulated drone of a live flight"),
  simulated_swarm: simulatedSwarmSchema.prefault({}).describe("Several such drones, which swap places"),
  scripted_operator: operatorSchema.prefault({}).describe("The scripted operator of a live flight"),
  gamepad: gamepadSchema.prefault({}).describe("The `gamepad` node"),
  simulation: simulationSchema
    .prefault({})
    .describe("The world of `bcbf simulate` and `bcbf compare`. The nodes ignore it"),
});
