import { Heap } from "heap-js";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { findBagFiles } from "./bag/findBagFiles.ts";
import { readBagFile } from "./bag/readBagFile.ts";
import type { Channel } from "./bag/records.ts";

/** What a message costs to hold, beyond its data. */
const OVERHEAD_BYTES = 256;

export interface Topic extends Channel {
  readonly messages: number;
}

export interface BagMessage {
  readonly channel: Channel;
  /** When the recorder received it, in ns. */
  readonly time: bigint;
  readonly data: Uint8Array;
}

/** The times in one file. `disorder` is the most by which a message is older than one stored before it. */
interface Span {
  readonly file: string;
  end: bigint;
  earliest: bigint;
  disorder: bigint;
}

/** A rosbag2 recording, read without ROS. Opening it reads it through once, so its figures are counted, not quoted. */
export class Bag {
  readonly topics: readonly Topic[];
  readonly messageCount: number;
  /** Receive times of the first and last messages, in ns. */
  readonly start: bigint;
  readonly end: bigint;
  readonly warnings: readonly string[];
  readonly #spans: readonly Span[];

  /** `location` is the bag's folder, or one file of it. */
  constructor(readonly location: string) {
    const { files, promised, warnings: ofFiles } = findBagFiles(location);
    const cut = new Set<string>();
    const topics = new Map<string, Channel & { messages: number }>();
    this.#spans = files
      .flatMap((file) => survey(file, topics, () => cut.add(file)) ?? [])
      .sort((a, b) => Number(a.earliest - b.earliest));
    this.topics = [...topics.values()].sort((a, b) => a.topic.localeCompare(b.topic, "en"));
    this.messageCount = this.topics.reduce((sum, topic) => sum + topic.messages, 0);
    this.start = this.#spans.at(0)?.earliest ?? 0n;
    this.end = this.#spans.reduce((end, span) => (span.end > end ? span.end : end), this.start);
    const cuts = [...cut].map(
      (file) => `${file}: the file is cut short: its recorder was killed, or a copy did not finish.`,
    );
    if (cut.size > 0 && this.messageCount === 0) throw new InputError(`${cuts[0]} No whole message can be read.`);
    const warnings = [...ofFiles, ...cuts.map((cause) => `${cause} What is whole was read.`)];
    const isAsPromised = promised === undefined || promised === this.messageCount;
    this.warnings = isAsPromised
      ? warnings
      : [...warnings, `The metadata counts ${promised} messages, but the bag holds ${this.messageCount}.`];
  }

  /** The messages on `wanted` channels, in time order. One is held back only while an older one may still come. */
  *messages(wanted: (channel: Channel) => boolean): Generator<BagMessage, void> {
    const held = new Heap<BagMessage & { order: number }>((a, b) => Number(a.time - b.time) || a.order - b.order);
    let [order, heldBytes] = [0, 0];
    function* release(until: bigint): Generator<BagMessage, void> {
      for (let next = held.peek(); next !== undefined && next.time <= until; next = held.peek()) {
        held.pop();
        heldBytes -= next.data.length + OVERHEAD_BYTES;
        yield next;
      }
    }

    for (const [index, span] of this.#spans.entries()) {
      const nextFileStart = this.#spans.at(index + 1)?.earliest ?? this.end;
      for (const { channel, time, data } of readBagFile(span.file, wanted)) {
        if (time === undefined || data === undefined) continue;
        held.push({ channel, time, data, order: order++ });
        heldBytes += data.length + OVERHEAD_BYTES;
        const settled = time - span.disorder;
        yield* release(settled < nextFileStart ? settled : nextFileStart);
        if (heldBytes > LIMITS.bagRecordBytes) {
          throw new InputError(`${span.file}: messages are too far out of time order. Try \`ros2 bag convert\` on it.`);
        }
      }
    }
    yield* release(this.end);
  }
}

/** Adds the file's messages to the counts in `topics`. */
function survey(
  file: string,
  topics: Map<string, Channel & { messages: number }>,
  onCutShort: () => void,
): Span | undefined {
  let span: Span | undefined;
  for (const { channel, time } of readBagFile(file, () => false, onCutShort)) {
    const key = `${channel.topic} ${channel.type}`;
    const topic = topics.get(key) ?? { ...channel, messages: 0 };
    topics.set(key, topic);
    if (time === undefined) continue;
    topic.messages++;
    span ??= { file, earliest: time, end: time, disorder: 0n };
    if (time < span.earliest) span.earliest = time;
    if (time > span.end) span.end = time;
    if (span.end - time > span.disorder) span.disorder = span.end - time;
  }
  return span;
}
