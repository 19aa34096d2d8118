import type { Robot } from "../config/buildRobot.ts";
import type { Warn } from "../estimation/specs.ts";
import type { PeerSource } from "../filter/sources/peers/PeerSource.ts";
import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";
import { PeerClock } from "./PeerClock.ts";
import { toSeconds } from "./stamps.ts";
import { isSameFrame } from "./TransformBuffer.ts";
import type { BeliefMessage, Header } from "./types.ts";

/** A filter says so at `rate` Hz, for as long as it keeps its robot clear of its peers. Each word holds for `lasts` s. */
export const GUARDED = { type: "std_msgs/msg/Header", rate: 20, lasts: 0.25 } as const;

export function guardedTopic(beliefTopic: string): string {
  return `${beliefTopic}/guarded`;
}

interface Wiring {
  /** A topic's full name. */
  resolve: (topic: string) => string;
  warn: Warn;
  clock: MonotonicClock;
}

/** One for each topic of the `peers` block but the robot's own. A topic in both lists counts as unfiltered. */
export function peerFeeds(robot: Robot, wiring: Wiring): PeerFeed[] {
  const { peers, belief } = robot.parameters;
  const unfiltered = peers.unfiltered.map(wiring.resolve);
  const topics = new Set([...peers.topics.map(wiring.resolve), ...unfiltered]);
  topics.delete(wiring.resolve(belief.topic));
  return [...topics].map((topic) => new PeerFeed(robot, { ...wiring, topic, mayGuard: !unfiltered.includes(topic) }));
}

/** Tells the filter of one peer, from its live or recorded messages. */
export class PeerFeed {
  /** Its namespace, or else its topic. */
  readonly name: string;
  readonly topic: string;
  /** Undefined for a peer that runs no filter. */
  readonly guardedTopic: string | undefined;
  /** Of its newest usable belief, on the filter's clock. Undefined until there is one. */
  time: number | undefined;
  /** Whether it does its half of the avoiding. */
  isGuarded = false;
  /** Why its last message was refused, if it was. */
  fault: string | undefined;
  readonly clock = new PeerClock();
  readonly #peers: PeerSource;
  readonly #frame: string;
  readonly #wiring: Wiring;
  #guardedAt = -Infinity;

  constructor({ parameters, supervisor }: Robot, wiring: Wiring & { topic: string; mayGuard: boolean }) {
    const { topic, mayGuard } = wiring;
    this.name = /^\/(.+)\/belief$/.exec(topic)?.[1] ?? topic;
    this.topic = topic;
    this.guardedTopic = mayGuard ? guardedTopic(topic) : undefined;
    this.#peers = supervisor.enablePeers(parameters.peers);
    this.#frame = parameters.frame;
    this.#wiring = wiring;
  }

  hearGuarded({ stamp }: Header): void {
    this.#guardedAt = toSeconds(stamp);
  }

  /** `now` is monotonic. */
  hear(message: BeliefMessage, now: number): void {
    this.fault = this.#take(message, now);
    if (this.fault === undefined) return;
    this.#wiring.warn(`peer:${this.name}`, `A belief of the peer ${this.name} was refused: ${this.fault}.`);
  }

  /** Call when a simulated clock restarts, after which stamps repeat. */
  reset(): void {
    this.#guardedAt = -Infinity;
    this.clock.reset();
  }

  #take({ header, state_names: stateNames, mean, covariance }: BeliefMessage, now: number): string | undefined {
    const stamp = toSeconds(header.stamp);
    if (!isSameFrame(this.#frame, header.frame_id))
      return `it is in frame "${header.frame_id}", and not in "${this.#frame}"`;
    if (stamp === 0) return "it has no stamp, so its age is unknown";
    const time = this.clock.timeOf(this.#wiring.clock.convertStamp(stamp), now);
    // Both stamps are the peer's, so this holds whatever its clock says and however late they come.
    const runsFilter = Math.abs(stamp - this.#guardedAt) <= GUARDED.lasts;
    const fault = this.#peers.setPeer(now, this.name, { time, mean, covariance, stateNames }, { runsFilter });
    if (fault !== undefined) return fault;
    this.time = Math.max(time, this.time ?? time);
    this.isGuarded = runsFilter;
    return undefined;
  }
}
