import { MCAP_MAGIC, McapStreamReader, Opcode } from "@mcap/core";
import { ByteReader, TruncatedError } from "./ByteReader.ts";
import { checkRecordSize, decompressLz4, decompressZstd } from "./decompress.ts";
import type { BagRecord, Channel } from "./records.ts";

export const RECORD_HEADER_BYTES = 9;
/** Two times, a size and a checksum. */
const CHUNK_BYTES_BEFORE_COMPRESSION = 28;
const REQUIRED_OPCODES = new Set<number>([Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.CHUNK]);

/** Reads an MCAP stream from start to end. Its index is not used: a compressed file cannot seek, and some have none. */
export function* readMcap(input: ByteReader, isSelected: (channel: Channel) => boolean): Generator<BagRecord, void> {
  const reader = new McapStreamReader({
    decompressHandlers: {
      lz4: (bytes, size) => decompressLz4(bytes, Number(size)),
      zstd: (bytes, size) => {
        checkRecordSize(Number(size));
        return decompressZstd(bytes);
      },
    },
  });
  const types = new Map<number, string>();
  const channels = new Map<number, Channel>();

  for (const bytes of readRequiredRecords(input)) {
    reader.append(bytes);
    for (let record = reader.nextRecord(); record !== undefined; record = reader.nextRecord()) {
      if (record.type === "Schema") {
        types.set(record.id, record.name);
      } else if (record.type === "Channel") {
        const type = types.get(record.schemaId) ?? "unknown";
        const channel = { topic: record.topic, type, encoding: record.messageEncoding };
        channels.set(record.id, channel);
        yield { channel };
      } else if (record.type === "Message") {
        const channel = channels.get(record.channelId);
        if (channel === undefined) throw new Error("a message comes before its channel");
        yield { channel, time: record.logTime, data: isSelected(channel) ? record.data : undefined };
      }
    }
  }
}

/** Whole records, so that the parser never buffers towards a corrupt length, nor an attachment of any size. */
function* readRequiredRecords(input: ByteReader): Generator<Uint8Array, void> {
  yield input.take(MCAP_MAGIC.length);
  yield* readRecordsToFooter(input);
  input.take(MCAP_MAGIC.length);
}

export function* readRecordsToFooter(input: ByteReader, isInChunk = false): Generator<Buffer, void> {
  for (;;) {
    const header = input.peek(RECORD_HEADER_BYTES);
    if (header.length < RECORD_HEADER_BYTES) throw new TruncatedError();
    const opcode = header.readUInt8();
    const length = Number(header.readBigUInt64LE(1));
    const recordBytes = RECORD_HEADER_BYTES + length;
    if (opcode === 0) {
      const offset = input.offset;
      input.skip(RECORD_HEADER_BYTES);
      // A loss of power leaves zeros where the file had grown but was not yet written.
      for (const chunk of input.readToEnd())
        if (chunk.some(Boolean)) throw new Error(`there is no record at byte ${offset}`);
      throw new TruncatedError();
    }
    if (REQUIRED_OPCODES.has(opcode)) {
      checkRecordSize(length);
      if (opcode === Opcode.CHUNK.valueOf() && !isInChunk && input.peek(recordBytes).length < recordBytes) {
        yield* readRecordsToFooter(openTruncatedChunk(input), true);
      }
      yield input.take(recordBytes);
    } else {
      input.skip(recordBytes);
    }
    if (opcode === Opcode.FOOTER.valueOf()) break;
  }
}

function openTruncatedChunk(input: ByteReader): ByteReader {
  input.skip(RECORD_HEADER_BYTES + CHUNK_BYTES_BEFORE_COMPRESSION);
  const compression = input.take(input.take(4).readUInt32LE()).toString();
  input.skip(8);
  if (compression === "zstd") {
    return new ByteReader([decompressZstd(Buffer.concat([...input.readToEnd()]), { allowTruncated: true })]);
  }
  if (compression === "") return input;
  throw new TruncatedError();
}
