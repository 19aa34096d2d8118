import type { CommandType } from "../../config/schema/sensorTopic.ts";
import type { Vector3 } from "../../geometry/vectors.ts";
import type { CommandMessage, Header, Twist } from "../types.ts";
import { CdrReader } from "./CdrReader.ts";
import { CdrWriter } from "./CdrWriter.ts";

/** The least that a MultiArrayDimension takes: its label's length, its size and its stride. */
const DIMENSION_BYTES = 12;

/** Commands of one type, to and from CDR. What a method returns is reused by its next call. */
export class CommandCdr {
  /** That of the last message read. It stays zero for the types that have none. */
  readonly header: Header = { stamp: { sec: 0, nanosec: 0 }, frame_id: "" };
  readonly #type: CommandType;
  readonly #components: readonly number[];
  readonly #reader = new CdrReader();
  readonly #writer = new CdrWriter();
  readonly #twist: Twist = { linear: { x: 0, y: 0, z: 0 }, angular: { x: 0, y: 0, z: 0 } };
  readonly #vector: { data: Float64Array } = { data: new Float64Array(0) };
  readonly #stamped: CommandMessage;
  readonly #outgoing = new Float64Array(6);

  /** `components` places each input in a Twist or Accel: 0 is linear.x, and 5 is angular.z. */
  constructor(type: CommandType, components: readonly number[]) {
    this.#type = type;
    this.#components = components;
    const { header } = this;
    this.#stamped = type === "AccelStamped" ? { header, accel: this.#twist } : { header, twist: this.#twist };
  }

  read(bytes: Buffer): CommandMessage {
    const reader = this.#reader.open(bytes);
    if (this.#type === "Float64MultiArray") return this.#readVector(reader);
    if (this.#type !== "Twist") {
      reader.stamp(this.header.stamp);
      this.header.frame_id = reader.string(this.header.frame_id);
    }
    readVector3(reader, this.#twist.linear);
    readVector3(reader, this.#twist.angular);
    return this.#type === "Twist" ? this.#twist : this.#stamped;
  }

  /** Components that carry no input are zero. */
  write(input: ArrayLike<number>, header: Header): Buffer {
    const writer = this.#writer.begin();
    // A layout of no dimensions and no offset comes first.
    if (this.#type === "Float64MultiArray") return writer.uint32(0).uint32(0).float64s(input).end();
    if (this.#type !== "Twist") writer.header(header);
    for (let i = 0; i < input.length; i++) this.#outgoing[this.#components[i]] = input[i];
    for (let i = 0; i < this.#outgoing.length; i++) writer.float64(this.#outgoing[i]);
    return writer.end();
  }

  #readVector(reader: CdrReader): CommandMessage {
    for (let dimensions = reader.length(DIMENSION_BYTES); dimensions > 0; dimensions--) {
      reader.string();
      reader.uint32();
      reader.uint32();
    }
    const offset = reader.uint32();
    this.#vector.data = reader.float64s(this.#vector.data);
    return offset === 0 ? this.#vector : { data: this.#vector.data.subarray(offset) };
  }
}

function readVector3(reader: CdrReader, out: Vector3): void {
  out.x = reader.float64();
  out.y = reader.float64();
  out.z = reader.float64();
}
