import { z } from "zod";
import { BACKENDS } from "../../crazyflie/specs.ts";
import { hoverThrust } from "./crazyflie.ts";

const nonNegative = z.number().nonnegative();
const vector = z.array(z.number()).length(3);

export const simulatedCrazyflieSchema = z.strictObject({
  backend: z.enum(BACKENDS).default("cpp").describe("the crazyswarm2 backend to behave as"),
  start: vector.default([0, 0, 0]).describe("where the drone stands, and so the height of the floor, m"),
  heading: z.number().default(0).describe("the heading that it starts with, rad"),
  heading_error: z.number().default(0).describe("the heading that its firmware believes, less the true one, rad"),
  arming_time: nonNegative
    .default(0)
    .describe("how long its motors spin up after arming, as on a Brushless; 0 arms by itself, s"),
  hover_thrust: hoverThrust.default(42_500).describe("the thrust that truly holds its weight, counts"),
  thrust_loss: nonNegative
    .lt(1)
    .default(0)
    .describe("the share of its thrust that the battery loses in each minute of flight"),
  delay: nonNegative.max(1).default(0.04).describe("from a setpoint's arrival until it starts to act, s"),
  lag: z.number().positive().default(0.12).describe("time constant with which attitude and thrust then follow it, s"),
  drag: nonNegative.max(10).default(0.45).describe("horizontal deceleration for each m/s of speed, 1/s"),
  wind: vector.default([0.15, -0.1, 0]).describe("steady push of the air, m/s²"),
  turbulence: nonNegative.default(0.05).describe("standard deviation of the push about that, m/s²"),
  mocap_noise: nonNegative.default(0.002).describe("standard deviation of each mocap coordinate, m"),
  single_marker: z.boolean().default(true).describe("whether mocap gives NaN for orientation, as by default it does"),
  flow_noise: nonNegative.default(0.02).describe("standard deviation of the white error of onboard velocity, m/s"),
  flow_bias: nonNegative.default(0.03).describe("standard deviation of its error that lasts about a second, m/s"),
  flow_scale: z.number().positive().default(0.95).describe("the onboard speed on flow, as a share of the true one"),
  flow_lag: nonNegative.default(0.03).describe("time constant with which it follows the true one in a manoeuvre, s"),
  multiranger: z.boolean().default(false).describe("whether it has a Multi-ranger deck, which sees simulation.world"),
  floor_step: z
    .strictObject({
      beyond_x: z.number().default(1).describe("the step covers the floor from this x on, m"),
      height: z.number().default(0).describe("how much higher the floor is there, m"),
    })
    .prefault({})
    .describe("a step in the floor, such as a table"),
  seed: z.number().int().nonnegative().default(1).describe("seed of the noise and the turbulence"),
});

export const simulatedSwarmSchema = z.strictObject({
  names: z
    .array(z.string().regex(/^[A-Za-z]\w*$/, "expected a letter, then letters, digits and underscores"))
    .default([])
    .describe("the namespace of each drone's nodes"),
  starts: z.array(z.number()).default([]).describe("x, y and z of where each drone stands, one after another, m"),
  swaps: z.number().int().positive().default(2).describe("how often the drones cross to the opposite side"),
  patience: z.number().positive().default(30).describe("how long a swap may take before the next begins, s"),
  report: z.boolean().default(false).describe("whether to print the true positions and each event, as lines of JSON"),
});

export type SimulatedCrazyflieSettings = z.output<typeof simulatedCrazyflieSchema>;
