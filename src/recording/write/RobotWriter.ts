import type { Robot } from "../../config/buildRobot.ts";
import { gridOf } from "../../config/map/loadMaps.ts";
import type { Measurement } from "../../estimation/specs.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toVector, ZERO } from "../../geometry/vectors.ts";
import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import { FILTER_STEP, type FilterStepMessage, writeFilterStep } from "../../messages/cdr/writeFilterStep.ts";
import { SEEN, writeSeen } from "../../messages/cdr/writeSeen.ts";
import { writeTracks } from "../../messages/cdr/writeTracks.ts";
import type { CommandCodec } from "../../messages/CommandCodec.ts";
import { OCCUPANCY_GRID } from "../../messages/MapFeed.ts";
import { IN_FORCE, obstaclesInForce } from "../../messages/obstaclesInForce.ts";
import { toHeader, toSeconds } from "../../messages/stamps.ts";
import { toFilterStep } from "../../messages/toFilterStep.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import type { Seen } from "../../perception/Memory.ts";
import type { MonotonicClock } from "../../pipeline/MonotonicClock.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";
import { attitudeStatesOf } from "../../simulation/world/sight/Mount.ts";
import { mapTopic, type Origin, storeRobot } from "../StoredRobot.ts";
import { type NamedTopic, readingsTopic, STATUS, STORED_ROBOT, within } from "../topics.ts";
import type { BagWriter } from "./BagWriter.ts";
import { commandCodecOf } from "./commandCodecOf.ts";

/** s between two of each. */
const PERIODS = { markers: 0.1, seen: 0.25, tracks: 0.1 };
const MARKERS = { topic: "markers", type: "visualization_msgs/msg/MarkerArray" };

/** Draws one robot's steps in turn, each as the CDR of a MarkerArray. */
export type Draw = (step: FilterStepMessage, seen: Seen | undefined) => Uint8Array;

export type WrittenStep = Pick<
  StepRecord,
  "time" | "command" | "belief" | "createSnapshot" | "getStatus" | "listMargins" | "getSeen"
>;

export interface Destination {
  bag: BagWriter;
  drawerOf: (robot: Robot) => Draw;
}

export interface RobotWriterOptions extends Destination {
  robot: Robot;
  /** Its namespace, or "". */
  name: string;
  origin: Origin;
  /** The frame that follows the belief. It must be none that the recorded robot has already. */
  bodyFrame: string;
}

/** Writes what one robot's filter did, with tf and markers to look at it by. It starts with the parameters. */
export class RobotWriter {
  readonly robot: Robot;
  readonly bodyFrame: string;
  /** As last heard. */
  seen: Seen | undefined;
  readonly #bag: BagWriter;
  readonly #name: string;
  readonly #codec: CommandCodec;
  readonly #draw: Draw;
  readonly #writer = new CdrWriter();
  readonly #writtenAt = { markers: -Infinity, seen: -Infinity, tracks: -Infinity };
  readonly #topics = new Map<string, string>();
  #hasObstacles = false;

  constructor({ bag, drawerOf, robot, name, origin, bodyFrame }: RobotWriterOptions) {
    this.robot = robot;
    this.#bag = bag;
    this.#name = name;
    this.bodyFrame = this.frameNamed(bodyFrame);
    this.#codec = commandCodecOf(robot);
    this.#draw = drawerOf(robot);
    this.add(STORED_ROBOT, { data: storeRobot(robot.parameters, origin) });
    this.#addMaps();
  }

  frameNamed(frame: string): string {
    return this.#name === "" ? frame : `${this.#name}/${frame}`;
  }

  /** On one of this robot's topics. */
  add({ topic, type }: NamedTopic, message: Uint8Array | object): void {
    const full = this.#topics.get(topic) ?? within(this.#name, topic);
    this.#topics.set(topic, full);
    this.#bag.add({ topic: full, type }, message);
  }

  addReading({ sensor, stamp, values, variances }: Measurement): void {
    const { model, parameters } = this.robot;
    const { name } = model.sensors[sensor];
    const header = toHeader(stamp, parameters.frame);
    this.add(readingsTopic(name, parameters.sensors[name]), { header, values, variances });
  }

