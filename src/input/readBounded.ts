import { InputError } from "./InputError.ts";
import { readChunks } from "./readChunks.ts";
import { readingFile } from "./whyUnreadable.ts";

/** Reads no further than the limit, so that a bag or an endless device given by mistake is refused at once. */
export function readBounded(path: string, limit: number): Buffer {
  const chunks: Uint8Array[] = [];
  let length = 0;
  readingFile(path, () => {
    for (const chunk of readChunks(path)) {
      if ((length += chunk.length) > limit) {
        throw new InputError(`${path}: the file is too large: the limit is ${limit / 2 ** 20} MiB.`);
      }
      chunks.push(chunk);
    }
  });
  return Buffer.concat(chunks);
}
