import type { MotionField } from "../config/schema/sensorTopic.ts";
import type { Belief } from "../estimation/Belief.ts";
import { FrameJump } from "../estimation/FrameJump.ts";
import type { Localised } from "../estimation/specs.ts";
import type { RigidTransform } from "../geometry/RigidTransform.ts";
import { cross, toArray, toVector, type Vector3, ZERO } from "../geometry/vectors.ts";
import type { Context } from "./Context.ts";
import { POSE_FIELDS, statesByField } from "./fields.ts";
import { type LocaliserError, readLocaliserError } from "./readLocaliserError.ts";
import { readStamp } from "./stamps.ts";
import { isOdometryFrame, isSameFrame } from "./TransformBuffer.ts";
import type { MotionMessage, PoseWithCovarianceStamped } from "./types.ts";

/** The deviation that odometry gains for each metre from where the localiser last spoke. */
const ODOMETRY_DRIFT = 0.05;
/** s. How long a latched report may take to arrive, once it is subscribed to. */
const DISCOVERY = 3;
const AXES = [[1], [0, 1], [0, 0, 1]].map(toVector);

export interface LocaliserSettings {
  localiser_topics: readonly string[];
  localiser_stddev: readonly number[];
}

/**
 * AMCL or SLAM, as odometry meets it: a transform from the world to the odometry's frame, and a covariance.
 * Every reading shares that transform's error, so it cannot be fused as noise, which would average out. The estimator
 * follows the odometry alone, is carried along when the transform jumps, and has the error added to what it gives out.
 */
export class Localiser {
  readonly topics: readonly string[];
  /** Called once, when odometry first comes in a frame that is not the world's. */
  onNeeded: (() => void) | undefined;

  readonly #context: Context;
  readonly #assumed: readonly number[];
  // The states' indices, or -1.
  readonly #position: number[];
  readonly #velocity: number[];
  readonly #angles: number[];
  #reported: LocaliserError | undefined;
  #reportedAt = -Infinity;
  #subscribedAt = -Infinity;
  #last: { frame: string; toWorld: RigidTransform } | undefined;

  constructor(context: Context, { localiser_topics, localiser_stddev }: LocaliserSettings) {
    const states = statesByField(context.model.spec);
    const indices = (...fields: MotionField[]) =>
      fields.map((field) => context.model.stateNames.indexOf(states[field] ?? ""));
    this.topics = localiser_topics;
    this.#context = context;
    this.#assumed = localiser_stddev;
    this.#position = indices("x", "y", "z");
    this.#velocity = indices("vx", "vy", "vz");
    this.#angles = indices("roll", "pitch", "yaw");
  }