  addCommand(topic: string, time: number, input: ArrayLike<number>): void {
    const codec = this.#codec;
    const header = toHeader(time, codec.isInWorldFrame ? this.robot.parameters.frame : this.bodyFrame);
    this.add({ topic, type: codec.rosType }, codec.write(input, header));
  }

  /** All that the nodes would publish of a step. A topic that is left out is not written. `clock` converts its times to stamps. */
  addStep(record: WrittenStep, topics: { command: string; belief?: string }, clock?: MonotonicClock): void {
    const { model, parameters } = this.robot;
    const { time, command, belief } = record;
    const toSource = (monotonicTime: number) => clock?.toSource(monotonicTime) ?? monotonicTime;
    const step = toFilterStep({ model, frame: parameters.frame }, record, toSource);
    if (belief && topics.belief !== undefined) this.add({ topic: topics.belief, type: ROS_TYPES.Belief }, step.belief);
    if (command) this.addCommand(topics.command, toSource(time), command);
    this.add(STATUS, { ...step, correction: record.getStatus().correction });
    this.add(FILTER_STEP, writeFilterStep(this.#writer, step));
    if (this.#isDue("seen", time)) {
      this.seen = record.getSeen();
      if (this.seen) this.add(SEEN, writeSeen(this.#writer, step.header, this.seen));
    }
    if (this.#isDue("tracks", time)) this.#addTracks(step, time);
    this.show(step);
  }

  /** Adds tf and markers for a step. */
  show(step: FilterStepMessage): void {
    if (this.robot.model.dimensions === 0) return;
    const time = toSeconds(step.header.stamp);
    if (step.position.length > 0) this.place(this.bodyFrame, time, this.poseOf(step.position, step.belief.mean));
    if (this.#isDue("markers", time)) this.add(MARKERS, this.#draw(step, this.seen));
  }

  poseOf(position: ArrayLike<number>, state: ArrayLike<number>): RigidTransform {
    const angles = attitudeStatesOf(this.robot.model).map((index) => (index < 0 ? 0 : state[index]));
    return RigidTransform.fromAngles(toVector(Array.from(position)), toVector(angles));
  }

  /** Puts a frame in the world, on /tf. */
  place(frame: string, time: number, { translation, rotation, isFinite }: RigidTransform): void {
    if (!isFinite) return;
    const header = toHeader(time, this.robot.parameters.frame);
    const transforms = [{ header, child_frame_id: frame, transform: { translation, rotation } }];
    this.#bag.add({ topic: "/tf", type: ROS_TYPES.TFMessage }, { transforms });
  }

  #addTracks({ header }: FilterStepMessage, time: number): void {
    const { safeSet } = this.robot;
    const [obstacles, tracks] = [obstaclesInForce(safeSet, time), safeSet.tracks.listAlive(time)];
    this.#hasObstacles ||= obstacles.length + tracks.length > 0;
    if (!this.#hasObstacles) return;
    this.add(IN_FORCE.exact, { header, obstacles });
    this.add(IN_FORCE.tracked, writeTracks(this.#writer, header, tracks, time));
  }

  #addMaps(): void {
    const { frame, safe_set, simulation } = this.robot.parameters;
    for (const [name, spec] of Object.entries({ ...simulation.world, ...safe_set })) {
      const grid = spec.type === "map" ? gridOf(spec) : undefined;
      if (!grid) continue;
      const { x, y, yaw } = grid.origin;
      const { translation, rotation } = RigidTransform.fromAngles({ x, y, z: 0 }, { ...ZERO, z: yaw });
      const info = { ...grid, origin: { position: translation, orientation: rotation } };
      this.add({ topic: mapTopic(name), type: OCCUPANCY_GRID }, { header: toHeader(0, frame), info, data: grid.cells });
    }
  }

  #isDue(kind: keyof typeof PERIODS, time: number): boolean {
    if (Math.abs(time - this.#writtenAt[kind]) < PERIODS[kind] - 1e-6) return false;
    this.#writtenAt[kind] = time;
    return true;
  }
}
