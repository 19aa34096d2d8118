import type { BeliefSource, MotionField } from "../config/schema/sensorTopic.ts";
import { Belief } from "../estimation/Belief.ts";
import { CovarianceCheck, UNMEASURED_VARIANCE } from "../estimation/covariance.ts";
import type { Localised } from "../estimation/specs.ts";
import { StampCheck } from "../estimation/StampCheck.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Context } from "./Context.ts";
import { chooseFields } from "./fields.ts";
import { readMotion } from "./readMotion.ts";
import { readStamp } from "./stamps.ts";
import { isSameFrame } from "./TransformBuffer.ts";
import { type AnyBeliefMessage, type BeliefMessage, type MotionMessage, ROS_TYPES } from "./types.ts";

/**
 * Turns a belief_cbf/Belief, or another estimator's Odometry or pose, into a belief that the filter can trust to be
 * finite, with a true covariance. Disturbance and bias states that the message lacks are zero.
 */
export class BeliefReader {
  readonly rosType: string;
  readonly #context: Context;
  readonly #fields: readonly MotionField[] = [];
  /** The least variance of each of the robot's own states. */
  readonly #floor: number[];
  readonly #stamps: StampCheck;
  readonly #check: CovarianceCheck;
  /** Filled apart from the last good belief, which a refused message must leave as it is. */
  readonly #draft: Belief;
  readonly #belief: Belief;
  #newest = -Infinity;
  #localised: Localised | undefined;

  constructor(context: Context, { type, fields, stddev = 0 }: BeliefSource) {
    const { spec, size } = context.model;
    const deviations = typeof stddev === "number" ? spec.states.map(() => stddev) : stddev;
    if (deviations.length !== spec.states.length) {
      throw new ParameterError("belief.stddev", `expected one number, or one for each of ${spec.states.join(", ")}.`);
    }
    if (type !== "Belief") this.#fields = chooseFields(spec, { key: "belief", type, wanted: spec.states, fields });
    else if (fields) throw new ParameterError("belief.fields", "a Belief names its own states. Set belief.type.");

    this.rosType = ROS_TYPES[type];
    this.#context = context;
    this.#floor = deviations.map((deviation) => deviation ** 2);
    this.#stamps = new StampCheck("The belief", context.warn);
    this.#check = new CovarianceCheck(size);
    this.#draft = new Belief(size);
    this.#belief = new Belief(size);
  }

  /** The result is reused by the next call. */
  read(message: AnyBeliefMessage, now: number): Belief | undefined {
    const draft = this.#draft;
    draft.time = draft.lastMeasurement = this.#stamps.timeOf(readStamp(message.header.stamp, this.#context.clock), now);
    // Out of order. A viewer has no monotonic clock: it passes recorded stamps as `now`, which may go back.
    if (draft.time < this.#newest && this.#newest <= now) {
      this.#context.warn("belief_order", "A belief was refused: it is older than the one before.");
      return undefined;
    }
    const fault = ("state_names" in message ? this.#fillByName(message) : this.#fillByField(message)) ?? this.#judge();
    if (fault !== undefined) {
      this.#context.warn("belief", `A belief was refused: ${fault}.`);
      return undefined;
    }
    this.#newest = draft.time;
    this.#belief.copyFrom(draft);
    this.#localised?.widen?.(this.#belief);
    return this.#belief;
  }

  #fillByName({ header, state_names: names, mean, covariance, last_measurement }: BeliefMessage): string | undefined {
    const { model, frame } = this.#context;
    if (!isSameFrame(frame, header.frame_id)) return `it is in frame "${header.frame_id}", and not in "${frame}"`;
    if (mean.length !== names.length || covariance.length !== names.length ** 2) {
      return `it has ${names.length} state names, ${mean.length} means and ${covariance.length} covariance entries`;
    }
    const absent = model.spec.states.find((name) => !names.includes(name));
    if (absent !== undefined) return `it lacks the state "${absent}"`;
    const doubled = model.stateNames.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
    if (doubled !== undefined) return `it has the state "${doubled}" twice`;

    this.#fill((state) => names.indexOf(model.stateNames[state]), mean, covariance);
    this.#draft.lastMeasurement = Math.min(
      readStamp(last_measurement, this.#context.clock) || Infinity,
      this.#draft.time,
    );
    const hasVariance = this.#floor.some((floor, i) => floor > 0 || this.#variance(i) !== 0);
    return hasVariance ? undefined : unknownVariance("every state");
  }

  #fillByField(message: MotionMessage): string | undefined {
    const { localiser } = this.#context;
    const { time } = this.#draft;
    const isLocalised = localiser?.places(message, this.#fields, time);
    const reading = readMotion(this.#context, message, { fields: this.#fields, time });
    if (typeof reading === "string") return reading;
    this.#localised = isLocalised ? localiser?.follow(message.header.frame_id, time) : undefined;
    this.#fill((state) => (state < this.#fields.length ? state : -1), reading.values, reading.covariance);
    const unknown = this.#fields.filter((_, i) => this.#floor[i] === 0 && this.#variance(i) === 0);
    return unknown.length > 0 ? unknownVariance(unknown.join(", ")) : undefined;
  }

  /** `indexOf` gives each state's place in the message, or -1. */
  #fill(indexOf: (state: number) => number, mean: ArrayLike<number>, covariance: ArrayLike<number>): void {
    const { size, stateNames } = this.#context.model;
    const places = stateNames.map((_, state) => indexOf(state));
    for (let i = 0; i < size; i++) {
      this.#draft.mean[i] = places[i] < 0 ? 0 : mean[places[i]];
      for (let j = 0; j < size; j++) {
        const isGiven = places[i] >= 0 && places[j] >= 0;
        this.#draft.covariance[i * size + j] = isGiven ? covariance[places[i] * mean.length + places[j]] : 0;
      }
    }
  }

  #judge(): string | undefined {
    const { size, stateNames } = this.#context.model;
    const { mean, covariance } = this.#draft;
    for (let i = 0; i < size; i++) {
      if (!Number.isFinite(mean[i])) return `its "${stateNames[i]}" is not finite`;
      if (this.#variance(i) > UNMEASURED_VARIANCE) return `its variance says that "${stateNames[i]}" is not estimated`;
    }
    const fault = this.#check.fault(covariance);
    if (fault !== undefined) return `its covariance ${fault}`;
    this.#floor.forEach((floor, i) => (covariance[i * size + i] = Math.max(floor, this.#variance(i))));
    return undefined;
  }

  #variance(state: number): number {
    return this.#draft.covariance[state * (this.#context.model.size + 1)];
  }
}

function unknownVariance(what: string): string {
  return `the covariance of ${what} is zero, which means unknown and not certain. Set belief.stddev to stand in for it`;
}
