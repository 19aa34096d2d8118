import type { HoverThrust } from "./HoverThrust.ts";
import type { MotionTracker } from "./MotionTracker.ts";
import type { CrazyflieSettings, Triple } from "./specs.ts";
import type { Surroundings } from "./Surroundings.ts";

/** m. How far from its start a takeoff may drift, how near its height it must end, and what counts as off the floor. */
const DISTANCE = { stray: 0.6, arrived: 0.25, lifted: 0.1 };
/** m/s. */
const LEVELLED_OFF = 0.15;
/** m/s². What an abort is counted on to brake with. */
const BRAKING = 2;
/** 1/s² and 1/s, of the hover's height. */
const GAINS = { height: 4, climb: 3.5 };
/** m/s² and s. One small sway along x shows which way a tilt takes the drone. */
const SWAY = { size: 1.2, lasts: 1.2 };
/** s. Any speed at the hand-over would carry the drone on. Meanwhile the estimators learn the wind. */
const STEADYING = 1;

export interface TakeoffParts {
  settings: CrazyflieSettings;
  motion: MotionTracker;
  surroundings: Surroundings;
  thrust: HoverThrust;
}

/** One takeoff: how far it has come, whether it is going astray, and the hover in which the drone is tried out. */
export class Takeoff {
  readonly #parts: TakeoffParts;
  readonly #start: Triple;
  #triedOutAfter = Infinity;

  constructor(parts: TakeoffParts) {
    this.#parts = parts;
    this.#start = parts.motion.position;
  }

  get hasLifted(): boolean {
    return this.#parts.motion.position[2] > this.#start[2] + DISTANCE.lifted;
  }

  get hasArrived(): boolean {
    const { settings, thrust } = this.#parts;
    const { height, climb } = thrust.estimator;
    return Math.abs(height - settings.takeoff_height) < DISTANCE.arrived && Math.abs(climb) < LEVELLED_OFF;
  }

  /** Whether the hover has shown the thrust and the heading, and is now only coming to rest. */
  get isTriedOut(): boolean {
    return this.#triedOutAfter < Infinity;
  }

  /** Whether the filter may take over, after this many seconds of `hover`. */
  isSteady(elapsed: number): boolean {
    return elapsed >= this.#triedOutAfter + STEADYING && this.hasArrived;
  }

  /** The acceleration that holds the drone above its start. */
  hover(elapsed: number): Triple {
    const { settings, motion, thrust } = this.#parts;
    const { height, climb } = thrust.estimator;
    if (elapsed >= SWAY.lasts && thrust.isKnown) this.#triedOutAfter = Math.min(this.#triedOutAfter, elapsed);
    const [ax, ay] = this.isTriedOut ? motion.braking() : motion.holding(this.#start);
    const sways = settings.sensing === "mocap" && elapsed < SWAY.lasts;
    const sway = sways ? SWAY.size * Math.sin((2 * Math.PI * elapsed) / SWAY.lasts) : 0;
    return [ax + sway, ay, GAINS.height * (settings.takeoff_height - height) - GAINS.climb * climb];
  }

  /** Why it must be given up while the drone can still stop. It starts below the safe set, so that does not count. */
  whyAstray(now: number): string | undefined {
    const { settings, motion, surroundings } = this.#parts;
    if (!this.hasLifted) return undefined;
    const [x, y] = motion.restingPlace(BRAKING);
    const height = Math.max(motion.position[2], settings.takeoff_height);
    const advice = "check the heading that it was switched on with, and for wind";
    if (!(surroundings.clearance([x, y, height], now) > 0)) {
      return `the takeoff was about to leave the safe set: give the drone more room, and ${advice}`;
    }
    const drift = Math.hypot(x - this.#start[0], y - this.#start[1]);
    return drift > DISTANCE.stray && !this.isTriedOut ? `the drone drifted away in takeoff: ${advice}` : undefined;
  }
}
