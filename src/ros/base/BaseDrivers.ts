import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toVector } from "../../geometry/vectors.ts";
import { DEFAULT_BASE_FRAME } from "../../messages/Context.ts";
import { toHeader } from "../../messages/stamps.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import { AT_THE_ORIGIN, type SimulatedSighting } from "../../simulation/world/sight/SimulatedScanner.ts";
import type { SimulatedMeasurement } from "../../simulation/world/SimulatedSensor.ts";
import { GROUND_TRUTH } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";

/** Seconds' worth of true poses, so that a stall hides no touch from the judge. */
const TRUTH_DEPTH = 300;
/** Where the variances of x, y and the heading stand in a pose's covariance. */
const DIAGONAL = [0, 7, 35];

/** Publishes a simulated base's readings as the drivers of a real one do. Times are stamps, in s. */
export class BaseDrivers {
  readonly #frame: string;
  readonly #baseFrame: string;
  readonly #truth: Publisher<object>;
  readonly #tf: Publisher<object>;
  readonly #odometers: Publisher<object>[];
  readonly #scanners: Publisher<object>[];

  constructor(node: RosNode, baseFrame = DEFAULT_BASE_FRAME) {
    const { frame, sensors, perception } = node.parameters;
    this.#frame = frame;
    this.#baseFrame = baseFrame;
    this.#truth = node.publisher(GROUND_TRUTH.type, GROUND_TRUTH.topic, { depth: TRUTH_DEPTH });
    this.#tf = node.publisher(ROS_TYPES.TFMessage, "/tf");
    this.#odometers = Object.entries(sensors).map(([name, { topic = name }]) =>
      node.publisher(ROS_TYPES.Odometry, topic),
    );
    this.#scanners = Object.entries(perception).map(([name, { type, topic = name }]) =>
      node.publisher(`sensor_msgs/msg/${type}`, topic, { bestEffort: true }),
    );
    const transforms = Object.values(perception).map(({ mount = AT_THE_ORIGIN }, sensor) => ({
      header: toHeader(0, baseFrame),
      child_frame_id: frameOf(sensor),
      transform: transformOf(mount),
    }));
    node.publisher(ROS_TYPES.TFMessage, "/tf_static", { latched: true }).publish({ transforms });
  }

  /** `pose` is x, y and the heading. */
  publishTruth(time: number, pose: readonly number[]): void {
    this.#truth.publish({ header: toHeader(time, this.#frame), pose: poseOf(pose) });
  }

  publishOdometry(time: number, { sensor, values, variances }: SimulatedMeasurement): void {
    const frames = { header: toHeader(time, this.#frame), child_frame_id: this.#baseFrame };
    const covariance = new Float64Array(36);
    DIAGONAL.forEach((entry, i) => (covariance[entry] = variances[i]));
    this.#odometers[sensor].publish({ ...frames, pose: { pose: poseOf([...values]), covariance } });
    if (sensor === 0) this.#tf.publish({ transforms: [{ ...frames, transform: transformOf([...values]) }] });
  }

  publishSighting(time: number, { sensor, message }: SimulatedSighting): void {
    this.#scanners[sensor].publish({ ...message, header: toHeader(time, frameOf(sensor)) });
  }
}

function frameOf(sensor: number): string {
  return `scanner_${sensor}`;
}

/** From x, y and yaw, or from x, y, z, roll, pitch and yaw. */
function transformOf([x, y, ...rest]: readonly number[]): Pick<RigidTransform, "translation" | "rotation"> {
  const [z, ...angles] = rest.length === 1 ? [0, 0, 0, rest[0]] : rest;
  const { translation, rotation } = RigidTransform.fromAngles({ x, y, z }, toVector(angles));
  return { translation, rotation };
}

function poseOf(pose: readonly number[]): object {
  const { translation: position, rotation: orientation } = transformOf(pose);
  return { position, orientation };
}
