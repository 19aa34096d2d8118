import { InputError } from "../../input/InputError.ts";
import type { Time } from "../types.ts";

/** Bytes before the payload: the encoding, and two of options. Alignment counts from their end. */
export const PREAMBLE = 4;

/** Reads plain CDR, one message after another, without allocating for numbers. Malformed input throws an InputError. */
export class CdrReader {
  #bytes: Buffer = Buffer.alloc(0);
  #at = 0;
  #littleEndian = true;

  open(bytes: Buffer): this {
    if (bytes.length < PREAMBLE || bytes[0] !== 0 || bytes[1] > 1) throw new InputError("it is not plain CDR.");
    this.#bytes = bytes;
    this.#at = PREAMBLE;
    this.#littleEndian = bytes[1] === 1;
    return this;
  }

  uint32(): number {
    const at = this.#take(4, 4);
    return this.#littleEndian ? this.#bytes.readUInt32LE(at) : this.#bytes.readUInt32BE(at);
  }

  float64(): number {
    const at = this.#take(8, 8);
    return this.#littleEndian ? this.#bytes.readDoubleLE(at) : this.#bytes.readDoubleBE(at);
  }

  stamp(out: Time): void {
    out.sec = this.uint32() | 0;
    out.nanosec = this.uint32();
  }

  /** A stamp, as one number. */
  seconds(): number {
    return (this.uint32() | 0) + this.uint32() / 1e9;
  }

  /** The length of a sequence whose items take at least `itemBytes` each, so that a false one allocates nothing. */
  length(itemBytes: number): number {
    const length = this.uint32();
    if (length * itemBytes > this.#bytes.length - this.#at) throw new InputError("it is cut short.");
    return length;
  }

  /** Gives back `likely`, and makes no new string, if that is what the message holds. */
  string(likely = ""): string {
    const size = this.uint32();
    const start = this.#take(size, 1);
    const length = Math.max(0, size - 1);
    let same = length === likely.length;
    for (let i = 0; same && i < length; i++) {
      const byte = this.#bytes[start + i];
      same = byte < 0x80 && byte === likely.charCodeAt(i);
    }
    return same ? likely : this.#bytes.toString("utf8", start, start + length);
  }

  /** Steps over a string, or a sequence of numbers of `itemBytes` each. */
  skip(itemBytes: number): this {
    const length = this.uint32();
    if (length > 0) this.#take(length * itemBytes, itemBytes);
    return this;
  }

  skipStrings(): void {
    for (let left = this.length(4); left > 0; left--) this.skip(1);
  }

  /** Fills and gives back `reuse` if the sequence has its length. */
  float64s(reuse: Float64Array): Float64Array {
    const length = this.length(8);
    const values = length === reuse.length ? reuse : new Float64Array(length);
    for (let i = 0; i < length; i++) values[i] = this.float64();
    return values;
  }

  #take(size: number, alignment: number): number {
    const start = this.#at + ((PREAMBLE - this.#at) & (alignment - 1));
    if (start + size > this.#bytes.length) throw new InputError("it is cut short.");
    this.#at = start + size;
    return start;
  }
}
