import { InputError, messageOf } from "../../input/InputError.ts";
import type { Log } from "./Log.ts";
import { DURABILITY, KEEP_LAST, type RclNode, type Rclnodejs, type RclPublisher, RELIABILITY } from "./rcl.ts";
import { TopicWatch, type WatchedInput, type WatchedTopic } from "./TopicWatch.ts";

const DEFAULT_DEPTH = 10;
const FLUSH_NANOSECONDS = 200_000_000n;

export interface PublisherOptions {
  depth?: number;
  bestEffort?: boolean;
  /** Subscribers that come later still get the last messages. */
  latched?: boolean;
  /** Warn if another node publishes here too, such as a second copy of this one. */
  sole?: boolean;
  /** The parameter that chooses the type, to name when a subscriber has another. */
  typeParameter?: string;
}

export interface Publisher<Message> {
  /** A Buffer is sent as it is, and must be CDR. */
  publish(message: Message | Buffer): void;
  readonly subscribers: number;
}

export interface SubscriptionOptions extends WatchedTopic {
  depth?: number;
  /**
   * `best_effort`, the default, hears every publisher. `reliable` and `latched` hear only those that offer as much.
   * `as_offered` takes the most that each publisher offers, within a second, but may hear a message twice.
   */
  delivery?: "best_effort" | "reliable" | "latched" | "as_offered";
  /** The node cannot do its job without this topic, and says so while it waits. */
  expected?: boolean;
}

export interface Subscription {
  readonly publishers: number;
}

/** A node's publishers and subscriptions. */
export class Topics {
  readonly watch: TopicWatch;
  readonly #rcl: Rclnodejs;
  readonly #node: RclNode;
  readonly #publishers: RclPublisher[] = [];
  readonly #adaptations: (() => void)[] = [];

  constructor(rcl: Rclnodejs, node: RclNode, log: Log) {
    this.#rcl = rcl;
    this.#node = node;
    this.watch = new TopicWatch(node, log);
  }

  publisher<Message extends object>(type: string, topic: string, options: PublisherOptions): Publisher<Message> {
    const { depth = DEFAULT_DEPTH, bestEffort = false, latched = false, typeParameter } = options;
    this.#checkName(topic);
    const publisher = this.#node.createPublisher(type, topic, { qos: this.#qos(depth, !bestEffort, latched) });
    this.#publishers.push(publisher);
    if (options.sole) this.watch.addSoleOutput(topic);
    if (typeParameter) this.watch.addOutput({ type, topic, typeParameter });
    return {
      publish: (message) => {
        publisher.publish(message);
      },
      get subscribers() {
        return publisher.subscriptionCount;
      },
    };
  }

  subscribe(
    options: SubscriptionOptions,
    form: "raw" | "plain" | "dated",
    callback: (message: never) => void,
  ): Subscription {
    const { type, topic, depth = DEFAULT_DEPTH, delivery = "best_effort" } = options;
    this.#checkName(topic);
    const needs = { reliable: delivery === "reliable" || delivery === "latched", latched: delivery === "latched" };
    const input: WatchedInput = { ...options, needs, received: 0 };
    this.watch.addInput(input);
    const receive = (message: unknown) => {
      input.received++;
      callback(message as never);
    };
    const receiveDated = (message: unknown, { sourceTimestamp }: { sourceTimestamp: bigint }) => {
      receive({ message, sentAt: Number(sourceTimestamp) / 1e9 });
    };
    const open = (reliable: boolean, latched: boolean) => {
      const settings = { qos: this.#qos(depth, reliable, latched), isRaw: form === "raw" };
      return this.#node.createSubscription(type, topic, settings, form === "dated" ? receiveDated : receive);
    };
    const subscription = open(delivery !== "best_effort", needs.latched);
    if (delivery === "as_offered") this.#adapt(topic, open);
    return {
      get publishers() {
        return subscription.publisherCount;
      },
    };
  }

  /** Looks at who is on our topics. Too slow for more than a few times a second. */
  survey(): void {
    for (const adapt of this.#adaptations) adapt();
    this.watch.check();
  }

  /** Waits, briefly, until reliable subscribers have what was published. */
  flush(): void {
    for (const publisher of this.#publishers) publisher.waitForAllAcked(FLUSH_NANOSECONDS);
  }

  /** Adds a subscription for each kind of publisher that a reliable, volatile one would serve badly. */
  #adapt(topic: string, open: (reliable: boolean, latched: boolean) => void): void {
    const opened = new Set<string>();
    this.#adaptations.push(() => {
      for (const { qos_profile: qos } of this.#node.getPublishersInfoByTopic(topic)) {
        const reliable = qos.reliability !== RELIABILITY.bestEffort;
        const latched = reliable && qos.durability === DURABILITY.latched;
        const kind = latched ? "latched" : "best effort";
        if ((reliable && !latched) || opened.has(kind)) continue;
        opened.add(kind);
        open(reliable, latched);
      }
    });
  }

  #checkName(topic: string): void {
    try {
      this.#node.resolveTopicName(topic);
    } catch (error) {
      throw new InputError(`"${topic}" cannot be the name of a ROS topic: ${messageOf(error).replace(/, at .*/s, "")}`);
    }
  }

  #qos(depth: number, reliable: boolean, latched: boolean): object {
    const reliability = reliable ? RELIABILITY.reliable : RELIABILITY.bestEffort;
    return new this.#rcl.QoS(KEEP_LAST, depth, reliability, latched ? DURABILITY.latched : DURABILITY.volatile);
  }
}
