import path from "node:path";
import { DroneSensors, type FlowLog, type MocapFrame } from "../../crazyflie/DroneSensors.ts";
import { InputError } from "../../input/InputError.ts";
import { beliefFromPose } from "../../messages/beliefFromPose.ts";
import { CommandCodec } from "../../messages/CommandCodec.ts";
import { MapFeed, OCCUPANCY_GRID, type OccupancyGrid } from "../../messages/MapFeed.ts";
import { GUARDED, peerFeeds } from "../../messages/PeerFeed.ts";
import type { PerceptionMessage } from "../../messages/perception/types.ts";
import { OBSTACLE_ARRAY } from "../../messages/readObstacles.ts";
import { SensorReader } from "../../messages/SensorReader.ts";
import { readStamp } from "../../messages/stamps.ts";
import { obstacleInputs } from "../../messages/tracks/obstacleInputs.ts";
import {
  type AnyBeliefMessage,
  type CommandMessage,
  type Header,
  type PoseWithCovarianceStamped,
  ROS_TYPES,
  type SensorMessage,
  type TFMessage,
} from "../../messages/types.ts";
import { targetInputs } from "../../messages/targetInputs.ts";
import { runToCompletion } from "../../safeSet/map/traceRings.ts";
import type { Bag } from "../read/Bag.ts";
import type { Channel } from "../read/bag/records.ts";
import { tryDecoding } from "../../messages/decodeMessage.ts";
import { type BagClock, bagClock } from "./bagClock.ts";
import type { Copy, Feed, FeedEvent } from "./Feed.ts";
import type { ReplayedRobot } from "./ReplayedRobot.ts";
import { FLIGHT_STATUS, FLOW, MOCAP, RobotTopics } from "./RobotTopics.ts";

const TWISTS: readonly string[] = [ROS_TYPES.Twist, ROS_TYPES.TwistStamped];
/** Messages that may wait for a recorded /clock to start. */
const WAITING_AT_MOST = 1000;

interface Subscription {
  channel: Channel;
  /** Its topic's type says what `message` is. */
  receive: (message: never, now: number) => void;
  /** Set for a source of measurements or beliefs: counts one that cannot be read. */
  reject?: () => void;
}

/** Wires a bag to a robot, with the subscriptions that the nodes would make. */
export class BagFeed implements Feed {
  readonly routes: { role: string; source: string }[] = [];
  readonly events: Iterable<FeedEvent>;
  readonly #maps: MapFeed[] = [];
  readonly #robot: ReplayedRobot;
  readonly #topics: RobotTopics;
  readonly #subscriptions: Subscription[] = [];

