import { z } from "zod";
import { LIMITS } from "../../input/limits.ts";
import { FILTER_METHODS } from "../../filter/settings.ts";
import { constraintSchema } from "../../safeSet/specs.ts";
import { peopleSchema } from "./people.ts";
import { swarmSchema } from "./swarm.ts";

/** The filter's own methods, and the baselines, which exist only in simulation. */
export const SIMULATED_METHODS = [...FILTER_METHODS, "stochastic_cbf", "ccnmpc", "nav2_approach"] as const;
export type SimulatedMethod = (typeof SIMULATED_METHODS)[number];

const point = z.array(z.number()).min(1).max(3);
const sizes = z.union([z.number().nonnegative(), z.array(z.number().nonnegative())]);
const weights = z.array(z.number().positive());

const operator = z.strictObject({
  aim: z
    .enum(["x", "corners", "random", "adversary", "vandal"])
    .default("x")
    .describe(
      "Where the operator pushes: to and fro along x, into corners, anywhere, where the filter is weakest, or at full speed on any curve",
    ),
  period: z.number().positive().default(5).describe("How long each push lasts, s"),
  effort: z.number().min(0).max(1).default(1).describe("How hard the operator pushes, as a share of the input limits"),
});

const goal = z.strictObject({
  position: point.describe("Where a run ends, m"),
  radius: z.number().positive().default(0.5).describe("How near counts as reaching the goal or a waypoint, m"),
  waypoints: z.record(z.string(), point).default({}).describe("Named points to pass first, in the order written, m"),
  follow: z
    .strictObject({
      look_ahead: z.number().positive().describe("How far ahead on the path the pursued point is, m"),
      localiser: z
        .strictObject({
          stddev: z.number().nonnegative().describe("Standard deviation of its error on each axis, m"),
          time_constant: z.number().positive().describe("How long that error persists, s"),
        })
        .optional()
        .describe("The follower steers by the true pose with this error. Default: by the belief"),
    })
    .optional()
    .describe("A base pursues the path through the waypoints at full speed, as a planner's controller does"),
});

const lqr = z.strictObject({
  state_weights: weights.describe("The cost of each coordinate of position, then of each of velocity"),
  input_weights: weights.describe("The cost of acceleration along each coordinate"),
});

const wind = z.strictObject({
  states: z.array(z.string()).min(1).describe("The states to whose rates the wind adds"),
  steady: z.array(z.number()).optional().describe("What it adds to each all the time; m/s² on a velocity"),
  gust: z.array(z.number()).optional().describe("What a gust adds on top"),
  gust_start: z.number().nonnegative().default(0).describe("When the gust starts, at full strength, s"),
  gust_duration: z.number().positive().optional().describe("How long the gust lasts, s. Default: to the end"),
  turbulence: sizes.default(0).describe("Standard deviation of a random part, correlated in time"),
  turbulence_time: z.number().positive().default(2).describe("Correlation time of the random part, s"),
});

const trueSensor = z.strictObject({
  stddev: sizes.optional().describe("The true white noise, which the estimator is not told"),
  bias: z
    .strictObject({
      stddev: sizes.describe("Standard deviation of the true correlated error"),
      time_constant: z.number().positive().describe("Its correlation time, s"),
    })
    .optional()
    .describe("The true correlated error, which the estimator is not told"),
  scale: z
    .strictObject({
      stddev: sizes.describe("Standard deviation of the true error of scale"),
      time_constant: z.number().positive().describe("Its correlation time, s"),
    })
    .optional()
    .describe("The true error in proportion to each value, which the estimator is not told"),
  drift: z
    .strictObject({
      slip: z.number().nonnegative().describe("Standard deviation of its error in distances and turns: 0.02 is 2 %"),
      heading_rate: z.number().nonnegative().describe("Standard deviation of the drift of its heading, rad/s"),
    })
    .optional()
    .describe("Makes it odometry, whose errors add up without bound. Each run draws its own"),
});

const share = z.number().min(0).max(1);
const view = z.number().positive().max(6.3);
const beams = z.number().int().min(1);

