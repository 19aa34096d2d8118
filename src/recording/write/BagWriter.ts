import { encodeMessage } from "../../messages/encodeMessage.ts";
import { isLatched, type NamedTopic } from "../topics.ts";
import { McapFile } from "./McapFile.ts";
import { OutputFile, WRITER_NAME } from "./OutputFile.ts";
import { schemaOf } from "./schemaOf.ts";

/** Writes a ROS 2 bag as one MCAP file. It throws InputError if it cannot. */
export class BagWriter {
  /** ns. When the next messages count as received. It never goes back. */
  #time = 0n;
  readonly #output: OutputFile;
  readonly #file: McapFile;
  readonly #schemas = new Map<string, number>();
  readonly #channels = new Map<string, number>();

  private constructor(file: string) {
    this.#output = new OutputFile(file);
    this.#file = new McapFile(this.#output, { profile: "ros2", library: WRITER_NAME });
  }

  /** Has `fill` write a whole bag. If that fails, nothing is left of it. */
  static async write(file: string, fill: (bag: BagWriter) => void | Promise<void>): Promise<void> {
    const bag = new BagWriter(file);
    try {
      await fill(bag);
      // A flight that never began must not take the place of an earlier one.
      if (bag.#channels.size > 0) bag.#file.finish();
    } finally {
      bag.#output.discard();
    }
  }

  advanceTo(nanoseconds: bigint): void {
    if (nanoseconds > this.#time) this.#time = nanoseconds;
  }

  /** Bytes are written as they are, and must be CDR. */
  add(topic: NamedTopic, message: Uint8Array | object): void {
    const data = message instanceof Uint8Array ? message : encodeMessage(topic.type, message);
    this.#file.addMessage(this.#channelOf(topic), this.#time, data);
  }

  #channelOf({ topic, type }: NamedTopic): number {
    const key = `${topic} ${type}`;
    const known = this.#channels.get(key);
    if (known !== undefined) return known;
    const schemaId =
      this.#schemas.get(type) ??
      this.#file.addSchema({ name: type, encoding: "ros2msg", data: Buffer.from(schemaOf(type)) });
    this.#schemas.set(type, schemaId);
    const metadata = new Map([["offered_qos_profiles", qosOf(isLatched({ topic, type }))]]);
    const id = this.#file.addChannel({ topic, schemaId, messageEncoding: "cdr", metadata });
    this.#channels.set(key, id);
    return id;
  }
}

/** Reliable, which serves every subscriber. Policies go by number, as Humble writes them and later releases still read. */
function qosOf(latched: boolean): string {
  const never = "\n    sec: 9223372036\n    nsec: 854775807";
  return `- history: 1
  depth: 10
  reliability: 1
  durability: ${latched ? 1 : 2}
  deadline:${never}
  lifespan:${never}
  liveliness: 1
  liveliness_lease_duration:${never}
  avoid_ros_namespace_conventions: false`;
}
