import { closest, distance } from "fastest-levenshtein";
import { monotonic } from "./Clock.ts";
import type { Log } from "./Log.ts";
import { DURABILITY, type RclEndpoint, type RclNode, RELIABILITY } from "./rcl.ts";

/** s. DDS can take 3.5 s to find a publisher, so an earlier complaint would be noise. */
const PATIENCE = 5;
/** s. */
const REMIND_AFTER = 60;

export interface WatchedTopic {
  type: string;
  topic: string;
  /** The parameter that chooses `type`, to name in a warning. */
  typeParameter?: string;
}

export interface WatchedInput extends WatchedTopic {
  expected?: boolean;
  /** Whether the subscription asks for more than some publishers offer. */
  needs: { reliable: boolean; latched: boolean };
  received: number;
}

/** Says why a topic is silent, or crowded. ROS itself says nothing when a name, a type or a QoS differs. */
export class TopicWatch {
  readonly #node: RclNode;
  readonly #log: Log;
  readonly #inputs: WatchedInput[] = [];
  readonly #outputs: WatchedTopic[] = [];
  readonly #soleOutputs: string[] = [];
  readonly #startedAt = monotonic();
  readonly #loggedAt = new Map<string, number>();
  readonly #awaited = new Set<WatchedInput>();
  #problems: string[] = [];

  constructor(node: RclNode, log: Log) {
    this.#node = node;
    this.#log = log;
  }

  /** As of the last `check`. */
  get problems(): readonly string[] {
    return this.#problems;
  }

  addInput(input: WatchedInput): void {
    this.#inputs.push(input);
  }

  addOutput(output: WatchedTopic): void {
    this.#outputs.push(output);
  }

  /** A topic on which nobody else should publish. */
  addSoleOutput(topic: string): void {
    this.#soleOutputs.push(topic);
  }

  check(): void {
    const problems = [
      ...this.#inputs.map((input) => this.#problemOf(input)),
      ...this.#outputs.map((output) => this.#wrongType(output, "subscribes to")),
      ...this.#soleOutputs.map((topic) => this.#rivals(topic)),
    ];
    this.#problems = problems.filter((problem) => problem !== undefined);
    const now = monotonic();
    for (const [problem, at] of this.#loggedAt) if (now - at > REMIND_AFTER) this.#loggedAt.delete(problem);
    for (const problem of this.#problems) {
      if (this.#loggedAt.has(problem)) continue;
      this.#loggedAt.set(problem, now);
      this.#log.warn(problem);
    }
  }

  #problemOf(input: WatchedInput): string | undefined {
    const name = this.#node.resolveTopicName(input.topic);
    if (input.received > 0) {
      if (this.#awaited.delete(input)) this.#log.info(`Receiving ${name}.`);
      // One publisher may be heard while another is not, as when a joystick and a planner share a topic.
      return input.typeParameter ? this.#wrongType(input, "publishes") : undefined;
    }
    const mismatch = this.#wrongType(input, "publishes") ?? this.#wrongQos(input);
    if (mismatch === undefined && (!input.expected || monotonic() - this.#startedAt < PATIENCE)) return undefined;
    this.#awaited.add(input);
    if (mismatch !== undefined) return mismatch;
    const silent = this.#node.getPublishersInfoByTopic(input.topic).length > 0;
    const cause = silent ? "its publisher has sent nothing yet." : `nobody publishes it.${this.#likelyTopic(input)}`;
    return `Still waiting for ${name} (${input.type}): ${cause}`;
  }

  #wrongType({ type, topic, typeParameter }: WatchedTopic, role: "publishes" | "subscribes to"): string | undefined {
    const others =
      role === "publishes" ? this.#node.getPublishersInfoByTopic(topic) : this.#node.getSubscriptionsInfoByTopic(topic);
    const other = others.find((endpoint) => endpoint.topic_type !== type);
    if (!other) return undefined;
    const ours = typeParameter ? `the parameter ${typeParameter} asks for` : "this node uses";
    const name = this.#node.resolveTopicName(topic);
    return `${other.node_name} ${role} ${name} as ${other.topic_type}, but ${ours} ${type}, so nothing gets through.`;
  }

  #rivals(topic: string): string | undefined {
    const names = this.#node.getPublishersInfoByTopic(topic).map(({ node_name }) => node_name);
    if (names.length < 2) return undefined;
    const name = this.#node.resolveTopicName(topic);
    return `${name} should have one publisher, but has ${names.sort().join(" and ")}. Its listeners hear them all.`;
  }

  #wrongQos({ topic, needs }: WatchedInput): string | undefined {
    const fallsShort = ({ qos_profile: qos }: RclEndpoint) =>
      (needs.reliable && qos.reliability === RELIABILITY.bestEffort) ||
      (needs.latched && qos.durability === DURABILITY.volatile);
    const other = this.#node.getPublishersInfoByTopic(topic).find(fallsShort);
    const needed = needs.latched ? "reliable and transient local" : "reliable";
    return other && `${other.node_name} must publish ${this.#node.resolveTopicName(topic)} ${needed} to be heard.`;
  }

  /** A topic of the right type that is spelt nearly the same, or sits in another namespace. */
  #likelyTopic({ type, topic }: WatchedTopic): string {
    const wanted = this.#node.resolveTopicName(topic);
    const ours = [...this.#inputs, ...this.#outputs].map((other) => this.#node.resolveTopicName(other.topic));
    const lastPart = (name: string) => name.slice(name.lastIndexOf("/"));
    const candidates = this.#node
      .getTopicNamesAndTypes()
      .filter(({ name, types }) => types.includes(type) && !ours.includes(name))
      .map(({ name }) => name)
      .filter((name) => distance(lastPart(name), lastPart(wanted)) <= 2);
    return candidates.length > 0 ? ` Did you mean ${closest(wanted, candidates)}?` : "";
  }
}
