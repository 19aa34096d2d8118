import type { Warn } from "../estimation/specs.ts";
import type { DroneLink, DroneRequest } from "./DroneLink.ts";
import type { Trouble } from "./FlightWatch.ts";
import { MOTORS_OFF } from "./setpoint.ts";
import { mapAxes, ON_THE_FLOOR, type Triple } from "./specs.ts";
import { Takeoff, type TakeoffParts } from "./Takeoff.ts";

/** Each phase, and what `flight_status` calls it. */
const STATE_OF = {
  grounded: "grounded",
  /** Zero thrust opens the firmware's thrust lock. Without it, the first setpoint in the air would drop the drone. */
  unlocking: "taking_off",
  /** Nothing is sent, because a straggling setpoint would cancel the firmware's takeoff. */
  pausing: "taking_off",
  climbing: "taking_off",
  /** A hover on our own setpoints, which shows the thrust that it takes and whether the heading is right. */
  weighing: "taking_off",
  flying: "flying",
  /** The firmware plans its landing from rest, so momentum would carry the drone on towards a wall. */
  braking: "landing",
  /** The firmware comes straight down, so the drone first moves out from over what is below, or waits for it to go. */
  yielding: "landing",
  /** As `pausing`, before the firmware's landing. */
  draining: "landing",
  descending: "landing",
  /** Without mocap, or with a wrong heading, the firmware would fly away. So we stream this descent. */
  sinking: "landing",
  /** Thrust well under the weight, in case the floor is lower than reckoned. */
  settling: "landing",
} as const;
type Phase = keyof typeof STATE_OF;
export type FlightState = (typeof STATE_OF)[Phase];

/** s. */
const LASTS = {
  unlocking: 0.2,
  pausing: 0.1,
  weighing: 5,
  braking: 2,
  yielding: 5,
  draining: 0.06,
  settling: 0.7,
  motorsOff: 0.1,
};
/** s. What a firmware manoeuvre takes at least, what it is given to come to rest, and to reach its height at all. */
const MANOEUVRE = { least: 1.5, rest: 0.3, overdue: 2 };
/** s after which a manoeuvre is asked for again. If it is under way, that is refused; a cancelled one needs it. */
const REPEAT_AFTER = 0.3;
/** s. A Brushless drops every request to take off until its motors have spun up, which takes up to 2 s. */
const ARMING = 2.5;
/** m. */
const NEAR_FLOOR = 0.1;
/** m/s, at the floor and at most. Brisk, since the error of dead reckoning grows with the square of time. */
const SINKING_SPEED = { least: 0.4, most: 1.2 };
/** m/s at most, and 1/s, of a move to where the drone can land. */
const ASIDE = { speed: 0.4, gain: 2 };
/** m/s². */
const SETTLING_ACCELERATION = -1.5;

/** What the sequence needs to know at each step. */
export interface Situation {
  command: Triple;
  trouble: Trouble | undefined;
  /** The firmware has lost its position fix. */
  blind: boolean;
  /** Setpoints do the opposite of what they should, so braking would speed the drone up. */
  reversed: boolean;
  /** What is wrong with the heading, with which the firmware cannot hold its place. */
  headingFault: string | undefined;
  /** The firmware says that it cannot fly yet. */
  unarmed: boolean;
}

interface Options extends TakeoffParts {
  link: DroneLink;
  warn: Warn;
  onChange: (state: FlightState, reason: string) => void;
}

/** Takes a Crazyflie from the floor to streamed flight and back, in the order that its firmware demands. */
export class FlightSequence {
  reason = "the bridge started";
  readonly #options: Options;
  #phase: Phase = "grounded";
  #takeoff: Takeoff;
  #since = 0;
  /** s that the present climb or descent should take. */
  #duration = 0;
  #askedAt = 0;
  /** The requests for the present descent, until they have been repeated. */
  #toRepeat: readonly DroneRequest[] | undefined;
  /** m/s, away from walls and obstacles while sinking. */
  #retreat: Triple = [0, 0, 0];
  /** Where the drone is moving to, in order to land there. */
  #aside: Triple | undefined;

  constructor(options: Options) {
    this.#options = options;
    this.#takeoff = new Takeoff(options);
  }