const trueScanner = z.strictObject({
  field_of_view: z
    .union([view, z.array(view)])
    .optional()
    .describe("Its width, and a camera's height, rad. Default: all round; [1.5, 1] for a camera; 0.47 for a Range"),
  beams: z
    .union([beams, z.array(beams)])
    .optional()
    .describe("How many across, and a camera's rows. Default: 360; [48, 32] for a camera; 5 for a Range"),
  beam_width: z
    .number()
    .min(0)
    .max(1.5)
    .optional()
    .describe("Of each beam of a LaserScan, which reads the nearest thing across it, rad. Default: 0"),
  range_min: z.number().nonnegative().optional().describe("m. Default: 0.05; 0.1 for a camera; 0.02 for a Range"),
  range_max: z.number().positive().optional().describe("m. Default: 12; 6 for a camera; 4 for a Range"),
  stddev: z.number().nonnegative().optional().describe("The true noise of one range, m. Default: as described"),
  rate: z.number().positive().optional().describe("Its true rate, Hz. Default: as described"),
  latency: z.number().min(0).max(10).default(0).describe("From a message's stamp until it arrives, s"),
  strays: share.default(0).describe("The share of beams that return from thin air, as dust makes them"),
  dropouts: share.default(0).describe("The share of beams that give no reading"),
  fails_at: z.number().nonnegative().optional().describe("When it falls silent, s. Default: never"),
});

const zone = z.strictObject({
  sensor: z.string().describe("The sensor that behaves differently in this zone"),
  min: point.describe("The zone's lowest corner, m"),
  max: point.describe("The zone's highest corner, m"),
  stddev: sizes.optional().describe("The sensor's noise here, which each measurement reports"),
  rate: z.number().positive().optional().describe("The sensor's rate here, Hz"),
});

/** The world that `bcbf simulate` puts round the robot. The nodes ignore it. */
export const simulationSchema = z.strictObject({
  duration: z.number().positive().max(3600).default(30).describe("The length of a run, s"),
  runs: z.number().int().min(1).max(LIMITS.runs).default(200).describe("How many runs to make, unless --runs says"),
  compare: z
    .array(z.enum(SIMULATED_METHODS))
    .min(1)
    .default(["bcbf", "published", "state_cbf", "none"])
    .describe("The methods that `bcbf compare` sets side by side"),
  initial_state: z.array(z.number()).optional().describe("The mean of the start. Default: model.initial_state"),
  initial_variance: sizes.optional().describe("The variance of the start. Default: model.initial_variance"),
  operator: operator.optional().describe("Someone who pushes at the walls. The default, unless there is a goal"),
  goal: goal.optional().describe("A place to steer to, in ignorance of the safe set"),
  lqr: lqr.optional().describe("Steer to the goal by LQR. Without it, the robot is pushed there at full input"),
  wind: wind.optional().describe("A disturbance that the filter is not told"),
  delay: z.number().min(0).max(10).optional().describe("The true delay, s. Default: model.delay"),
  lag: z.number().nonnegative().optional().describe("The true lag, s. Default: model.lag"),
  process_noise: sizes.optional().describe("The true spectral density of the noise. Default: model.process_noise"),
  sensors: z.record(z.string(), trueSensor).default({}).describe("How sensors truly differ from their description"),
  world: z
    .record(z.string(), constraintSchema)
    .default({})
    .describe("Solid things, written as in safe_set. Scanners see them, and the filter is not told of them"),
  perception: z.record(z.string(), trueScanner).default({}).describe("What each sensor of `perception` is truly like"),
  people: peopleSchema.optional().describe("People, of whom a tracker tells the filter"),
  zones: z.record(z.string(), zone).default({}).describe("Boxes in which a sensor changes. The first match counts"),
  swarm: swarmSchema.optional().describe("Many such robots at once, which hear each other as peers"),
  land: z.boolean().default(false).describe("Land, as the Crazyflie bridge does, before the safe set empties"),
});

export type SimulationSettings = z.infer<typeof simulationSchema>;
