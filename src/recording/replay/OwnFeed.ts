import { Belief } from "../../estimation/Belief.ts";
import { toArray } from "../../geometry/vectors.ts";
import { InputError } from "../../input/InputError.ts";
import { tryDecoding } from "../../messages/decodeMessage.ts";
import type { PerceptionMessage } from "../../messages/perception/types.ts";
import {
  OBSTACLE_ARRAY,
  type ObstacleArray,
  type ObstacleMessage,
  readObstacles,
} from "../../messages/readObstacles.ts";
import { toHeader, toSeconds } from "../../messages/stamps.ts";
import { onAxes, POSITION_AND_VELOCITY } from "../../messages/tracks/covariances.ts";
import {
  TRACKED_OBSTACLE_ARRAY,
  type TrackedObstacleArray,
  type TrackedObstacleMessage,
} from "../../messages/tracks/readTracks.ts";
import {
  type BeliefMessage,
  type CommandMessage,
  type MeasurementMessage,
  type PoseStamped,
  ROS_TYPES,
  type Time,
} from "../../messages/types.ts";
import { SightingReader } from "../../simulation/SightingReader.ts";
import type { Bag } from "../read/Bag.ts";
import type { NamedStoredRobot } from "../StoredRobot.ts";
import {
  fromNanoseconds,
  HEARD,
  inputTopic,
  type NamedTopic,
  readingsTopic,
  scansTopic,
  TOLD,
  within,
} from "../topics.ts";
import { commandCodecOf } from "../write/commandCodecOf.ts";
import type { Copy, Feed, FeedEvent } from "./Feed.ts";
import type { ReplayedRobot } from "./ReplayedRobot.ts";

interface Subscription {
  /** Its topic's type says what `message` is. */
  receive: (message: never, now: number) => void;
  /** Whether the filter answers each message with a step. */
  isAnswered?: boolean;
}

/**
 * Wires a bag that was made from a simulation or a CSV log to a robot. No node ever heard its messages, so they are
 * handed over as the simulator or the log did it, and the same parameters give the same commands, bit for bit.
 */
export class OwnFeed implements Feed {
  readonly routes: { role: string; source: string }[] = [];
  readonly events: Iterable<FeedEvent>;
  readonly name: string;
  readonly setsTheSteps: boolean;
  readonly #bag: Bag;
  readonly #robot: ReplayedRobot;
  readonly #stored: NamedStoredRobot;
  readonly #sightings: SightingReader;
  readonly #subscriptions = new Map<string, Subscription>();

  constructor(bag: Bag, robot: ReplayedRobot, stored: NamedStoredRobot, copy?: Copy) {
    this.name = stored.name;
    this.setsTheSteps = stored.origin.source === "simulation";
    this.#bag = bag;
    this.#robot = robot;
    this.#stored = stored;
    this.#sightings = new SightingReader(robot.pipeline.robot);
    robot.perceptionReaders = this.#sightings.readers;
    this.#subscribeToSensors();
    this.#subscribeToCommands();
    this.#subscribeToScanners();
    this.#subscribeToObstacles();
    this.#subscribeToPeers();
    this.events = this.#play(copy);
  }

  *#play(copy?: Copy): Generator<FeedEvent, void> {
    const { pipeline, warn } = this.#robot;
    const bag = this.#bag;
    const start = this.#onTick(fromNanoseconds(bag.start));
    if (this.setsTheSteps) pipeline.reset(start, Belief.initial(pipeline.robot.model));
    yield { time: start };
    for (const recorded of bag.messages((channel) => this.#subscriptions.has(keyOf(channel)))) {
      const { channel, data } = recorded;
      const time = this.#onTick(fromNanoseconds(recorded.time));
      const message = tryDecoding(channel.type, data);
      const subscription = this.#subscriptions.get(keyOf(channel));
      copy?.(recorded, time);
      if (message === undefined || !subscription) {
        warn(`corrupt:${channel.topic}`, `A message on ${channel.topic} is corrupt: not a ${channel.type}.`);
        continue;
      }
      const deliver = (now: number) => {
        try {
          subscription.receive(message as never, now);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          warn(channel.topic, `A message on ${channel.topic} was refused: ${error.message}`);
        }
      };
      yield { time, deliver, isAnswered: subscription.isAnswered };
    }
    const end = this.#onTick(fromNanoseconds(bag.end));
    copy?.({ time: bag.end }, end);
    yield { time: end };
  }