  get state(): FlightState {
    return STATE_OF[this.#phase];
  }

  /** Whether the drone is still being tried out, so that it may not give the acceleration that it is sent. */
  get isWeighing(): boolean {
    return this.#phase === "weighing" && !this.#takeoff.isTriedOut;
  }

  /** Whether this landing can still keep off what is below. */
  get mayYield(): boolean {
    return this.#phase === "braking" || this.#phase === "yielding";
  }

  /** Whether the drone would come down by itself if the bridge were to end now. */
  get mayBeLeft(): boolean {
    return this.#phase === "grounded" || (this.#phase === "descending" && !this.#toRepeat);
  }

  /** The caller has checked that the drone stands on the floor: this begins by stopping the motors. */
  takeOff(now: number): void {
    this.#takeoff = new Takeoff(this.#options);
    this.#options.thrust.doubt();
    this.#enter("unlocking", now, "takeoff was asked for");
  }

  /** From `grounded`, it lands a drone that was left in the air. */
  land(now: number, reason: string): void {
    if (this.state === "landing") return;
    if (this.#phase === "unlocking" || this.#phase === "pausing") this.#enter("grounded", now, reason);
    else this.#enter(this.#phase === "flying" ? "braking" : "draining", now, reason);
  }

  /** Call it once for each stream period. Returns the acceleration to stream, if there is one. */
  step(now: number, situation: Situation): Triple | undefined {
    const { link, motion } = this.#options;
    const { trouble } = situation;
    this.#watchForMishap(now, situation);
    if (trouble?.land && (this.state === "flying" || this.state === "taking_off")) this.land(now, trouble.reason);
    const elapsed = now - this.#since;
    if (this.#toRepeat && elapsed >= REPEAT_AFTER) {
      link.call(this.#toRepeat);
      this.#toRepeat = undefined;
    }

    switch (this.#phase) {
      case "grounded":
        return undefined;
      case "unlocking":
        link.send(MOTORS_OFF);
        if (elapsed >= LASTS.unlocking) this.#enter("pausing", now);
        return undefined;
      case "pausing":
        if (elapsed >= LASTS.pausing) this.#startClimb(now);
        return undefined;
      case "climbing":
        this.#climb(now, situation);
        return undefined;
      case "weighing":
        return this.#weigh(now, trouble);
      case "flying":
        return trouble ? motion.braking() : situation.command;
      case "braking":
        return this.#brake(now, situation);
      case "yielding":
        return this.#yield(now, situation);
      case "draining":
        if (elapsed >= LASTS.draining) this.#startDescent(now);
        return undefined;
      case "descending":
        if (elapsed >= REPEAT_AFTER + this.#duration + MANOEUVRE.rest) this.#enter("grounded", now);
        return undefined;
      case "sinking":
        return this.#sink(now, situation);
      case "settling":
        return this.#settle(now);
    }
  }

  /** Ends a takeoff that goes astray, and a flight that has met the floor. */
  #watchForMishap(now: number, { headingFault, blind, reversed }: Situation): void {
    const { motion, settings, thrust } = this.#options;
    if (blind) return;
    const isStreamed = this.#phase === "weighing" || this.#phase === "flying" || this.mayYield;
    if (isStreamed && motion.position[2] < settings.floor_height + ON_THE_FLOOR) {
      const suspects = "check crazyflie.hover_thrust, crazyflie.floor_height and the bottom of the safe set";
      const cause = this.state === "landing" ? this.reason : (thrust.fault ?? thrust.suddenChange ?? suspects);
      this.#enter("settling", now, `the drone crashed on the floor: ${cause}`);
    } else if (!reversed && (this.#phase === "climbing" || this.#phase === "weighing")) {
      const reason = headingFault ?? this.#takeoff.whyAstray(now);
      if (reason !== undefined) this.#startSinking(now, reason);
    } else if (headingFault !== undefined && this.state === "landing") {
      if (this.#phase === "descending") this.#startSinking(now);
      this.reason = headingFault;
    }
  }

  #startClimb(now: number): void {
    this.#duration = this.#timeToReach(this.#options.settings.takeoff_height);
    this.#enter("climbing", now);
    this.#askToClimb(now);
  }

  #askToClimb(now: number): void {
    const { link, settings } = this.#options;
    this.#askedAt = now;
    link.call([
      { service: "notify_setpoints_stop" },
      { service: "arm" },
      { service: "takeoff", height: settings.takeoff_height, duration: this.#duration },
    ]);
  }

  #climb(now: number, { trouble, unarmed }: Situation): void {
    const elapsed = now - this.#since;
    const isWaiting = !this.#takeoff.hasLifted && elapsed < ARMING + REPEAT_AFTER;
    if (isWaiting && now - this.#askedAt >= REPEAT_AFTER) this.#askToClimb(now);
    if (!trouble && elapsed >= this.#duration && this.#takeoff.hasLifted && this.#takeoff.hasArrived) {
      this.#enter("weighing", now);
    } else if (elapsed > ARMING + this.#duration + MANOEUVRE.overdue) {
      const height = this.#options.motion.position[2].toFixed(2);
      const failure = unarmed ? "the firmware did not arm" : `the takeoff ended at ${height} m, not at takeoff_height`;
      this.land(now, trouble?.reason ?? failure);
    }
  }

  #weigh(now: number, trouble: Trouble | undefined): Triple {
    const { thrust } = this.#options;
    const elapsed = now - this.#since;
    const hover = `hovering takes a thrust of ${Math.round(thrust.counts)} counts`;
    const isSteady = this.#takeoff.isSteady(elapsed);
    if (thrust.fault !== undefined && elapsed > LASTS.weighing / 2) this.land(now, thrust.fault);
    else if (isSteady && !trouble && !thrust.fault) this.#enter("flying", now, `the safety filter took over; ${hover}`);
    else if (elapsed > LASTS.weighing) this.land(now, trouble?.reason ?? `the hover did not settle, though ${hover}`);
    return this.#takeoff.hover(elapsed);
  }

  #brake(now: number, { blind, reversed }: Situation): Triple {
    const { motion } = this.#options;
    if (reversed) {
      this.#enter("draining", now);
      return [0, 0, 0];
    }
    if (blind) this.#startSinking(now);
    else if (motion.isStill || now - this.#since >= LASTS.braking) {
      this.#aside = undefined;
      this.#enter(this.#below(motion.position, now) === undefined ? "draining" : "yielding", now);
    }
    return motion.braking();
  }

  #yield(now: number, situation: Situation): Triple {
    if (situation.blind || situation.reversed) return this.#brake(now, situation);
    const { motion, settings, surroundings, warn } = this.#options;
    const { position } = motion;
    const below = this.#below(position, now);
    // A battery does not wait, and a drone that falls does more harm than one that lands.
    const isOverdue = now - this.#since >= LASTS.yielding;
    if (isOverdue && below !== undefined) warn("landing overdue", `Landing over ${below}: there is no clear place.`);
    else if (below !== undefined) warn("landing", `The landing waits until the drone is clear of ${below}.`);
    if (isOverdue || (below === undefined && motion.isStill)) this.#enter("draining", now);

    const isTaken = !this.#aside || this.#below(this.#aside, now) !== undefined;
    if (isTaken && below !== undefined && now - this.#askedAt >= REPEAT_AFTER) {
      this.#askedAt = now;
      this.#aside = surroundings.placeToLand(position, settings.floor_height, now);
    }
    const aside = this.#aside ?? position;
    const way = mapAxes((i) => aside[i] - position[i]);
    const gain = Math.min(ASIDE.gain, ASIDE.speed / Math.hypot(...way));
    return motion.braking(mapAxes((i) => gain * way[i]));
  }

  #below(position: Triple, now: number): string | undefined {
    return this.#options.surroundings.below(position, this.#options.settings.floor_height, now);
  }

