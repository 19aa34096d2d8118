import { z } from "zod";
import { MAX_THRUST } from "../../crazyflie/setpoint.ts";
import { BACKENDS } from "../../crazyflie/specs.ts";

const positive = z.number().positive();
const nonNegative = z.number().nonnegative();
const index = z.number().int().nonnegative();
const vector = z.array(z.number()).length(3);
export const hoverThrust = z.number().min(10_000).max(MAX_THRUST);

export const crazyflieSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[A-Za-z]\w*$/, "expected a letter, then letters, digits and underscores")
    .optional()
    .describe("the drone's name in crazyswarm2; default: the last part of the node's namespace, or else cf231"),
  sensing: z
    .enum(["mocap", "flow"])
    .default("mocap")
    .describe("mocap feeds the sensor named mocap; flow feeds those named flow, height and rest"),
  backend: z
    .enum(["auto", ...BACKENDS])
    .default("auto")
    .describe("crazyswarm2's backend, which sets the sign of pitch; auto tells them apart by their services"),
  hover_thrust: hoverThrust
    .default(42_000)
    .describe("a first guess, within 25 %, of the thrust that holds the drone's weight, counts"),
  floor_height: z.number().default(0).describe("z of the floor that the drone starts from and lands on, m"),
  takeoff_height: z.number().default(1).describe("z at which the filter takes over, m"),
  vertical_speed: z.number().min(0.1).max(1).default(0.4).describe("mean speed of takeoff and landing, m/s"),
  timeout: positive
    .max(5)
    .default(0.5)
    .describe("how long the bridge brakes without a command, a belief or a fix before it lands, s"),
  land_before_empty: nonNegative.default(8).describe("the bridge lands once time_to_empty falls below this, s"),
});

export const operatorSchema = z.strictObject({
  duration: positive.default(20).describe("how long the scripted operator flies before asking to land, s"),
  push: positive.default(1).describe("the acceleration that it asks for, m/s²"),
  turn_every: positive.default(4).describe("how long it pushes in one direction, s"),
});

export const gamepadSchema = z.strictObject({
  dead_man_button: index.default(4).describe("the sticks count only while this button is held"),
  takeoff_button: index.default(7).describe("takes off, if the dead-man button is held too"),
  land_button: index.default(6).describe("lands"),
  axes: z.array(index).length(3).default([4, 3, 1]).describe("the axes that move the drone along x, y and z"),
  speed: vector.default([1, 1, 0.5]).describe("speed along x, y and z at full stick; negative inverts an axis, m/s"),
});

export type OperatorSettings = z.output<typeof operatorSchema>;
