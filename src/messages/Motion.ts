import { RigidTransform } from "../geometry/RigidTransform.ts";
import { cross, plus, toVector, type Vector3, ZERO } from "../geometry/vectors.ts";
import { type Context, DEFAULT_BASE_FRAME } from "./Context.ts";
import { noTransform } from "./TransformBuffer.ts";
import type { MotionMessage, Pose, Twist } from "./types.ts";

// Where each triple starts among the twelve axes of a pose covariance followed by a twist covariance.
const POSITION = 0;
const ORIENTATION = 3;
const LINEAR = 6;
const ANGULAR = 9;

const UNKNOWN = toVector([NaN, NaN, NaN]);

/** Three values, and the effect on them of a small error in triples of the message: their own triple first. */
export interface Quantity {
  value: Vector3;
  errors: { firstAxis: number; effect: (error: Vector3) => Vector3 }[];
}

export class MissingTransform extends Error {}

/** A pose or twist message, seen as the motion of the robot's body in the world. Frames are looked up as needed. */
export class Motion {
  readonly #context: Context;
  readonly #time: number;
  readonly #headerFrame: string;
  /** The frame whose pose is given, and in which the twist is. */
  readonly #movingFrame: string;
  readonly #baseFrame: string;
  readonly #pose: RigidTransform | undefined;
  readonly #twist: Twist;
  readonly #covariances: (ArrayLike<number> | undefined)[];

  constructor(context: Context, message: MotionMessage, time: number) {
    const given: { pose: Pose; covariance?: ArrayLike<number> } | undefined =
      "pose" in message ? ("pose" in message.pose ? message.pose : { pose: message.pose }) : undefined;
    const twist = "twist" in message ? message.twist : undefined;
    const child = "child_frame_id" in message ? message.child_frame_id : "";

    this.#context = context;
    this.#time = time;
    this.#headerFrame = message.header.frame_id;
    this.#movingFrame = given ? child : message.header.frame_id;
    this.#baseFrame = context.baseFrame ?? (child || DEFAULT_BASE_FRAME);
    this.#pose = given && new RigidTransform(given.pose.position, given.pose.orientation);
    this.#twist = twist?.twist ?? { linear: UNKNOWN, angular: UNKNOWN };
    this.#covariances = [given?.covariance, twist?.covariance];
  }

  covariance(a: number, b: number): number {
    const block = Math.floor(a / 6);
    return block === Math.floor(b / 6) ? (this.#covariances[block]?.[(a % 6) * 6 + (b % 6)] ?? 0) : 0;
  }

  /** A triple of `MOTION_FIELDS`. Throws `MissingTransform`. */
  quantity(group: number): Quantity {
    if (group === 0) return this.#position();
    if (group === 1) return this.#angles();
    if (group === 2) return this.#worldVelocity();
    const toBody = this.#lookup(this.#baseFrame, this.#movingFrame);
    if (group === 3) return this.#velocity(toBody);
    return { value: toBody.rotate(this.#twist.angular), errors: [rotated(ANGULAR, toBody)] };
  }

  #position(): Quantity {
    const toWorld = this.#headerToWorld();
    const offset = this.#bodyOffset();
    // A single marker has no orientation, and needs none.
    const arm = offset ? (this.#pose?.rotate(offset) ?? UNKNOWN) : ZERO;
    return {
      value: toWorld.apply(plus(this.#pose?.translation ?? UNKNOWN, arm)),
      errors: [
        rotated(POSITION, toWorld),
        { firstAxis: ORIENTATION, effect: (turn) => toWorld.rotate(cross(turn, arm)) },
      ],
    };
  }

  #angles(): Quantity {
    const body = this.#movingToWorld().compose(this.#lookup(this.#baseFrame, this.#movingFrame).inverse());
    return { value: body.angles, errors: [rotated(ORIENTATION, this.#headerToWorld())] };
  }

  #worldVelocity(): Quantity {
    const { value, errors } = this.#velocity(this.#movingToWorld());
    const toWorld = this.#headerToWorld();
    const swing = { firstAxis: ORIENTATION, effect: (turn: Vector3) => cross(toWorld.rotate(turn), value) };
    return { value, errors: [...errors, swing] };
  }

  /** The velocity of the body's origin, turned out of the moving frame by `turn`. */
  #velocity(turn: RigidTransform): Quantity {
    const offset = this.#bodyOffset();
    const { linear, angular } = this.#twist;
    const swept = (rate: Vector3) => (offset ? cross(rate, offset) : ZERO);
    return {
      value: turn.rotate(plus(linear, swept(angular))),
      errors: [rotated(LINEAR, turn), { firstAxis: ANGULAR, effect: (rate) => turn.rotate(swept(rate)) }],
    };
  }

  /** Where the body's origin is in the moving frame; undefined if the message speaks of that very point. */
  #bodyOffset(): Vector3 | undefined {
    // A bare twist is a sensor's own if its frame is bolted to the body, and otherwise the body's, in other axes.
    const toBody = this.#pose
      ? this.#lookup(this.#baseFrame, this.#movingFrame)
      : this.#context.transforms.lookup(this.#baseFrame, this.#movingFrame);
    return toBody === RigidTransform.IDENTITY ? undefined : toBody?.inverse().translation;
  }

  #movingToWorld(): RigidTransform {
    return this.#headerToWorld().compose(this.#pose ?? RigidTransform.IDENTITY);
  }

  #headerToWorld(): RigidTransform {
    return this.#lookup(this.#context.frame, this.#headerFrame);
  }

  #lookup(target: string, source: string): RigidTransform {
    const transform = this.#context.transforms.lookup(target, source, this.#time);
    if (!transform) throw new MissingTransform(noTransform(target, source));
    return transform;
  }
}

function rotated(firstAxis: number, transform: RigidTransform): Quantity["errors"][number] {
  return { firstAxis, effect: (error) => transform.rotate(error) };
}
