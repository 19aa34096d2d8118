import { InputError, messageOf } from "../../../input/InputError.ts";
import { readChunks } from "../../../input/readChunks.ts";
import { whyUnreadable } from "../../../input/whyUnreadable.ts";
import { ByteReader, TruncatedError } from "./ByteReader.ts";
import { isZstd, decompressZstd, decompressZstdFile } from "./decompress.ts";
import { readMcap } from "./readMcap.ts";
import { readSqlite } from "./readSqlite.ts";
import type { BagRecord, Channel } from "./records.ts";

const MAGICS = { sqlite: "SQLite format 3\0", mcap: "\x89MCAP0\r\n", ros1: "#ROSBAG V" };
const MAGIC_BYTES = 16;

/** Whether a file begins as some kind of bag file does. */
export function looksLikeBagFile(file: string): boolean {
  const [head = Buffer.alloc(0)] = readChunks(file);
  return isZstd(head) || Object.values(MAGICS).some((magic) => head.toString("latin1", 0, magic.length) === magic);
}

/**
 * The channels and messages of one file of a bag. Storage and compression are told by the bytes, since metadata is
 * often wrong or missing. Only messages on channels that pass `isSelected` come with their data. A truncated file yields
 * its complete messages, and then calls `onTruncated`.
 */
export function* readBagFile(
  file: string,
  isSelected: (channel: Channel) => boolean,
  onTruncated?: () => void,
  mcapReader = readMcap,
): Generator<BagRecord, void> {
  const stored = new ByteReader(readChunks(file));
  let content = stored;
  try {
    const isCompressed = isZstd(stored.peek(MAGIC_BYTES));
    if (isCompressed) content = new ByteReader(decompressZstdFile(file));
    for (const record of readStorage(content, isCompressed ? undefined : file, isSelected, mcapReader)) {
      yield record.data !== undefined && isZstd(record.data)
        ? { ...record, data: decompressZstd(record.data) }
        : record;
    }
  } catch (error) {
    if (!(error instanceof TruncatedError)) throw new InputError(`${file}: ${describeError(error)}`, { cause: error });
    onTruncated?.();
  } finally {
    content.close();
    stored.close();
  }
}

function readStorage(
  content: ByteReader,
  plainFile: string | undefined,
  isSelected: (channel: Channel) => boolean,
  mcapReader: typeof readMcap,
): Iterable<BagRecord> {
  const head = content.peek(MAGIC_BYTES).toString("latin1");
  if (head.startsWith(MAGICS.mcap)) return mcapReader(content, isSelected);
  if (head.startsWith(MAGICS.sqlite)) return readSqlite(plainFile ?? content, isSelected);
  if (head.startsWith(MAGICS.ros1)) {
    throw new InputError("this is a ROS 1 bag. Convert it to ROS 2 first, with rosbags-convert.");
  }
  if (head.length < MAGIC_BYTES) throw new TruncatedError();
  throw new Error("it begins as neither sqlite3 nor MCAP does");
}

function describeError(error: unknown): string {
  if (error instanceof InputError) return error.message;
  return whyUnreadable(error) ?? `the file is corrupt (${messageOf(error)}).`;
}
