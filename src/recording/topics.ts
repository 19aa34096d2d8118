import type { Parameters } from "../config/Parameters.ts";
import { ROS_TYPES } from "../messages/types.ts";
import type { Bag } from "./read/Bag.ts";

export interface NamedTopic {
  topic: string;
  type: string;
}

/** Holds what `storeRobot` gives. */
export const STORED_ROBOT = { topic: "recorded_parameters", type: "std_msgs/msg/String" };
export const TRUTH = { topic: "ground_truth", type: ROS_TYPES.PoseStamped };
export const STATUS = { topic: "safety_status", type: "belief_cbf/msg/SafetyStatus" };
/** What a replay's filter would have sent. `cmd_safe` stays what drove the robot. */
export const REPLAYED_COMMANDS = "replay/cmd_safe";
/** Under it, each peer's beliefs as a simulated robot heard them: late, and with gaps. */
export const HEARD = { guarded: "peers", unfiltered: "unfiltered_peers" };
/** What it sent to them. */
export const TOLD = { topic: "shared_belief", type: ROS_TYPES.Belief };

const LATCHED = /\/(tf_static|flight_status|(tracked_)?obstacles_in_force|recorded_parameters)$/;

/** Whether a subscriber that comes late still needs the last message. */
export function isLatched({ topic, type }: NamedTopic): boolean {
  return type.endsWith("/OccupancyGrid") || LATCHED.test(topic);
}

/** A robot's own topic, as ROS allows it. A simulation takes any name for a sensor. */
export function within(namespace: string, topic: string): string {
  const parts = `${namespace}/${topic}`.split("/").filter((part) => part !== "");
  const escaped = (character: string) => `_${(character.codePointAt(0) ?? 0).toString(16)}`;
  return parts.map((part) => `/${part.replace(/^\d|\W/gu, escaped)}`).join("");
}

/** A simulation and a CSV log have readings as plain vectors, whatever message the real sensor sends. */
export function readingsTopic(name: string, { type, topic = name }: Parameters["sensors"][string]): NamedTopic {
  return { topic: type === "Measurement" ? topic : `readings/${name}`, type: ROS_TYPES.Measurement };
}

export function toNanoseconds(seconds: number): bigint {
  const whole = Math.floor(seconds);
  return BigInt(whole) * 1_000_000_000n + BigInt(Math.round((seconds - whole) * 1e9));
}

export function fromNanoseconds(nanoseconds: bigint): number {
  return Number(nanoseconds / 1_000_000_000n) + Number(nanoseconds % 1_000_000_000n) / 1e9;
}

export function scansTopic(name: string, { type, topic = name }: Parameters["perception"][string]): NamedTopic {
  return { topic, type: ROS_TYPES[type] };
}

/** Where our estimator's beliefs go. */
export function beliefTopic({ belief }: Parameters): string {
  return belief.type === "Belief" ? belief.topic : "belief";
}

/** Where the estimator hears what drives the robot. */
export function inputTopic({ estimator, command }: Parameters): string {
  return estimator.input_topic ?? command.safe_topic;
}

/** The names of the robots whose parameters a bag holds. That in the root namespace is "". */
export function storedNames({ topics }: Bag): string[] {
  return topics.flatMap((each) => (each.messages > 0 ? (storedNameOf(each) ?? []) : []));
}

export function storedNameOf({ topic, type }: { topic: string; type: string }): string | undefined {
  const ending = `/${STORED_ROBOT.topic}`;
  return type === STORED_ROBOT.type && topic.endsWith(ending) ? topic.slice(1, -ending.length) : undefined;
}
