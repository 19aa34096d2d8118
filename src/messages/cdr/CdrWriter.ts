import type { Header, Time } from "../types.ts";
import { PREAMBLE } from "./CdrReader.ts";

const LITTLE_ENDIAN = [0, 1, 0, 0];

/** Writes plain CDR into one buffer, message after message. It allocates only when a message's size changes. */
export class CdrWriter {
  #bytes = Buffer.from(LITTLE_ENDIAN);
  #message = this.#bytes;
  #at = PREAMBLE;

  begin(): this {
    this.#at = PREAMBLE;
    return this;
  }

  /** The message, valid until the next `begin`. */
  end(): Buffer {
    if (this.#message.length !== this.#at) this.#message = this.#bytes.subarray(0, this.#at);
    return this.#message;
  }

  uint8(value: number): this {
    const at = this.#reserve(1, 1);
    this.#bytes[at] = value;
    return this;
  }

  uint32(value: number): this {
    const at = this.#reserve(4, 4);
    this.#bytes.writeUInt32LE(value >>> 0, at);
    return this;
  }

  float64(value: number): this {
    const at = this.#reserve(8, 8);
    this.#bytes.writeDoubleLE(value, at);
    return this;
  }

  stamp({ sec, nanosec }: Time): this {
    return this.uint32(sec).uint32(nanosec);
  }

  header({ stamp, frame_id }: Header): this {
    return this.stamp(stamp).string(frame_id);
  }

  string(text: string): this {
    const length = Buffer.byteLength(text);
    const at = this.uint32(length + 1).#reserve(length + 1, 1);
    // Copying short ASCII by hand is quicker than a call into Node.
    if (length === text.length) for (let i = 0; i < length; i++) this.#bytes[at + i] = text.charCodeAt(i);
    else this.#bytes.write(text, at);
    this.#bytes[at + length] = 0;
    return this;
  }

  strings(texts: readonly string[]): this {
    this.uint32(texts.length);
    for (const text of texts) this.string(text);
    return this;
  }

  float64s(values: ArrayLike<number>): this {
    this.uint32(values.length);
    for (let i = 0; i < values.length; i++) this.float64(values[i]);
    return this;
  }

  float32s(values: ArrayLike<number>): this {
    const at = this.uint32(values.length).#reserve(4 * values.length, 4);
    for (let i = 0; i < values.length; i++) this.#bytes.writeFloatLE(values[i], at + 4 * i);
    return this;
  }

  #reserve(size: number, alignment: number): number {
    const start = this.#at + ((PREAMBLE - this.#at) & (alignment - 1));
    if (start + size > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes], 2 * (start + size));
      this.#message = this.#bytes;
    }
    while (this.#at < start) this.#bytes[this.#at++] = 0;
    this.#at = start + size;
    return start;
  }
}