  #startSinking(now: number, reason = this.reason): void {
    const { motion, settings, surroundings } = this.#options;
    const [x, y, z] = motion.position;
    const retreat = surroundings.retreatFrom([x, y, settings.takeoff_height], now);
    this.#duration = 1 + (z - settings.floor_height) / SINKING_SPEED.most / 2;
    this.#retreat = mapAxes((i) => retreat[i] / this.#duration);
    this.#enter("sinking", now, reason);
  }

  #sink(now: number, { reversed, blind }: Situation): Triple {
    if (reversed && !blind) this.#enter("draining", now);
    const { motion, settings } = this.#options;
    const height = motion.position[2] - settings.floor_height;
    // With a fix again, a drone that has come down on a table would otherwise sink for ever.
    if (height < NEAR_FLOOR || now - this.#since > 2 * this.#duration + MANOEUVRE.overdue) this.#enter("settling", now);
    const speed = Math.min(SINKING_SPEED.most, SINKING_SPEED.least + height);
    return motion.braking([this.#retreat[0], this.#retreat[1], -speed]);
  }

  #startDescent(now: number): void {
    this.#duration = this.#timeToReach(this.#options.settings.floor_height);
    const land = { service: "land", height: this.#options.settings.floor_height, duration: this.#duration } as const;
    // Once notified, a planner with no plan stops the motors. So it is given its plan first.
    const requests = [land, { service: "notify_setpoints_stop" }, land] as const;
    this.#enter("descending", now);
    this.#options.link.call(requests);
    this.#toRepeat = requests;
  }

  #settle(now: number): Triple | undefined {
    const { link, motion } = this.#options;
    const overrun = now - this.#since - LASTS.settling;
    if (overrun < 0) {
      const [ax, ay] = motion.braking();
      return [ax, ay, SETTLING_ACCELERATION];
    }
    if (overrun < LASTS.motorsOff) link.send(MOTORS_OFF);
    else if (overrun >= LASTS.motorsOff + LASTS.draining) {
      // Otherwise the firmware takes the silence for a lost link, and locks.
      link.call([{ service: "notify_setpoints_stop" }]);
      this.#enter("grounded", now);
    }
    return undefined;
  }

  #timeToReach(height: number): number {
    const { motion, settings } = this.#options;
    return Math.max(MANOEUVRE.least, Math.abs(height - motion.position[2]) / settings.vertical_speed);
  }

  #enter(phase: Phase, now: number, reason = this.reason): void {
    const before = this.state;
    this.#phase = phase;
    this.#since = now;
    this.#toRepeat = undefined;
    this.reason = reason;
    if (this.state !== before) this.#options.onChange(this.state, reason);
  }
}
