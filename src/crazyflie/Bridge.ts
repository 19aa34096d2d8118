import type { Measurement, Warn } from "../estimation/specs.ts";
import type { Quaternion } from "../geometry/rotations.ts";
import type { Model } from "../model/Model.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { ALONE, type Company } from "./Airspace.ts";
import { type Attitude, attitudeOf } from "./attitudeOf.ts";
import { checkDrone } from "./checkDrone.ts";
import type { DroneLink } from "./DroneLink.ts";
import { DroneSensors, type FlowLog, type MocapFrame, type Readings } from "./DroneSensors.ts";
import { canFly, type DroneStatus, faultOf, isAirborne } from "./DroneStatus.ts";
import { FlightSequence, type FlightState } from "./FlightSequence.ts";
import { type FilterReport, FlightWatch, type Trouble } from "./FlightWatch.ts";
import { HeadingCheck } from "./HeadingCheck.ts";
import { HoverThrust } from "./HoverThrust.ts";
import { MotionTracker } from "./MotionTracker.ts";
import { setpointFor, tiltFor } from "./setpoint.ts";
import { AIRBORNE, type Backend, type CrazyflieSettings, mapAxes, ON_THE_FLOOR, type Triple } from "./specs.ts";
import { Surroundings } from "./Surroundings.ts";
import { TiltCheck } from "./TiltCheck.ts";

export interface BridgeOptions {
  model: Model;
  /** The caller keeps its obstacles up to date. */
  safeSet: SafeSet;
  company?: Company;
  settings: CrazyflieSettings;
  /** The drone's, in crazyswarm2. */
  name: string;
  frame: string;
  /** Hz, of the safety filter. */
  commandRate: number;
  /** The share of the input limits that the filter plans to brake with. */
  brakingShare: number;
  link: DroneLink;
  warn: Warn;
  onChange: (state: FlightState, reason: string) => void;
}

/** As std_srvs/Trigger answers. */
export interface Answer {
  success: boolean;
  message: string;
}

export const LANDING_REQUESTED = "landing was asked for";

/** s. While the bridge itself is stalled it hears nothing, so no more than this of one step counts as silence. */
const LONGEST_STEP = 0.04;
/** s. How long a heading and the drone's own status hold. crazyswarm2 sends them at 10 Hz and 1 Hz by default. */
const HOLDS = { heading: 2, status: 3 };
/** s of flight that a takeoff must be good for, the climb included. */
const SHORTEST_FLIGHT = 5;
/** s. Nodes that have just started are slow, and have not yet discovered everything. */
const SETTLED = 2;

/** All that `crazyflie_bridge` decides, without ROS. Times are in s, on a clock that never goes back. */
export class Bridge {
  readonly sequence: FlightSequence;
  readonly #options: BridgeOptions;
  readonly #sensors: DroneSensors;
  readonly #watch: FlightWatch;
  readonly #motion: MotionTracker;
  readonly #surroundings: Surroundings;
  readonly #thrust: HoverThrust;
  readonly #tilt = new TiltCheck();
  #headingCheck = new HeadingCheck();
  #onboardAttitude: Attitude | undefined;
  /** Whether the filter has taken over since the last takeoff. */
  #hasFlown = false;
  /** The time that the bridge has been awake for. */
  #awake = 0;
  #lastStep = Infinity;
  #troubledAt = 0;
  /** Known while setpoints are streamed. */
  #backend: Backend | undefined;
  #command: Triple = [0, 0, 0];
  #heading = { angle: 0, at: -Infinity };
  #measuredHeadingAt = -Infinity;
  #status: { message?: DroneStatus; at: number } = { at: -Infinity };

