import { CHUNK_BYTES } from "../../../input/readChunks.ts";

/** The input ended before the length that its format declares. */
export class TruncatedError extends Error {}

/** Reads exact numbers of bytes from chunks of any size. */
export class ByteReader {
  readonly #chunks: Iterator<Uint8Array>;
  #buffer: Buffer = Buffer.alloc(0);
  #offset = 0;

  constructor(chunks: Iterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.iterator]();
  }

  /** Bytes taken so far. */
  get offset(): number {
    return this.#offset;
  }

  get atEnd(): boolean {
    return this.peek(1).length === 0;
  }

  /** The next `length` bytes, or as many as remain, without taking them. */
  peek(length: number): Buffer {
    if (this.#buffer.length < length) {
      const parts: Uint8Array[] = [this.#buffer];
      for (let bufferedBytes = this.#buffer.length; bufferedBytes < length;) {
        const next = this.#chunks.next();
        if (next.done === true) break;
        parts.push(next.value);
        bufferedBytes += next.value.length;
      }
      this.#buffer = Buffer.concat(parts);
    }
    return this.#buffer.subarray(0, length);
  }

  take(length: number): Buffer {
    const bytes = this.peek(length);
    if (bytes.length < length) throw new TruncatedError();
    this.#buffer = this.#buffer.subarray(length);
    this.#offset += length;
    return bytes;
  }

  skip(length: number): void {
    for (let remaining = length; remaining > 0; remaining -= CHUNK_BYTES) this.take(Math.min(remaining, CHUNK_BYTES));
  }

  /** Takes all that remains. */
  *readToEnd(): Generator<Buffer, void> {
    while (!this.atEnd) yield this.take(this.#buffer.length);
  }

  close(): void {
    this.#chunks.return?.();
  }
}
