import { McapChunkBuilder, McapRecordBuilder, type McapTypes, Opcode } from "@mcap/core";
import type { OutputFile } from "./OutputFile.ts";

/** A chunk is written once it is this large, or this long in ns. That is the most that a kill loses. */
const CHUNK = { bytes: 2 ** 20, span: 250_000_000n };

/** A chunked and indexed MCAP file. The library's own writer is asynchronous, and cannot be told to end a chunk. */
export class McapFile {
  readonly #file: OutputFile;
  readonly #records = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  readonly #schemas: McapTypes.Schema[] = [];
  readonly #channels: McapTypes.Channel[] = [];
  readonly #chunks: McapTypes.ChunkIndex[] = [];
  readonly #counts: number[] = [];

  constructor(file: OutputFile, header: McapTypes.Header) {
    this.#file = file;
    this.#records.writeMagic();
    this.#records.writeHeader(header);
  }

  addSchema(schema: Omit<McapTypes.Schema, "id">): number {
    const id = this.#schemas.length + 1;
    this.#schemas.push({ ...schema, id });
    this.#chunk.addSchema({ ...schema, id });
    return id;
  }

  addChannel(channel: Omit<McapTypes.Channel, "id">): number {
    const id = this.#channels.length;
    this.#channels.push({ ...channel, id });
    this.#counts.push(0);
    this.#chunk.addChannel({ ...channel, id });
    return id;
  }

  /** `time` is in ns. The data is copied. */
  addMessage(channelId: number, time: bigint, data: Uint8Array): void {
    const chunk = this.#chunk;
    chunk.addMessage({ channelId, sequence: this.#counts[channelId]++, logTime: time, publishTime: time, data });
    if (chunk.byteLength >= CHUNK.bytes || time - chunk.messageStartTime >= CHUNK.span) this.#writeChunk();
  }

  finish(): void {
    const records = this.#records;
    if (this.#chunk.numMessages > 0) this.#writeChunk();
    records.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.#position;
    const groups = [
      this.#group(Opcode.SCHEMA, this.#schemas, (schema) => records.writeSchema(schema)),
      this.#group(Opcode.CHANNEL, this.#channels, (channel) => records.writeChannel(channel)),
      this.#group(Opcode.STATISTICS, [this.#statistics()], (statistics) => records.writeStatistics(statistics)),
      this.#group(Opcode.CHUNK_INDEX, this.#chunks, (index) => records.writeChunkIndex(index)),
    ];
    const summaryOffsetStart = this.#position;
    for (const group of groups) if (group.groupLength > 0n) records.writeSummaryOffset(group);
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    records.writeMagic();
    this.#flush();
    this.#file.finish();
  }

  get #position(): bigint {
    return BigInt(this.#file.length + this.#records.length);
  }

  #writeChunk(): void {
    const [chunk, records] = [this.#chunk, this.#records];
    const { messageStartTime, messageEndTime } = chunk;
    const size = BigInt(chunk.byteLength);
    const shared = { messageStartTime, messageEndTime, compression: "", uncompressedSize: size };
    const chunkStartOffset = this.#position;
    records.writeChunk({ ...shared, uncompressedCrc: 0, records: chunk.buffer });
    const indexStart = this.#position;
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.#position);
      records.writeMessageIndex(index);
    }
    this.#chunks.push({
      ...shared,
      compressedSize: size,
      chunkStartOffset,
      chunkLength: indexStart - chunkStartOffset,
      messageIndexOffsets,
      messageIndexLength: this.#position - indexStart,
    });
    chunk.reset();
    this.#flush();
  }

  #group<Item>(groupOpcode: Opcode, items: readonly Item[], write: (item: Item) => void): McapTypes.SummaryOffset {
    const groupStart = this.#position;
    items.forEach(write);
    return { groupOpcode, groupStart, groupLength: this.#position - groupStart };
  }

  #statistics(): McapTypes.Statistics {
    return {
      messageCount: BigInt(this.#counts.reduce((sum, count) => sum + count, 0)),
      schemaCount: this.#schemas.length,
      channelCount: this.#channels.length,
      attachmentCount: 0,
      metadataCount: 0,
      chunkCount: this.#chunks.length,
      messageStartTime: this.#chunks.at(0)?.messageStartTime ?? 0n,
      messageEndTime: this.#chunks.at(-1)?.messageEndTime ?? 0n,
      channelMessageCounts: new Map(this.#counts.map((count, id) => [id, BigInt(count)])),
    };
  }

  #flush(): void {
    this.#file.write(this.#records.buffer);
    this.#records.reset();
  }
}