  /** Undoes the rounding to whole ns. */
  #onTick(seconds: number): number {
    const rate = this.#stored.origin.tick_rate;
    return rate === undefined ? seconds : Math.round(seconds * rate) / rate;
  }

  #timeOf(stamp: Time): number {
    return this.#onTick(toSeconds(stamp));
  }

  #subscribe(role: string, { topic, type }: NamedTopic, subscription: Subscription): void {
    const key = keyOf({ topic: within(this.name, topic), type });
    const found = this.#bag.topics.find((each) => keyOf(each) === key);
    if (!found) return;
    this.#subscriptions.set(key, subscription);
    this.routes.push({ role, source: found.topic });
  }

  #subscribeToSensors(): void {
    const robot = this.#robot;
    for (const [name, settings] of Object.entries(this.#stored.robot.parameters.sensors)) {
      const sensor = robot.context.model.sensors.findIndex((each) => each.name === name);
      if (sensor < 0) continue;
      const receive = ({ header, values, variances }: MeasurementMessage, now: number) => {
        const stamp = this.#timeOf(header.stamp);
        robot.measure({ sensor, stamp, values, variances: variances.length > 0 ? variances : undefined }, now);
      };
      this.#subscribe(`sensor ${name}`, readingsTopic(name, settings), { receive });
    }
  }

  #subscribeToCommands(): void {
    const { pipeline, context } = this.#robot;
    const { robot: recorded, origin } = this.#stored;
    const { command } = recorded.parameters;
    const inputs = recorded.model.inputNames.join(", ");
    if (inputs !== context.model.inputNames.join(", ")) {
      throw new InputError(`${this.#bag.location}: its commands are ${inputs}, which are not this robot's inputs.`);
    }
    const codec = commandCodecOf(recorded);
    const values = new Float64Array(context.model.inputNames.length);
    const input = origin.source === "log" ? inputTopic(recorded.parameters) : command.safe_topic;
    const isAnswered = this.setsTheSteps;
    const prepare = (now: number) => {
      const belief = isAnswered ? pipeline.estimator.beliefAt(now) : undefined;
      if (!belief) return;
      this.#sightings.follow(belief);
      pipeline.setBelief(belief);
    };
    const drive = (message: CommandMessage, now: number) => {
      if (codec.read(message, values, now)) pipeline.recordCommand(now, values);
    };
    const ask = (message: CommandMessage, now: number) => {
      prepare(now);
      if (codec.read(message, values, now)) pipeline.setReference(now, values);
    };
    const aim = ({ pose }: PoseStamped, now: number) => {
      prepare(now);
      pipeline.setGoal(toArray(pose.position).slice(0, context.model.dimensions));
    };
    this.#subscribe("input", { topic: input, type: codec.rosType }, { receive: drive });
    this.#subscribe("reference", { topic: command.reference_topic, type: codec.rosType }, { receive: ask, isAnswered });
    this.#subscribe("goal", { topic: command.goal_topic, type: ROS_TYPES.PoseStamped }, { receive: aim, isAnswered });
  }

  #subscribeToScanners(): void {
    const { pipeline, parameters } = this.#robot;
    for (const [name, settings] of Object.entries(this.#stored.robot.parameters.perception)) {
      const sensor = Object.keys(parameters.perception).indexOf(name);
      if (sensor < 0) continue;
      const receive = (message: PerceptionMessage & { header: { stamp: Time } }, now: number) => {
        const stamp = this.#timeOf(message.header.stamp);
        const unframed = { ...message, header: toHeader(stamp, "") };
        const observation = this.#sightings.read({ sensor, stamp, message: unframed }, now);
        if (observation) pipeline.observe(observation);
      };
      this.#subscribe(`perception ${name}`, scansTopic(name, settings), { receive });
    }
  }

  /** A simulated tracker reports at once, and in the world's frame. */
  #subscribeToObstacles(): void {
    const { context, pipeline } = this.#robot;
    const receive = (message: ObstacleArray | TrackedObstacleArray, now: number) => {
      const changes = readObstacles(context, { ...message, header: toHeader(0, context.frame) }, now);
      message.obstacles.forEach((fields: ObstacleMessage | TrackedObstacleMessage, i) => {
        const [, obstacle] = changes[i];
        if (!obstacle || !("covariance" in fields)) return;
        const { covariance, acceleration, lifetime } = fields;
        const rows = POSITION_AND_VELOCITY.map((row) => POSITION_AND_VELOCITY.map((j) => covariance[6 * row + j]));
        const axes = context.model.dimensions;
        Object.assign(obstacle, { covariance: onAxes(rows, axes), acceleration, lifetime: lifetime || Infinity });
      });
      pipeline.robot.safeSet.updateObstacles(changes);
    };
    this.#subscribe("obstacles", { topic: "obstacles", type: OBSTACLE_ARRAY }, { receive });
    this.#subscribe("tracked obstacles", { topic: "tracked_obstacles", type: TRACKED_OBSTACLE_ARRAY }, { receive });
  }

  #subscribeToPeers(): void {
    const { pipeline, warn } = this.#robot;
    this.#subscribe("sent to peers", TOLD, { receive: (_, now) => void pipeline.estimator.beliefAt(now) });
    for (const folder of Object.values(HEARD)) {
      const prefix = `${within(this.name, folder)}/`;
      for (const { topic } of this.#bag.topics.filter((each) => each.topic.startsWith(prefix))) {
        const name = topic.slice(prefix.length);
        const receive = ({ header, mean, covariance }: BeliefMessage, now: number) => {
          const belief = { time: this.#timeOf(header.stamp), mean, covariance };
          const fault = pipeline.setPeer(now, name, belief, { runsFilter: folder === HEARD.guarded });
          if (fault !== undefined) warn(`peer:${name}`, fault);
        };
        this.#subscribe(`peer ${name}`, { topic: `${folder}/${name}`, type: ROS_TYPES.Belief }, { receive });
      }
    }
  }
}

function keyOf({ topic, type }: NamedTopic): string {
  return `${topic} ${type}`;
}
