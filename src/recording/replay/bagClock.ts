import type { Warn } from "../../estimation/specs.ts";
import { CLOCK_STEP, toSeconds } from "../../messages/stamps.ts";
import type { Header, Time } from "../../messages/types.ts";
import type { Bag, BagMessage } from "../read/Bag.ts";
import type { Channel } from "../read/bag/records.ts";
import { fromNanoseconds } from "../topics.ts";
import { tryDecoding } from "../../messages/decodeMessage.ts";

const STAMPS_SAMPLED = 25;

/** The time that the nodes would have read when each message of a bag came. */
export interface BagClock {
  /** Whether it must be shown this channel's messages too. */
  follows(channel: Channel): boolean;
  /** Undefined until it has started. `message` is the decoded `recorded`, if there is one. */
  timeOf(recorded: Pick<BagMessage, "time"> & Partial<BagMessage>, message?: unknown): number | undefined;
}

interface Options {
  isSensor: (channel: Channel) => boolean;
  /** s. Stamps further than this from the times of arrival are from another clock. */
  tolerance: number;
  warn: Warn;
}

/** The clock that the sensors' first stamps agree with: the recorder's, a recorded /clock, or else their own. */
export function bagClock(bag: Bag, { isSensor, tolerance, warn }: Options): BagClock {
  const leads: number[] = [];
  let seen = 0;
  for (const { channel, time, data } of bag.messages(isSensor)) {
    const stamp = stampOf(tryDecoding(channel.type, data));
    if (stamp !== 0) leads.push(stamp - fromNanoseconds(time));
    if (++seen === STAMPS_SAMPLED) break;
  }
  const lead = leads.sort((a, b) => a - b).at(leads.length >> 1) ?? 0;
  if (Math.abs(lead) <= tolerance) return { follows: () => false, timeOf: ({ time }) => fromNanoseconds(time) };
  if (bag.topics.some((topic) => isClock(topic) && topic.messages > 0)) return simulatedClock();
  const skew = `${Math.abs(lead).toFixed(2)} s ${lead > 0 ? "ahead of" : "behind"} the recorder's clock`;
  warn("skew", `The sensors' stamps are ${skew}. The replay takes the nodes to share the sensors' clock.`);
  return { follows: () => false, timeOf: ({ time }) => fromNanoseconds(time) + lead };
}

function simulatedClock(): BagClock {
  let clock: number | undefined;
  return {
    follows: isClock,
    timeOf: ({ channel }, message) => {
      if (channel && isClock(channel) && message !== undefined) clock = toSeconds((message as { clock: Time }).clock);
      if (clock === undefined) return undefined;
      const stamp = stampOf(message);
      return stamp > clock && stamp <= clock + CLOCK_STEP ? stamp : clock;
    },
  };
}

function isClock({ topic, type }: Channel): boolean {
  return topic === "/clock" && type === "rosgraph_msgs/msg/Clock";
}

function stampOf(message: unknown): number {
  const header = (message as { header?: Header } | undefined)?.header;
  return header ? toSeconds(header.stamp) : 0;
}
