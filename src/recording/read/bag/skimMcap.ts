import { MCAP_MAGIC, Opcode } from "@mcap/core";
import type { ByteReader } from "./ByteReader.ts";
import { checkRecordSize, decompressLz4, decompressZstd } from "./decompress.ts";
import { RECORD_HEADER_BYTES, readRecordsToFooter } from "./readMcap.ts";
import type { BagRecord, Channel } from "./records.ts";

/** A channel, a sequence number and two times. */
const MESSAGE_HEADER_BYTES = 22;

/**
 * Only the messages on channels that pass `isSelected`, several times as fast as `readMcap`: it steps over the others without
 * parsing them, and checks no checksum. Each message's data is a view of its whole chunk. A channel may be deselected during the read.
 */
export function* skimMcap(input: ByteReader, isSelected: (channel: Channel) => boolean): Generator<BagRecord, void> {
  const types = new Map<number, string>();
  const channels = new Map<number, Channel>();

  function collect(bytes: Buffer, found: BagRecord[], isChunk: boolean): BagRecord[] {
    for (let next = 0; next < bytes.length;) {
      const [opcode, at] = [bytes[next], next + RECORD_HEADER_BYTES];
      next = at + bytes.readUInt32LE(next + 1);
      if (next > bytes.length) throw new Error("a record is longer than its chunk");
      if (opcode === Opcode.MESSAGE.valueOf()) {
        const channel = channels.get(bytes.readUInt16LE(at));
        if (!channel) continue;
        const data = bytes.subarray(at + MESSAGE_HEADER_BYTES, next);
        found.push({ channel, time: bytes.readBigUInt64LE(at + 6), data });
      } else if (opcode === Opcode.SCHEMA.valueOf()) {
        types.set(bytes.readUInt16LE(at), readString(bytes, at + 2).text);
      } else if (opcode === Opcode.CHANNEL.valueOf()) {
        const { text: topic, end } = readString(bytes, at + 4);
        const type = types.get(bytes.readUInt16LE(at + 2)) ?? "unknown";
        const channel = { topic, type, encoding: readString(bytes, end).text };
        if (isSelected(channel)) channels.set(bytes.readUInt16LE(at), channel);
      } else if (opcode === Opcode.CHUNK.valueOf() && !isChunk) {
        for (const [id, channel] of channels) if (!isSelected(channel)) channels.delete(id);
        collect(readChunkContent(bytes.subarray(at, next)), found, true);
      }
    }
    return found;
  }

  input.skip(MCAP_MAGIC.length);
  for (const record of readRecordsToFooter(input)) yield* collect(record, [], false);
}

function readChunkContent(chunk: Buffer): Buffer {
  const size = Number(chunk.readBigUInt64LE(16));
  const { text: compression, end } = readString(chunk, 28);
  const stored = chunk.subarray(end + 8, end + 8 + Number(chunk.readBigUInt64LE(end)));
  if (compression === "") return stored;
  checkRecordSize(size);
  if (compression !== "zstd" && compression !== "lz4") throw new Error("a chunk has an unknown compression");
  const { buffer, byteOffset, length } = compression === "zstd" ? decompressZstd(stored) : decompressLz4(stored, size);
  return Buffer.from(buffer, byteOffset, length);
}

function readString(bytes: Buffer, at: number): { text: string; end: number } {
  const end = at + 4 + bytes.readUInt32LE(at);
  return { text: bytes.toString("utf8", at + 4, end), end };
}
