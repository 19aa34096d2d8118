import type { Model } from "../model/Model.ts";
import { type Backend, mapAxes, type Triple } from "./specs.ts";

export const GRAVITY = 9.81;
/** Counts. The servers cap thrust here, but one of them only after narrowing it to 16 bits. */
export const MAX_THRUST = 60_000;
/** Counts. Older firmware stops the motors below 11650, and attitude control with them. */
const MIN_THRUST = 12_000;
const DEGREES = 180 / Math.PI;

/** crazyswarm2's `cmd_vel_legacy`: a Twist that holds no velocity. */
export interface Setpoint {
  /** Pitch and roll in degrees, and thrust in counts. */
  linear: { x: number; y: number; z: number };
  /** z is the yaw rate, clockwise, in degrees a second. */
  angular: { x: number; y: number; z: number };
}

/** Stops the motors. The first one after boot also opens the firmware's thrust lock. */
export const MOTORS_OFF: Setpoint = { linear: { x: 0, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };

/** In rad, right-handed as in REP 103: positive pitch is nose down, and positive roll is right side down. */
export interface Tilt {
  roll: number;
  pitch: number;
}

/** The tilt that points the thrust of a drone with this heading along a world acceleration plus gravity. */
export function tiltFor([ax, ay, az]: Triple, heading: number): Tilt {
  const forward = ax * Math.cos(heading) + ay * Math.sin(heading);
  const left = ay * Math.cos(heading) - ax * Math.sin(heading);
  const up = az + GRAVITY;
  return { pitch: Math.atan2(forward, up), roll: Math.atan2(-left, Math.hypot(forward, up)) };
}

/** The counts that a world acceleration takes, whether or not the motors can give them. */
export function thrustFor([ax, ay, az]: Triple, hoverThrust: number): number {
  return (hoverThrust * Math.hypot(ax, ay, az + GRAVITY)) / GRAVITY;
}

/** The acceleration, within this share of the input limits, that takes the most thrust. */
export function hardestInput({ inputMin, inputMax }: Model, share = 1): Triple {
  return mapAxes((i) => share * (i === 2 ? inputMax[i] : Math.max(-inputMin[i], inputMax[i])));
}

/** The setpoint that gives a finite world acceleration, short of free fall, and holds the heading. */
export function setpointFor(
  acceleration: Triple,
  drone: { heading: number; backend: Backend; hoverThrust: number },
): Setpoint {
  const { roll, pitch } = tiltFor(acceleration, drone.heading);
  const thrust = Math.min(MAX_THRUST, Math.max(MIN_THRUST, thrustFor(acceleration, drone.hoverThrust)));
  // Both servers negate pitch on its way to the firmware, and cflib's library negates it once more.
  const pitchSign = drone.backend === "cpp" ? 1 : -1;
  return { linear: { x: pitchSign * pitch * DEGREES, y: roll * DEGREES, z: thrust }, angular: MOTORS_OFF.angular };
}