  /** A report holds until the next, however long: localisers speak only after the robot has moved. */
  hear(message: PoseWithCovarianceStamped, now: number): void {
    const { frame, transforms, warn } = this.#context;
    const toWorld = transforms.lookup(frame, message.header.frame_id);
    const stamp = readStamp(message.header.stamp, this.#context.clock) || now;
    const isOvertaken = stamp < this.#reportedAt && this.#reportedAt <= now;
    if (!toWorld || isOvertaken) return;
    const error = readLocaliserError(message, toWorld);
    if (typeof error === "string") warn("localiser_pose", `The localiser's covariance is of no use: it ${error}.`);
    this.#reported = typeof error === "string" ? undefined : error;
    this.#reportedAt = stamp;
  }

  /** Call when a simulated clock restarts. */
  reset(): void {
    this.#reported = this.#last = undefined;
    this.#reportedAt = this.#subscribedAt = -Infinity;
  }

  /** Whether these fields of the message are a pose by odometry, in a frame of its own. Ask before reading it. */
  places(message: MotionMessage, fields: readonly MotionField[], time: number): boolean {
    const { frame, transforms } = this.#context;
    const source = message.header.frame_id;
    const isOdometry = "child_frame_id" in message || isOdometryFrame(source);
    if (!isOdometry || isSameFrame(frame, source) || !fields.some((field) => POSE_FIELDS.includes(field))) return false;
    transforms.noteOdometryFrame(source);
    if (this.onNeeded) this.#subscribedAt = time;
    this.onNeeded?.();
    this.onNeeded = undefined;
    return true;
  }

  /** What goes with a pose that has just been read from the frame `source`. */
  follow(source: string, time: number): Localised {
    const { frame, transforms, warn } = this.#context;
    const isMoving = !transforms.lookup(frame, source);
    if (isMoving && !this.#reported && time > this.#subscribedAt + DISCOVERY) {
      const [metres, radians] = this.#assumed;
      warn(
        "localiser",
        `"${source}" moves in "${frame}", but no localiser has given a covariance on ` +
          `${this.topics.join(" or ") || "any topic"} (estimator.localiser_topics). Its error is taken to be ` +
          `${metres} m and ${radians} rad (estimator.localiser_stddev). If it is more, the stated risk does not hold.`,
      );
    }
    return { jump: this.#jumpOf(source, time), widen: isMoving ? this.#widen : undefined };
  }

  /** The belief rides on one frame: the first that was read. */
  #jumpOf(source: string, time: number): FrameJump | undefined {
    const last = this.#last;
    const toWorld = this.#context.transforms.lookup(this.#context.frame, source, time);
    if (!toWorld || (last && last.frame !== source)) return undefined;
    this.#last = { frame: source, toWorld };
    const numbers = ({ translation, rotation }: RigidTransform) => [translation, rotation].flatMap(toArray).join();
    if (!last || numbers(last.toWorld) === numbers(toWorld)) return undefined;

    const change = toWorld.compose(last.toWorld.inverse());
    const { stateNames } = this.#context.model;
    const slopes = stateNames.map((_, i) => stateNames.map((_, j): number => (i === j ? 1 : 0)));
    for (const states of [this.#position, this.#velocity]) {
      states.forEach((column, axis) => {
        if (column < 0) return;
        toArray(change.rotate(AXES[axis])).forEach((slope, i) => {
          if (states[i] >= 0) slopes[states[i]][column] = slope;
        });
      });
    }
    return new FrameJump(slopes, this.#toState(change.translation, ZERO, { ...ZERO, z: change.angles.z }));
  }

  /** Σ ← Σ + GCGᵀ, where G is how the states move as the map slides and turns about the localiser's last pose. */
  readonly #widen = ({ mean, covariance, size }: Belief): void => {
    const [metres, radians] = this.#assumed;
    const vectorAt = (states: number[]) => toVector(states.map((state) => (state < 0 ? 0 : mean[state])));
    const pivot = this.#reported && toArray(this.#reported.position);
    const arm = toVector(this.#position.map((state, i) => (state < 0 || !pivot ? 0 : mean[state] - pivot[i])));
    const velocity = vectorAt(this.#velocity);
    const effects = [
      ...AXES.map((axis) => this.#toState(axis, ZERO, ZERO)),
      ...AXES.map((axis) => this.#toState(cross(axis, arm), cross(axis, velocity), axis)),
    ];
    const drift = (ODOMETRY_DRIFT * Math.hypot(...toArray(arm))) ** 2;
    const assumed = [metres, metres, metres, 0, 0, radians];
    effects.forEach((first, a) => {
      effects.forEach((second, b) => {
        const stated = this.#reported?.covariance[a * 6 + b] ?? (a === b ? assumed[a] ** 2 : 0);
        const entry = stated + (a === b && a < 3 ? drift : 0);
        if (entry === 0) return;
        for (let i = 0; i < size; i++) {
          for (let j = 0; j < size; j++) covariance[i * size + j] += first[i] * entry * second[j];
        }
      });
    });
  };

  #toState(position: Vector3, velocity: Vector3, angles: Vector3): number[] {
    const values = [position, velocity, angles].flatMap(toArray);
    const states = [...this.#position, ...this.#velocity, ...this.#angles];
    return this.#context.model.stateNames.map((_, state) => values[states.indexOf(state)] ?? 0);
  }
}
