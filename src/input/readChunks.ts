import { closeSync, openSync, readSync } from "node:fs";

export const CHUNK_BYTES = 2 ** 16;

/** Reads a file in chunks of at most `CHUNK_BYTES`. */
export function* readChunks(file: string): Generator<Buffer, void> {
  const descriptor = openSync(file, "r");
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
