import type { MocapFrame } from "../../crazyflie/DroneSensors.ts";
import { InputError } from "../../input/InputError.ts";
import type { Bag, Topic } from "../read/Bag.ts";
import { tryDecoding } from "../../messages/decodeMessage.ts";

export const MOCAP = { topic: "/poses", type: "motion_capture_tracking_interfaces/msg/NamedPoseArray" };
export const FLOW = { topic: "flow", type: "crazyflie_interfaces/msg/LogDataGeneric" };
export const FLIGHT_STATUS = { topic: "flight_status", type: "belief_cbf/msg/FlightStatus" };

const ROBOTS_LISTED = 50;

/** A topic as a parameter file names it. */
export interface WantedTopic {
  topic: string;
  type: string;
}

/** Finds one robot's topics in a bag, as its nodes would under the robot's namespace. */
export class RobotTopics {
  /** A namespace without its slashes at the ends, or a drone's name. Empty for the root namespace. */
  readonly name: string;
  readonly #topics: readonly Topic[];
  readonly #namespaces: readonly string[];

  /** The robot is the one `asked` for, or else the only one that has `sensors` or, failing those, a `belief`. */
  constructor(bag: Bag, { sensors, belief, asked }: { sensors: WantedTopic[]; belief: WantedTopic; asked?: string }) {
    this.#topics = bag.topics.filter(({ messages, encoding }) => messages > 0 && encoding === "cdr");
    const sensed = sensors.flatMap((sensor) => this.#robotsWith(sensor, bag));
    const believed = this.#robotsWith(belief, bag).filter((robot) => robot !== "" || sensed.length === 0);
    const robots = new Set([...sensed, ...believed]);
    if (robots.size === 0) throw noUsableTopic(bag, [...sensors, belief]);

    const named = [...robots].filter((robot) => robot !== "").sort();
    const choices = named.slice(0, ROBOTS_LISTED).join(", ");
    const name = asked?.replace(/^\/|\/$/g, "") ?? (robots.has("") ? "" : named.length === 1 ? named[0] : undefined);
    if (name === undefined) {
      throw new InputError(`${bag.location}: the bag holds several robots: ${choices}. Choose one with --robot.`);
    }
    // Absolute topics are every robot's.
    if (!robots.has(name) && !(robots.has("") && named.length === 0 && this.#hasNamespace(name))) {
      const held = named.length > 0 ? `It holds ${choices}: choose with --robot.` : "Its robot has no namespace.";
      throw new InputError(`${bag.location}: the bag holds no robot "${name}". ${held}`);
    }
    this.name = name;
    this.#namespaces = named.length === 1 ? [name, ""] : [name];
  }

  /** The topics of this name, of whatever type. The only named robot of a bag also owns the root namespace. */
  named(topic: string): Topic[] {
    const names = topic.startsWith("/") ? [topic] : this.#namespaces.map((space) => absolute(`${space}/${topic}`));
    const matches = names.map((name) => this.#topics.filter((each) => absolute(each.topic) === name));
    return matches.find((topics) => topics.length > 0) ?? [];
  }

  find({ topic, type }: WantedTopic): Topic | undefined {
    return this.named(topic).find((each) => each.type === type);
  }

  #hasNamespace(name: string): boolean {
    return this.#topics.some(({ topic }) => absolute(topic).startsWith(`/${name}/`));
  }

  #robotsWith(source: WantedTopic, bag: Bag): string[] {
    const names = this.#topics.filter(({ type }) => type === source.type).map(({ topic }) => absolute(topic));
    if (source.topic.startsWith("/"))
      return !names.includes(source.topic) ? [] : source === MOCAP ? bodiesIn(bag) : [""];
    const ending = `/${source.topic}`;
    return names.filter((name) => name.endsWith(ending)).map((name) => name.slice(0, -ending.length).slice(1));
  }
}

function absolute(topic: string): string {
  return topic.startsWith("/") ? topic : `/${topic}`;
}

/** Mocap leaves out a body that it has lost, so only all of its messages tell who was there. */
function bodiesIn(bag: Bag): string[] {
  const names = new Set<string>();
  for (const { data } of bag.messages(({ topic, type }) => absolute(topic) === MOCAP.topic && type === MOCAP.type)) {
    const frame = tryDecoding(MOCAP.type, data) as MocapFrame | undefined;
    for (const { name } of frame?.poses ?? []) if (name !== "" && names.size < 10_000) names.add(name);
  }
  return [...names];
}

function noUsableTopic(bag: Bag, sources: readonly WantedTopic[]): InputError {
  const list = (topics: readonly WantedTopic[]) => topics.map(({ topic, type }) => `\n  ${topic} (${type})`).join("");
  const held = bag.topics.filter(({ messages }) => messages > 0).slice(0, 50);
  return new InputError(
    `${bag.location}: no usable topic. The parameter file takes measurements or a belief from:${list(sources)}\n` +
      (held.length > 0 ? `The bag holds:${list(held)}\n` : "The bag holds no messages.\n") +
      "Set a sensor's topic and type to one that was recorded.",
  );
}