  constructor(options: BridgeOptions) {
    const { model, settings } = options;
    checkDrone(model, settings);
    this.#options = options;
    this.#sensors = new DroneSensors({ ...options, sensing: settings.sensing });
    const fixRate = model.sensors.find((sensor) => sensor.name === settings.sensing)?.rate ?? Infinity;
    this.#watch = new FlightWatch(settings, { fix: fixRate, command: options.commandRate });
    this.#motion = new MotionTracker(model);
    this.#surroundings = new Surroundings(model, options.safeSet, options.company ?? ALONE);
    this.#thrust = new HoverThrust(model, settings.hover_thrust, options.brakingShare);
    const parts = { motion: this.#motion, surroundings: this.#surroundings, thrust: this.#thrust };
    this.sequence = new FlightSequence({ ...options, ...parts });
  }

  onMocap(frame: MocapFrame, stamp: number, now: number): Measurement[] {
    return this.#take(this.#sensors.readMocap(frame, stamp, now), now);
  }

  onFlow(log: FlowLog, stamp: number, now: number): Measurement[] {
    return this.#take(this.#sensors.readFlow(log, stamp, now, this.sequence.state), now);
  }

  onOnboardPose(orientation: Quaternion): void {
    const attitude = attitudeOf(orientation);
    if (!attitude) return;
    this.#onboardAttitude = attitude;
    if (this.#awake - this.#measuredHeadingAt > LONGEST_STEP)
      this.#heading = { angle: attitude.heading, at: this.#awake };
    const isSteered = this.#backend !== undefined && this.sequence.state !== "landing";
    const expected = isSteered ? tiltFor(this.#motion.acceleration, this.#heading.angle) : undefined;
    this.#tilt.compare(this.#awake, expected, attitude);
  }

  onDroneStatus(message: DroneStatus): void {
    this.#status = { message, at: this.#awake };
  }

  /** A command that is not finite counts as none. */
  onCommand(acceleration: ArrayLike<number>): void {
    const command = mapAxes((i) => acceleration[i]);
    if (!command.every(Number.isFinite)) return;
    this.#command = command;
    this.#watch.heardCommand(this.#awake);
  }

  onFilterReport(report: FilterReport): void {
    this.#watch.heardStatus(this.#awake, report);
  }

  takeOff(now: number): Answer {
    const refusal = this.whyNoTakeoff(now);
    if (refusal !== undefined) return { success: false, message: `Takeoff refused: ${refusal}.` };
    this.#headingCheck = new HeadingCheck();
    this.#hasFlown = false;
    this.sequence.takeOff(now);
    return { success: true, message: "Taking off." };
  }

  land(now: number, reason: string): Answer {
    if (this.sequence.state === "grounded" && !this.#isInTheAir) return { success: true, message: "Already landed." };
    this.sequence.land(now, reason);
    const below = this.#surroundings.below(this.#motion.position, this.#options.settings.floor_height, now);
    const yields = below !== undefined && this.sequence.mayYield;
    return { success: true, message: yields ? `Landing, once clear of ${below}.` : "Landing." };
  }

  /** Call it once for each stream period. Returns the acceleration that it sent, if the drone can be expected to give it. */
  step(now: number): Triple | undefined {
    const { settings } = this.#options;
    this.#awake += Math.max(0, Math.min(LONGEST_STEP, now - this.#lastStep));
    this.#lastStep = now;
    this.#motion.update(now);

    const trouble = this.trouble();
    if (trouble?.land) this.#troubledAt = this.#awake;
    this.#checkHeading();
    const wanted = this.sequence.step(now, {
      command: this.#command,
      trouble,
      // With flow it is only our log that has stopped: the firmware still has its deck.
      blind: settings.sensing === "mocap" && this.#watch.fixTrouble(this.#awake)?.land === true,
      reversed: this.#tilt.reversed !== undefined,
      headingFault: this.#headingCheck.fault,
      unarmed: this.#freshStatus !== undefined && !canFly(this.#freshStatus),
    });
    const sent = wanted && this.#send(wanted);
    this.#thrust.command(now, this.#height > ON_THE_FLOOR ? sent : undefined);
    // An estimator that was told of these would take the error of the first guess for a lasting disturbance.
    const isTrue = !this.sequence.isWeighing;
    this.#motion.command(now, sent, isTrue);
    if (!sent) this.#backend = undefined;
    return isTrue ? sent : undefined;
  }

  /** Why the drone may not follow the filter now. */
  trouble(spare = 0): Trouble | undefined {
    const watched = this.#watch.trouble(this.#awake, spare);
    const reason = watched?.land ? undefined : this.#droneFault();
    return reason === undefined ? watched : { reason, land: true };
  }

  whyNoTakeoff(now: number): string | undefined {
    const { settings, link } = this.#options;
    if (this.sequence.state !== "grounded") return `the drone is ${this.sequence.state.replace("_", " ")}`;
    const reason = this.trouble(SHORTEST_FLIGHT)?.reason ?? link.whyNotReady();
    if (reason !== undefined) return reason;
    if (settings.backend === "cpp" && link.apparentBackend() === "cflib") {
      return "crazyflie.backend is cpp, but the server offers add_logging, as only cflib does";
    }
    if (this.#isInTheAir) {
      return `the drone seems to be in the air, ${this.#height.toFixed(2)} m above crazyflie.floor_height`;
    }
    if (this.#freshStatus && isAirborne(this.#freshStatus)) return "the firmware says that the drone is still flying";
    const inTheWay = this.#surroundings.whyNoClimb(this.#motion.position, settings.takeoff_height, now);
    if (inTheWay !== undefined) return inTheWay;
    const isSettled = this.#awake - this.#troubledAt >= SETTLED;
    return isSettled ? undefined : `sensing and the safety filter have not yet run for ${SETTLED} s without a gap`;
  }

  #send(wanted: Triple): Triple {
    const { settings, link } = this.#options;
    const thrust = this.#thrust;
    // As late as can be, so that discovery has had the whole climb to show the server's services.
    this.#backend ??= settings.backend === "auto" ? link.apparentBackend() : settings.backend;
    if (this.sequence.state === "flying") {
      this.#hasFlown = true;
      thrust.follow();
    } else if (!this.#hasFlown || thrust.hasJumped) thrust.learn();
    const sent = thrust.limit(wanted);
    const heading = this.#heading.angle + this.#headingCheck.error;
    link.send(setpointFor(sent, { heading, backend: this.#backend, hoverThrust: thrust.counts }));
    return sent;
  }

  /** On flow there is nothing to compare: the drone measures its motion by the same heading that it steers by. */
  #checkHeading(): void {
    const isTrying =
      this.#options.settings.sensing === "mocap" && this.sequence.state !== "grounded" && !this.#hasFlown;
    if (isTrying && this.#onboardAttitude && !this.#watch.fixTrouble(this.#awake)) {
      this.#headingCheck.compare(this.#motion.position, this.#onboardAttitude, this.#heading.angle);
    }
  }

  #take({ measurements, fix }: Readings, now: number): Measurement[] {
    for (const measurement of measurements) {
      this.#motion.measure(measurement, now);
      this.#thrust.measure(measurement, now);
    }
    // A takeoff has to pass through the heights at which flow is not trusted.
    if (fix || (measurements.length > 0 && this.sequence.state === "taking_off")) this.#watch.heardFix(this.#awake);
    if (measurements.length > 0 && this.#sensors.heading !== undefined) {
      this.#heading = { angle: this.#sensors.heading, at: this.#awake };
      this.#measuredHeadingAt = this.#awake;
    }
    return measurements;
  }

  #droneFault(): string | undefined {
    if (this.#tilt.reversed) {
      return `the drone's ${this.#tilt.reversed} opposes the command: check crazyflie.backend, then restart the bridge`;
    }
    if (this.#awake - this.#heading.at > HOLDS.heading) {
      return `no heading from mocap, and no onboard pose on /${this.#options.name}/pose`;
    }
    const reported = this.#freshStatus && faultOf(this.#freshStatus);
    return reported ?? (this.sequence.state === "flying" ? this.#thrust.fault : undefined);
  }

  get #freshStatus(): DroneStatus | undefined {
    return this.#awake - this.#status.at <= HOLDS.status ? this.#status.message : undefined;
  }

  /** m above the floor. */
  get #height(): number {
    return this.#motion.position[2] - this.#options.settings.floor_height;
  }

  get #isInTheAir(): boolean {
    const isSeen = !this.#watch.fixTrouble(this.#awake);
    return isSeen && this.#height > AIRBORNE;
  }
}
