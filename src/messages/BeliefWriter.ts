import { MOTION_FIELDS, type MotionField } from "../config/schema/sensorTopic.ts";
import type { Belief } from "../estimation/Belief.ts";
import { numericJacobian } from "../estimation/numericJacobian.ts";
import { RigidTransform } from "../geometry/RigidTransform.ts";
import { toArray, toVector } from "../geometry/vectors.ts";
import { type Context, DEFAULT_BASE_FRAME } from "./Context.ts";
import { statesByField } from "./fields.ts";
import { toHeader, toStamp } from "./stamps.ts";
import type { BeliefMessage, Odometry, TFMessage } from "./types.ts";

/** What ROS drivers write on an axis that they do not estimate. Zero would be read as certainty. */
const UNESTIMATED_VARIANCE = 1e6;
/** A smaller slope is the rounding of its central difference. */
const NEGLIGIBLE = 1e-7;

/** Turns a belief into messages. */
export class BeliefWriter {
  readonly #context: Context;
  readonly #baseFrame: string;
  /** The index of the state that holds each quantity, or -1. */
  readonly #places = new Map<MotionField, number>();

  constructor(context: Context) {
    this.#context = context;
    this.#baseFrame = context.baseFrame ?? DEFAULT_BASE_FRAME;
    const { spec, stateNames } = context.model;
    const states = statesByField(spec);
    for (const field of MOTION_FIELDS) this.#places.set(field, stateNames.indexOf(states[field] ?? ""));
  }

  belief(belief: Belief): BeliefMessage {
    return {
      header: toHeader(this.#toSource(belief.time), this.#context.frame),
      state_names: this.#context.model.stateNames,
      mean: belief.mean.slice(),
      covariance: belief.covariance.slice(),
      last_measurement: toStamp(this.#toSource(belief.lastMeasurement)),
    };
  }

  /**
   * Undefined for a model with no position. The twist is in the body frame.
   * `input` gives the twist of a robot whose inputs are its velocities.
   */
  odometry(belief: Belief, input?: Float64Array): Odometry | undefined {
    const { model, frame } = this.#context;
    if (model.dimensions === 0) return undefined;
    const applied = input ?? new Float64Array(model.inputNames.length);
    const motion = this.#motion(belief.mean, applied);
    const slopes = numericJacobian((state) => this.#motion(state, applied), belief.mean);
    if (![...motion, ...slopes.flat()].every(Number.isFinite)) return undefined;
    const { translation, rotation } = this.#pose(belief.mean);
    return {
      header: toHeader(this.#toSource(belief.time), frame),
      child_frame_id: this.#baseFrame,
      pose: { pose: { position: translation, orientation: rotation }, covariance: project(belief, slopes.slice(0, 6)) },
      twist: {
        twist: { linear: toVector(motion.slice(6)), angular: toVector(motion.slice(9)) },
        covariance: project(belief, slopes.slice(6)),
      },
    };
  }

  /** Places the body in the world; or places `odomFrame`, so that odometry's own transform ends at the belief. */
  transform(belief: Belief, odomFrame?: string): TFMessage | undefined {
    const { model, frame, transforms, warn } = this.#context;
    if (model.dimensions === 0) return undefined;
    const child = odomFrame ?? this.#baseFrame;
    const childInBody = transforms.lookup(this.#baseFrame, child, belief.time);
    if (!childInBody) {
      warn("odom_frame", `No transform is published until /tf places "${this.#baseFrame}" in "${child}".`);
      return undefined;
    }
    const { translation, rotation, isFinite } = this.#pose(belief.mean).compose(childInBody);
    const header = toHeader(this.#toSource(belief.time), frame);
    return isFinite
      ? { transforms: [{ header, child_frame_id: child, transform: { translation, rotation } }] }
      : undefined;
  }

  #toSource(time: number): number {
    return this.#context.clock?.toSource(time) ?? time;
  }

  #pose(state: Float64Array): RigidTransform {
    const position = new Float64Array(3);
    this.#context.model.computePosition(state, position);
    return RigidTransform.fromAngles(toVector(position), toVector(this.#pick(state, "roll", "pitch", "yaw")));
  }

  /** Position, angles, body velocity and body rates. */
  #motion(state: Float64Array, input: Float64Array): number[] {
    const rates = new Float64Array(state.length);
    this.#context.model.computeRates(state, input, rates);
    const pose = this.#pose(state);
    const velocity = pose.inverse().rotate(toVector(this.#pick(rates, "x", "y", "z")));
    const angleRates = this.#pick(rates, "roll", "pitch", "yaw");
    const bodyRates = this.#pick(state, "roll_rate", "pitch_rate", "yaw_rate").map((rate, i) => rate ?? angleRates[i]);
    const angles = toVector(this.#pick(state, "roll", "pitch", "yaw"));
    return [pose.translation, angles, velocity, toVector(bodyRates)].flatMap(toArray);
  }

  #pick(values: Float64Array, ...fields: MotionField[]): (number | undefined)[] {
    return fields.map((field) => {
      const place = this.#places.get(field) ?? -1;
      return place < 0 ? undefined : values[place];
    });
  }
}

/** JΣJᵀ, row-major. */
function project({ mean, covariance }: Belief, slopes: number[][]): number[] {
  const rows = slopes.map((row) => [...row.entries()].filter(([, slope]) => Math.abs(slope) > NEGLIGIBLE));
  return rows.flatMap((a) =>
    rows.map((b) => {
      let sum = a === b && a.length === 0 ? UNESTIMATED_VARIANCE : 0;
      for (const [i, left] of a) for (const [j, right] of b) sum += left * covariance[i * mean.length + j] * right;
      return sum;
    }),
  );
}
