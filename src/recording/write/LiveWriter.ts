import type { Robot } from "../../config/buildRobot.ts";
import { FILTER_STEP, type FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import { readSeen, SEEN, type SeenMessage } from "../../messages/cdr/writeSeen.ts";
import { tryDecoding } from "../../messages/decodeMessage.ts";
import { fieldsOf } from "../../messages/messageDefinitions.ts";
import { CLOCK_STEP } from "../../messages/stamps.ts";
import { isLatched, type NamedTopic, toNanoseconds, within } from "../topics.ts";
import { type Destination, RobotWriter } from "./RobotWriter.ts";

const BODY_FRAME = "believed/base_link";

/** A live message. It has no `time`, in s, until /clock has started. */
interface Heard extends NamedTopic {
  time: number | undefined;
  data: Buffer;
}

/** As a line that `LiveWriter` reads. */
export function formatHeard({ topic, type, time, data }: Heard): string {
  return `${topic} ${type} ${time ?? "-"} ${data.toString("base64")}\n`;
}

/** Writes the messages of running nodes as they come, and adds each robot's parameters, tf and markers. */
export class LiveWriter {
  readonly #destination: Destination;
  readonly #robots: ReadonlyMap<string, Robot>;
  /** By their topics `filter_step` and `seen`. Made when the clock starts. */
  #writers: Map<string, RobotWriter> | undefined;
  readonly #early = new Map<string, Heard>();

  /** `robots` go by their namespaces. */
  constructor(destination: Destination, robots: ReadonlyMap<string, Robot>) {
    this.#destination = destination;
    this.#robots = robots;
  }

  hear(line: string): void {
    const [, topic, type, when, text] = /^(\/\S+) (\S+) (\S+) (\S+)$/.exec(line) ?? [];
    if (!topic || !fieldsOf(type)) return;
    const heard = { topic, type, time: Number(when), data: Buffer.from(text, "base64") };
    if (Number.isFinite(heard.time)) this.#write(heard);
    else if (isLatched(heard)) this.#early.set(topic, heard);
  }

  #write(heard: Heard & { time: number }): void {
    const { bag } = this.#destination;
    const { topic, type, data } = heard;
    bag.advanceTo(toNanoseconds(timeOf(heard)));
    const writer = (this.#writers ??= this.#start()).get(topic);
    bag.add({ topic, type }, data);
    const message = writer && tryDecoding(type, data);
    if (!writer || !message) return;
    if (type === FILTER_STEP.type) writer.show(message as FilterStepMessage);
    if (type === SEEN.type) writer.seen = readSeen(message as SeenMessage);
  }

  #start(): Map<string, RobotWriter> {
    const writers = new Map<string, RobotWriter>();
    const origin = { source: "nodes" } as const;
    for (const [name, robot] of this.#robots) {
      const writer = new RobotWriter({ ...this.#destination, robot, name, origin, bodyFrame: BODY_FRAME });
      for (const { topic } of [FILTER_STEP, SEEN]) writers.set(within(name, topic), writer);
    }
    for (const early of this.#early.values()) this.#destination.bag.add(early, early.data);
    return writers;
  }
}

/** A message can overtake the tick of /clock that it was stamped by. */
function timeOf({ type, time, data }: Heard & { time: number }): number {
  if (fieldsOf(type)?.at(0)?.name !== "header" || data.length < 12) return time;
  const stamp = data.readInt32LE(4) + data.readUInt32LE(8) / 1e9;
  return stamp > time && stamp <= time + CLOCK_STEP ? stamp : time;
}
