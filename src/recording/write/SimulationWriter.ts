import type { Belief } from "../../estimation/Belief.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toVector } from "../../geometry/vectors.ts";
import { BeliefWriter } from "../../messages/BeliefWriter.ts";
import { robotContext } from "../../messages/robotContext.ts";
import { OBSTACLE_ARRAY, OBSTACLE_SHAPES } from "../../messages/readObstacles.ts";
import { toHeader } from "../../messages/stamps.ts";
import { flattened } from "../../messages/tracks/covariances.ts";
import { type ObstacleChanges, TRACKED_OBSTACLE_ARRAY } from "../../messages/tracks/readTracks.ts";
import { type Header, ROS_TYPES } from "../../messages/types.ts";
import type { Obstacle } from "../../safeSet/specs.ts";
import { isTracked } from "../../safeSet/tracks/Track.ts";
import type { SimulatedStep } from "../../simulation/Controller.ts";
import type { Simulator } from "../../simulation/Simulator.ts";
import type { Witness } from "../../simulation/Witness.ts";
import { AT_THE_ORIGIN, type SimulatedSighting } from "../../simulation/world/sight/SimulatedScanner.ts";
import type { SimulatedMeasurement } from "../../simulation/world/SimulatedSensor.ts";
import { beliefTopic, HEARD, scansTopic, TOLD, toNanoseconds, TRUTH } from "../topics.ts";
import type { BagWriter } from "./BagWriter.ts";
import { type Destination, RobotWriter, type WrittenStep } from "./RobotWriter.ts";

/** Writes one simulated robot's run as the messages that its nodes would have had, and the truth. */
export class SimulationWriter implements Witness {
  readonly #simulator: Simulator;
  readonly #bag: BagWriter;
  readonly #writer: RobotWriter;
  readonly #beliefs: BeliefWriter;

  constructor(simulator: Simulator, name: string, destination: Destination) {
    const { robot } = simulator.pipeline;
    const origin = { source: "simulation", tick_rate: simulator.scenario.tickRate } as const;
    this.#simulator = simulator;
    this.#bag = destination.bag;
    this.#writer = new RobotWriter({ ...destination, robot, name, origin, bodyFrame: "base_link" });
    this.#beliefs = new BeliefWriter(robotContext(robot.model, robot.parameters, () => undefined));
    this.#addMounts();
  }

  measured(measurement: SimulatedMeasurement): void {
    this.#now();
    this.#writer.addReading(measurement);
  }

  sighted({ sensor, stamp, message }: SimulatedSighting): void {
    this.#now();
    const [name, settings] = Object.entries(this.#writer.robot.parameters.perception)[sensor];
    const header = toHeader(stamp, this.#writer.frameNamed(name));
    this.#writer.add(scansTopic(name, settings), { ...message, header });
  }

  tracked(changes: ObstacleChanges): void {
    const header = toHeader(this.#now(), this.#writer.robot.parameters.frame);
    const areTracks = changes.every(([, obstacle]) => obstacle && isTracked(obstacle));
    this.#writer.add(
      areTracks
        ? { topic: "tracked_obstacles", type: TRACKED_OBSTACLE_ARRAY }
        : { topic: "obstacles", type: OBSTACLE_ARRAY },
      { header, obstacles: changes.map(([name, obstacle]) => ({ name, ...fieldsOf(obstacle) })) },
    );
  }

  toldPeers(belief: Belief): void {
    this.#addBelief(TOLD.topic, belief);
  }

  heardPeer(name: string, belief: Belief, runsFilter: boolean): void {
    this.#addBelief(`${runsFilter ? HEARD.guarded : HEARD.unfiltered}/${name}`, belief);
  }

  decided(step: SimulatedStep, { reference, goal }: Parameters<Witness["decided"]>[1]): void {
    const writer = this.#writer;
    const { pipeline } = this.#simulator;
    const { parameters } = writer.robot;
    const { command } = parameters;
    const time = this.#now();
    const header = toHeader(time, parameters.frame);
    this.#addTruth(header, time);
    if (goal) {
      const pose = { position: toVector(goal), orientation: RigidTransform.IDENTITY.rotation };
      writer.add({ topic: command.goal_topic, type: ROS_TYPES.PoseStamped }, { header, pose });
    } else {
      writer.addCommand(command.reference_topic, time, reference);
    }
    const record = step === pipeline.record ? pipeline.record : recordOfBaseline(step);
    writer.addStep(record, { command: command.safe_topic, belief: beliefTopic(parameters) });
  }

  #addTruth(header: Header, time: number): void {
    const writer = this.#writer;
    const { scenario } = this.#simulator;
    if (writer.robot.model.dimensions === 0) return;
    const truth = writer.poseOf(scenario.robot.position(), scenario.robot.state);
    writer.add(TRUTH, { header, pose: { position: truth.translation, orientation: truth.rotation } });
    writer.place(writer.frameNamed(TRUTH.topic), time, truth);
  }

  #addBelief(topic: string, belief: Belief): void {
    this.#now();
    this.#writer.add({ topic, type: ROS_TYPES.Belief }, this.#beliefs.belief(belief));
  }

  #now(): number {
    const { time } = this.#simulator.scenario.world;
    this.#bag.advanceTo(toNanoseconds(time));
    return time;
  }

  #addMounts(): void {
    const writer = this.#writer;
    const transforms = Object.entries(writer.robot.parameters.perception).map(([name, { mount = AT_THE_ORIGIN }]) => {
      const [x, y, z, ...angles] = mount.length === 3 ? [mount[0], mount[1], 0, 0, 0, mount[2]] : mount;
      const transform = RigidTransform.fromAngles({ x, y, z }, toVector(angles));
      return { header: toHeader(0, writer.bodyFrame), child_frame_id: writer.frameNamed(name), transform };
    });
    if (transforms.length > 0) this.#bag.add({ topic: "/tf_static", type: ROS_TYPES.TFMessage }, { transforms });
  }
}

function fieldsOf(obstacle: Obstacle | undefined): object {
  if (!obstacle) return { shape: OBSTACLE_SHAPES.remove };
  const { type, center, radius, velocity = [], covariance, acceleration, lifetime } = obstacle;
  return {
    shape: OBSTACLE_SHAPES[type],
    center: toVector(center),
    radius,
    velocity: toVector(velocity),
    covariance: flattened(covariance),
    acceleration,
    lifetime: lifetime === Infinity ? 0 : lifetime,
  };
}

/** A baseline keeps no margins that we know of, and remembers nothing that we can show. */
function recordOfBaseline(step: SimulatedStep): WrittenStep {
  const snapshot = step.createSnapshot();
  return {
    ...step,
    createSnapshot: () => snapshot,
    getStatus: () => snapshot,
    listMargins: () => [],
    getSeen: () => undefined,
  };
}
