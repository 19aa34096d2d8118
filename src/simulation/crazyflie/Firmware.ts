import type { SimulatedCrazyflieSettings } from "../../config/schema/simulatedCrazyflie.ts";
import type { DroneRequest } from "../../crazyflie/DroneLink.ts";
import { SUPERVISOR } from "../../crazyflie/DroneStatus.ts";
import { mapAxes, type Triple } from "../../crazyflie/specs.ts";
import { type AttitudeTarget, G, RADIANS } from "./Airframe.ts";

/** What the drone believes about itself. */
export interface OnboardEstimate {
  position: Triple;
  velocity: Triple;
  /** Degrees, anticlockwise. */
  yaw: number;
}

interface Plan {
  lands: boolean;
  from: Triple;
  height: number;
  start: number;
  duration: number;
}

export const IDLE: AttitudeTarget = { roll: 0, pitch: 0, yawRate: 0, thrust: 0 };
/** s without a setpoint until the drone levels out, and until it stops its motors for good. */
const WATCHDOG = { level: 0.5, lock: 2 };
/** s that it still counts as flying after its motors stop. */
const STILL_FLYING = 2;
/** s on the floor after a flight until a Brushless disarms. */
const DISARMS_AFTER = 3;
/** The bits of the supervisor's state that tell how it is armed. */
const ARMING = { canBeArmed: 1, isAutomatic: 4 };
/** Of the position controller, which stands in for the firmware's PID. */
const GAINS = { position: 6, velocity: 4, integral: 3, yaw: 2 };
const MAX_TILT = 20;
const THRUST = { least: 1000, most: 60_000 };

/** The firmware's commander, supervisor and high-level planner, as far as a bridge can tell them from the real ones. */
export class Firmware {
  /** Until the drone is restarted. */
  isLocked = false;
  readonly #hoverThrust: number;
  readonly #lag: number;
  readonly #armingTime: number;
  #armedAt: number | undefined;
  #thrustLock = true;
  /** It outranks the planner until `notify_setpoints_stop`. */
  #streamed: { target: AttitudeTarget; at: number } | undefined;
  #plan: Plan | undefined;
  #integral: Triple = [0, 0, 0];
  #motorsRanAt = -Infinity;

  constructor({ hover_thrust, lag, arming_time }: SimulatedCrazyflieSettings) {
    this.#hoverThrust = hover_thrust;
    this.#lag = lag;
    this.#armingTime = arming_time;
    this.#armedAt = arming_time > 0 ? undefined : -Infinity;
  }

  receiveSetpoint(target: AttitudeTarget, now: number): void {
    if (target.thrust === 0) this.#thrustLock = false;
    const thrust = this.#thrustLock || target.thrust < THRUST.least ? 0 : Math.min(target.thrust, THRUST.most);
    this.#streamed = { target: { ...target, thrust }, at: now };
    this.#plan = undefined;
  }

  receiveRequest(request: DroneRequest, now: number, estimate: OnboardEstimate): void {
    if (request.service === "notify_setpoints_stop") this.#streamed = undefined;
    if (request.service === "arm") this.#armedAt ??= now;
    if (request.service !== "takeoff" && request.service !== "land") return;
    // The planner drops the request, and crazyswarm2 passes no word of that on.
    if (!this.#canFly(now)) return;
    const lands = request.service === "land";
    if (lands ? this.#plan?.lands : this.#plan) return;
    if (!this.#plan) this.#integral = [0, 0, 0];
    this.#plan = { lands, from: estimate.position, height: request.height, start: now, duration: request.duration };
  }

  supervisorInfo(now: number): number {
    if (this.isLocked) return SUPERVISOR.isLocked;
    if (this.#armedAt === undefined) return ARMING.canBeArmed;
    const armed = SUPERVISOR.isArmed | (this.#armingTime > 0 ? 0 : ARMING.isAutomatic);
    return armed | (this.#canFly(now) ? SUPERVISOR.canFly : 0) | (this.#isFlying(now) ? SUPERVISOR.isFlying : 0);
  }

  step(now: number, seconds: number, estimate: OnboardEstimate): AttitudeTarget {
    const target = this.#streamed ? this.#watch(this.#streamed, now) : this.#followPlan(now, seconds, estimate);
    const hasFlown = this.#armingTime > 0 && this.#motorsRanAt > (this.#armedAt ?? Infinity);
    if (hasFlown && now - this.#motorsRanAt > STILL_FLYING + DISARMS_AFTER) this.#armedAt = undefined;
    if (this.isLocked || !this.#canFly(now)) return IDLE;
    if (target.thrust > 0) this.#motorsRanAt = now;
    return target;
  }

  #canFly(now: number): boolean {
    return this.#armedAt !== undefined && now >= this.#armedAt + this.#armingTime;
  }

  #isFlying(now: number): boolean {
    return now - this.#motorsRanAt < STILL_FLYING;
  }

  #watch({ target, at }: { target: AttitudeTarget; at: number }, now: number): AttitudeTarget {
    if (now - at > WATCHDOG.lock && this.#isFlying(now)) this.isLocked = true;
    return now - at > WATCHDOG.level ? { ...IDLE, thrust: target.thrust } : target;
  }

  #followPlan(now: number, seconds: number, { position, velocity, yaw }: OnboardEstimate): AttitudeTarget {
    if (this.#plan?.lands && now >= this.#plan.start + this.#plan.duration) this.#plan = undefined;
    if (!this.#plan) return IDLE;
    const { from } = this.#plan;
    const [height, climb] = heightAlong(this.#plan, now);
    const [, , lift] = heightAlong(this.#plan, now + this.#lag);
    const error = mapAxes((i) => (i === 2 ? height : from[i]) - position[i]);
    this.#integral = mapAxes((i) => this.#integral[i] + seconds * error[i]);
    const [ax, ay, az] = mapAxes(
      (i) =>
        GAINS.position * error[i] +
        GAINS.velocity * ((i === 2 ? climb : 0) - velocity[i]) +
        GAINS.integral * this.#integral[i],
    );
    const [cos, sin] = [Math.cos(yaw * RADIANS), Math.sin(yaw * RADIANS)];
    const tilt = (acceleration: number): number => Math.max(-MAX_TILT, Math.min(MAX_TILT, acceleration / G / RADIANS));
    return {
      pitch: -tilt(ax * cos + ay * sin),
      roll: tilt(ax * sin - ay * cos),
      // Takeoff and landing turn the drone to yaw 0.
      yawRate: (-GAINS.yaw * Math.atan2(sin, cos)) / RADIANS,
      thrust: Math.max(THRUST.least, Math.min(THRUST.most, this.#hoverThrust * (1 + (az + lift) / G))),
    };
  }
}

/** Height and its two derivatives on the planner's polynomial of degree 7, which starts and ends at rest. */
function heightAlong({ from, height, start, duration }: Plan, now: number): Triple {
  if (!(now - start < duration)) return [height, 0, 0];
  const t = (now - start) / duration;
  const rise = height - from[2];
  return [
    from[2] + rise * t ** 4 * (35 - 84 * t + 70 * t ** 2 - 20 * t ** 3),
    (rise / duration) * 140 * (t * (1 - t)) ** 3,
    (rise / duration ** 2) * 420 * (t * (1 - t)) ** 2 * (1 - 2 * t),
  ];
}
