import type { MotionField, SensorTopic } from "../config/schema/sensorTopic.ts";
import type { Measurement } from "../estimation/specs.ts";
import { TrackingLossDetector } from "../estimation/TrackingLossDetector.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { SensorSpec } from "../model/specs.ts";
import type { Context } from "./Context.ts";
import { chooseFields, POSE_FIELDS } from "./fields.ts";
import { readMotion } from "./readMotion.ts";
import { lookupTime, readStamp } from "./stamps.ts";
import { isSameFrame } from "./TransformBuffer.ts";
import { type MeasurementMessage, type MotionMessage, ROS_TYPES, type SensorMessage, vectorOf } from "./types.ts";

/** Turns the messages of one sensor into measurements in the world frame. The estimator judges their numbers. */
export class SensorReader {
  readonly topic: string;
  readonly rosType: string;
  readonly #context: Context;
  readonly #name: string;
  readonly #sensor: number;
  readonly #fields: readonly MotionField[] = [];
  readonly #useCovariance: boolean;
  readonly #tracking: TrackingLossDetector | undefined;

  constructor(context: Context, name: string, settings: SensorTopic & Pick<SensorSpec, "measures">) {
    const { type, fields, measures } = settings;
    const key = `sensors.${name}`;
    this.topic = settings.topic ?? name;
    this.rosType = ROS_TYPES[type];
    this.#context = context;
    this.#name = name;
    this.#sensor = context.model.sensors.findIndex((sensor) => sensor.name === name);
    this.#useCovariance = settings.use_covariance;
    if (type !== "Measurement" && type !== "Float64MultiArray") {
      this.#fields = chooseFields(context.model.spec, { key, type, wanted: measures, fields });
      const readsPose = this.#fields.some((field) => POSE_FIELDS.includes(field));
      if (readsPose) this.#tracking = new TrackingLossDetector(type === "Odometry", context.model.dimensions < 3);
    } else if (fields) {
      throw new ParameterError(
        `${key}.fields`,
        `${type} is a plain vector, with no fields to choose. Set ${key}.type.`,
      );
    }
  }

  read(message: SensorMessage, now: number): Measurement | undefined {
    if ("data" in message) return { sensor: this.#sensor, stamp: now, values: vectorOf(message) };
    const result = "values" in message ? this.#readVector(message) : this.#readMotion(message, now);
    if (typeof result !== "string") return result;
    this.#context.warn(`frame:${this.#name}`, `Sensor "${this.#name}": a message was refused: ${result}.`);
    return undefined;
  }

  #readVector({ header, values, variances }: MeasurementMessage): Measurement | string {
    const { frame } = this.#context;
    if (!isSameFrame(frame, header.frame_id)) {
      return `it is in frame "${header.frame_id}", and a plain vector cannot be transformed to "${frame}"`;
    }
    const noise = this.#useCovariance && variances.length > 0 ? variances : undefined;
    return { sensor: this.#sensor, stamp: readStamp(header.stamp, this.#context.clock), values, variances: noise };
  }

  #readMotion(message: MotionMessage, now: number): Measurement | string {
    const { stamp, frame_id: source } = message.header;
    const pose = "pose" in message ? message.pose : undefined;
    const lost = pose && this.#tracking?.findFault("pose" in pose ? pose.pose : pose);
    if (lost !== undefined) return lost;
    const time = lookupTime(stamp, now, this.#context.clock);
    const { localiser } = this.#context;
    const isLocalised = localiser?.places(message, this.#fields, time);
    const reading = readMotion(this.#context, message, { fields: this.#fields, time });
    if (typeof reading === "string") return reading;
    const missing = this.#fields.filter((_, i) => Number.isNaN(reading.values[i]));
    if (missing.length > 0) {
      this.#context.warn(
        `missing:${this.#name}`,
        `Sensor "${this.#name}": a message gives no ${missing.join(", ")}: it holds NaN, or a quaternion of zeros.`,
      );
    }
    const covariance = this.#useCovariance ? reading.covariance : undefined;
    const localised = isLocalised ? localiser?.follow(source, time) : undefined;
    return {
      sensor: this.#sensor,
      stamp: readStamp(stamp, this.#context.clock),
      values: reading.values,
      covariance,
      localised,
    };
  }
}
