import type { SimulatedCrazyflieSettings } from "../../config/schema/simulatedCrazyflie.ts";
import { mapAxes, type Triple } from "../../crazyflie/specs.ts";
import type { Quaternion } from "../../geometry/rotations.ts";

/** What the firmware's attitude loop is asked for, in the firmware's own signs and units. */
export interface AttitudeTarget {
  /** Degrees, right side down. */
  roll: number;
  /** Degrees, nose up. */
  pitch: number;
  /** Degrees a second, anticlockwise. */
  yawRate: number;
  /** Counts. */
  thrust: number;
}

export const G = 9.81;
export const RADIANS = Math.PI / 180;

/** The body of the simulated drone. It shares no maths with the bridge, so a wrong sign there shows here. */
export class Airframe {
  position: Triple;
  velocity: Triple = [0, 0, 0];
  /** Degrees, anticlockwise. */
  yaw: number;
  /** m/s. The fastest that it has met the floor. */
  hardestTouchdown = 0;
  readonly #settings: SimulatedCrazyflieSettings;
  readonly #actual = { roll: 0, pitch: 0, thrust: 0 };
  #minutesFlown = 0;

  constructor(settings: SimulatedCrazyflieSettings) {
    this.#settings = settings;
    this.position = mapAxes((i) => settings.start[i]);
    this.position = [this.position[0], this.position[1], this.floor];
    this.yaw = settings.heading / RADIANS;
  }

  /** m. The z of whatever is below it. */
  get floor(): number {
    const { start, floor_step } = this.#settings;
    return start[2] + (this.position[0] >= floor_step.beyond_x ? floor_step.height : 0);
  }

  get height(): number {
    return this.position[2] - this.floor;
  }

  /** Body to world. */
  get orientation(): Quaternion {
    return this.orientationAt(this.yaw);
  }

  /** Body to world, if its heading were `yaw` degrees. */
  orientationAt(yaw: number): Quaternion {
    const { roll, pitch } = this.#actual;
    return multiply(multiply(turn("z", yaw), turn("y", -pitch)), turn("x", roll));
  }

  /** The direction of thrust, in the world frame. */
  get up(): Triple {
    const q = this.orientation;
    const { x, y, z } = multiply(multiply(q, { x: 0, y: 0, z: 1, w: 0 }), { x: -q.x, y: -q.y, z: -q.z, w: q.w });
    return [x, y, z];
  }

  /** `wind` is in m/s². */
  step(seconds: number, target: AttitudeTarget, wind: Triple): void {
    const { lag, hover_thrust, thrust_loss, drag } = this.#settings;
    const share = 1 - Math.exp(-seconds / lag);
    for (const key of ["roll", "pitch", "thrust"] as const) {
      this.#actual[key] += share * (target[key] - this.#actual[key]);
    }
    const lift = (G * this.#actual.thrust * (1 - thrust_loss) ** this.#minutesFlown) / hover_thrust;
    const { up, velocity, position, floor } = this;
    const acceleration = mapAxes((i) => lift * up[i] + wind[i] - (i === 2 ? G : drag * velocity[i]));
    const next = mapAxes((i) => position[i] + seconds * (velocity[i] + (seconds * acceleration[i]) / 2));
    if (next[2] > floor) {
      this.#minutesFlown += seconds / 60;
      this.position = next;
      this.velocity = mapAxes((i) => velocity[i] + seconds * acceleration[i]);
      this.yaw += seconds * target.yawRate;
    } else {
      this.hardestTouchdown = Math.max(this.hardestTouchdown, -velocity[2]);
      this.position = [position[0], position[1], floor];
      this.velocity = [0, 0, 0];
    }
  }
}

function turn(axis: "x" | "y" | "z", degrees: number): Quaternion {
  const half = (degrees * RADIANS) / 2;
  return { x: 0, y: 0, z: 0, w: Math.cos(half), [axis]: Math.sin(half) };
}

function multiply(a: Quaternion, b: Quaternion): Quaternion {
  return {
    x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
    y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
    z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
    w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
  };
}