  constructor(bag: Bag, robot: ReplayedRobot, name: string | undefined, copy?: Copy) {
    const { parameters, context, landingWatch, warn } = robot;
    const { belief, crazyflie, estimator } = parameters;
    const ownsEstimator = belief.type === "Belief";
    const sensors = Object.entries(ownsEstimator ? parameters.sensors : {});
    const readers = sensors.map(([sensor, settings]) => new SensorReader(context, sensor, settings));
    const droneSource = ownsEstimator && landingWatch ? [crazyflie.sensing === "mocap" ? MOCAP : FLOW] : [];
    const beliefSource = { topic: belief.topic, type: ROS_TYPES[belief.type] };
    const hasDroneTopic = bag.topics.some(({ type }) => type === droneSource.at(0)?.type);
    this.#robot = robot;
    this.#topics = new RobotTopics(bag, {
      sensors: [...droneSource, ...readers.map(({ topic, rosType }) => ({ topic, type: rosType }))],
      belief: beliefSource,
      asked: name ?? (hasDroneTopic ? crazyflie.name : undefined),
    });

    // The nearest thing to what the estimator heard: its own topics, else what the bridge heard, else its result.
    readers.forEach((reader, index) => {
      this.#subscribeToSensor(reader, index);
    });
    if (this.routes.length === 0 && droneSource.length > 0) this.#subscribeToDrone();
    if (this.routes.length === 0) this.#subscribeToBelief(this.#topics.find(beliefSource));
    else this.#subscribeToResets();
    this.#subscribeToCommands();
    this.#subscribeToSurroundings();
    this.#subscribeToMaps();
    this.#subscribeToLocaliser();
    this.#subscribeToPerception();
    this.#subscribeToPeers();

    const isSensor = (channel: Channel) => this.#subscriptionsTo(channel).some(({ reject }) => reject !== undefined);
    this.events = this.#play(bag, bagClock(bag, { isSensor, tolerance: estimator.history, warn }), copy);
  }

  get name(): string {
    return this.#topics.name;
  }

  *#play(bag: Bag, clock: BagClock, copy?: Copy): Generator<FeedEvent, void> {
    const start = clock.timeOf({ time: bag.start });
    if (start !== undefined) yield { time: start };
    const waiting: NonNullable<FeedEvent["deliver"]>[] = [];
    for (const recorded of bag.messages((each) => clock.follows(each) || this.#subscriptionsTo(each).length > 0)) {
      const { channel, data } = recorded;
      const message = tryDecoding(channel.type, data);
      const deliver = (now: number) => {
        this.#deliver(channel, message, now);
      };
      const time = clock.timeOf(recorded, message);
      copy?.(recorded, time);
      if (time === undefined) {
        // Static transforms, obstacles, maps and a parked localiser's pose are sent once, and still hold when the clock starts.
        const holds =
          channel.topic.endsWith("tf_static") ||
          [OBSTACLE_ARRAY, OCCUPANCY_GRID].includes(channel.type) ||
          this.#isLocaliser(channel);
        if (holds && waiting.length < WAITING_AT_MOST) waiting.push(deliver);
        continue;
      }
      for (const earlier of waiting.splice(0)) yield { time, deliver: earlier };
      yield { time, deliver };
    }
    const end = clock.timeOf({ time: bag.end });
    copy?.({ time: bag.end }, end);
    if (end !== undefined) yield { time: end };
  }

  #deliver(channel: Channel, message: unknown, now: number): void {
    const { topic, type } = channel;
    if (message === undefined) this.#robot.warn(`corrupt:${topic}`, `A message on ${topic} is corrupt: not a ${type}.`);
    for (const { receive, reject } of this.#subscriptionsTo(channel)) {
      if (message === undefined) reject?.();
      else receive(message as never, now);
    }
    for (const feed of this.#maps) feed.place(now);
  }

  #isLocaliser({ topic }: Channel): boolean {
    return this.routes.some(({ role, source }) => role === "localiser" && source === topic);
  }

  #subscriptionsTo({ topic, type }: Channel): Subscription[] {
    return this.#subscriptions.filter(({ channel }) => channel.topic === topic && channel.type === type);
  }

  #subscribe(role: string, channel: Channel | undefined, handlers: Omit<Subscription, "channel">): void {
    if (channel === undefined) return;
    this.#subscriptions.push({ channel, ...handlers });
    this.routes.push({ role, source: channel.topic });
  }

  /** The topic, if it has one of these types. If it has another, the warning names the parameter to set. */
  #find(topic: string, { types, key }: { types: readonly string[]; key: string }): Channel | undefined {
    const named = this.#topics.named(topic);
    const found = types.flatMap((type) => named.filter((each) => each.type === type)).at(0);
    if (found === undefined && named.length > 0) {
      const [{ topic: name, type }] = named;
      this.#robot.warn(`type:${name}`, `${name} was left out: it is a ${type}, but ${key} asks for ${types[0]}.`);
    }
    return found;
  }

  #subscribeToSensor(reader: SensorReader, index: number): void {
    const robot = this.#robot;
    const { name } = robot.context.model.sensors[index];
    const reject = robot.reject.bind(robot, index);
    const receive = (message: SensorMessage, now: number) => {
      const measurement = reader.read(message, now);
      if (measurement) robot.measure(measurement, now);
      else reject();
    };
    const channel = this.#find(reader.topic, { types: [reader.rosType], key: `sensors.${name}.type` });
    this.#subscribe(`sensor ${name}`, channel, { receive, reject });
  }

  #subscribeToDrone(): void {
    const robot = this.#robot;
    const { sensing } = robot.parameters.crazyflie;
    const { name } = this.#topics;
    const channel = this.#topics.find(sensing === "mocap" ? MOCAP : FLOW);
    if (channel === undefined || (sensing === "mocap" && name === "")) return;
    const sensors = new DroneSensors({ ...robot.context, sensing, name });
    const receive = (message: (MocapFrame | FlowLog) & { header: Header }, now: number) => {
      const stamp = readStamp(message.header.stamp, robot.context.clock);
      const readings =
        "poses" in message ? sensors.readMocap(message, stamp, now) : sensors.readFlow(message, stamp, now);
      for (const measurement of readings.measurements) robot.measure(measurement, now);
    };
    const index = robot.context.model.sensors.findIndex((sensor) => sensor.name === sensing);
    this.#subscribe(`${sensing} of ${name || "the drone"}`, channel, {
      receive,
      reject: robot.reject.bind(robot, index),
    });
  }

  #subscribeToBelief(channel: Channel | undefined): void {
    const robot = this.#robot;
    const { beliefs } = robot;
    const reject = robot.reject.bind(robot, undefined);
    const receive = (message: AnyBeliefMessage, now: number) => {
      const belief = beliefs.read(message, now);
      if (belief) robot.adopt(belief);
      else reject();
    };
    this.#subscribe("belief", channel, { receive, reject });
  }

  #subscribeToResets(): void {
    const { context, pipeline } = this.#robot;
    const receive = (message: PoseWithCovarianceStamped, now: number) => {
      const belief = beliefFromPose(context, message, now);
      if (!belief) return;
      pipeline.estimator.reset(now, belief);
      pipeline.supervisor.clearTargets();
    };
    const channel = this.#topics.find({ topic: "set_pose", type: ROS_TYPES.PoseWithCovarianceStamped });
    this.#subscribe("resets", channel, { receive });
  }

  #subscribeToLocaliser(): void {
    const { localiser } = this.#robot.context;
    if (!localiser) return;
    for (const topic of localiser.topics) {
      const channel = this.#topics.find({ topic, type: ROS_TYPES.PoseWithCovarianceStamped });
      this.#subscribe("localiser", channel, { receive: localiser.hear.bind(localiser) });
    }
  }

  #subscribeToPerception(): void {
    const { pipeline, perceptionReaders } = this.#robot;
    for (const reader of perceptionReaders) {
      const channel = this.#find(reader.topic, { types: [reader.rosType], key: `perception.${reader.name}.type` });
      this.#subscribe(`perception ${reader.name}`, channel, {
        receive: (message: PerceptionMessage, now) => {
          const observation = reader.read(message, now);
          if (typeof observation !== "string") pipeline.observe(observation, now);
        },
      });
    }
  }

  #subscribeToPeers(): void {
    const robot = this.#robot;
    const resolve = (topic: string) => path.posix.resolve("/", this.#topics.name, topic);
    robot.peerFeeds = peerFeeds(robot.pipeline.robot, { resolve, warn: robot.warn, clock: robot.pipeline.clock });
    for (const feed of robot.peerFeeds) {
      const { name, topic, guardedTopic } = feed;
      const channel = this.#find(topic, { types: [ROS_TYPES.Belief], key: "peers" });
      if (!channel)
        robot.warn(`peer:${name}`, `The bag has no belief on ${topic}, so the peer ${name} is not avoided.`);
      this.#subscribe(`peer ${name}`, channel, { receive: feed.hear.bind(feed) });
      const guarded = guardedTopic === undefined ? undefined : this.#topics.find({ ...GUARDED, topic: guardedTopic });
      this.#subscribe(`share of ${name}`, guarded, { receive: feed.hearGuarded.bind(feed) });
    }
  }

  #subscribeToCommands(): void {
    const robot = this.#robot;
    const { command, estimator } = robot.parameters;
    const codec = new CommandCodec(robot.context, command);
    const values = new Float64Array(robot.context.model.inputNames.length);
    // Distributions differ in whether they stamp cmd_vel, and a recording cannot be set to suit.
    const types = TWISTS.includes(codec.rosType) ? [codec.rosType, ...TWISTS] : [codec.rosType];
    const [input, reference, safe] = [estimator.input_topic, command.reference_topic, command.safe_topic].map((topic) =>
      this.#find(topic ?? command.safe_topic, { types, key: "command.type" }),
    );
    this.#subscribe("input", input, {
      receive: (message: CommandMessage, now) => {
        if (codec.read(message, values, now)) robot.pipeline.recordCommand(now, values);
      },
    });
    const targets = this.#subscribeToTargets();
    // In a recording made without the filter, what drove the robot is what the filter would have been asked.
    this.#subscribe("reference", reference ?? (targets > 0 ? undefined : (safe ?? input)), {
      receive: (message: CommandMessage, now) => {
        if (codec.read(message, values, now)) robot.pipeline.setReference(now, values);
      },
    });
  }

  /** Returns how many topics of velocities and goals the bag has. */
  #subscribeToTargets(): number {
    const { pipeline, context } = this.#robot;
    const before = this.routes.length;
    for (const { kind, receive, ...topic } of targetInputs(pipeline, context)) {
      this.#subscribe(kind, this.#topics.find(topic), { receive });
    }
    const found = this.routes.length - before;
    if (found === 0) return 0;
    this.#subscribe("flight status", this.#topics.find(FLIGHT_STATUS), {
      receive: ({ state }: { state: string }) => {
        pipeline.setFlightState(state);
      },
    });
    return found;
  }

  #subscribeToMaps(): void {
    const { context, pipeline, warn } = this.#robot;
    for (const source of pipeline.robot.safeSet.maps) {
      const { topic } = source.spec;
      if (topic === undefined) continue;
      const key = `safe_set.${source.name}`;
      const feed = new MapFeed(context, source);
      const receive = (message: OccupancyGrid) => {
        try {
          runToCompletion(feed.take(message));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          warn(key, error.message);
        }
      };
      const channel = this.#find(topic, { types: [OCCUPANCY_GRID], key });
      if (!channel) warn(key, `${key}: the bag has no map on ${topic}, so the filter only waits. Give it a file.`);
      this.#subscribe(`map ${source.name}`, channel, { receive });
      this.#maps.push(feed);
    }
  }

  #subscribeToSurroundings(): void {
    const { context, parameters, pipeline, warn } = this.#robot;
    for (const topic of ["tf", "tf_static"]) {
      const [own, shared] = [topic, `/${topic}`].map((name) =>
        this.#topics.find({ topic: name, type: ROS_TYPES.TFMessage }),
      );
      const isStatic = topic === "tf_static";
      this.#subscribe(isStatic ? "static transforms" : "transforms", own ?? shared, {
        receive: (message: TFMessage) => {
          context.transforms.add(message, isStatic);
        },
      });
    }
    for (const { topic, type, key, read } of obstacleInputs(context, parameters.tracks)) {
      const receive = (message: never, now: number) => {
        try {
          pipeline.robot.safeSet.updateObstacles(read(message, now));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          warn(topic, `Refused a whole update of the obstacles: ${error.message}`);
        }
      };
      const channel = key ? this.#find(topic, { types: [type], key }) : this.#topics.find({ topic, type });
      if (key && !channel) warn(key, `${key}: the bag has no Odometry on ${topic}, so that obstacle is left out.`);
      this.#subscribe(key ?? topic.replace("_", " "), channel, { receive });
    }
  }
}
