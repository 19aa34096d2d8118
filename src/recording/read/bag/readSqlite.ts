import { appendFileSync, constants, copyFileSync, mkdtempSync, rmSync, statSync, truncateSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { DatabaseSync, type SQLOutputValue } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { InputError } from "../../../input/InputError.ts";
import { LIMITS } from "../../../input/limits.ts";
import { readChunks } from "../../../input/readChunks.ts";
import { type ByteReader, TruncatedError } from "./ByteReader.ts";
import { checkRecordSize } from "./decompress.ts";
import type { BagRecord, Channel } from "./records.ts";

const HEADER_BYTES = 100;

/** Reads a rosbag2 sqlite3 database, given its path or, if it had to be decompressed, its bytes. */
export function* readSqlite(
  source: string | ByteReader,
  isSelected: (channel: Channel) => boolean,
): Generator<BagRecord, void> {
  const temporaryDirectory = mkdtempSync(path.join(tmpdir(), "bcbf-"));
  const removeTemporaryDirectory = () => {
    rmSync(temporaryDirectory, { recursive: true, force: true });
  };
  let database: DatabaseSync | undefined;
  let isTruncated = false;
  try {
    const copy = path.join(temporaryDirectory, "bag.db3");
    const file = typeof source === "string" ? source : copy;
    if (typeof source !== "string") for (const chunk of source.readToEnd()) appendFileSync(copy, chunk);

    // With `immutable`, SQLite takes no lock and creates no -shm or -wal file in the bag's directory.
    let uri = `${pathToFileURL(file).href}?immutable=1`;
    if (statSync(`${file}-wal`, { throwIfNoEntry: false })?.size) {
      // A killed recorder leaves its newest messages in the write-ahead log, which `immutable` would ignore.
      for (const suffix of ["", "-wal"]) copyFileSync(file + suffix, copy + suffix, constants.COPYFILE_FICLONE);
      uri = pathToFileURL(copy).href;
    } else {
      const completeBytes = getCompleteBytesIfTruncated(file);
      if (completeBytes !== undefined) {
        // SQLite would pad a partial last page with zeros, so it reads a copy without that page.
        if (file !== copy) for (const chunk of readChunks(file)) appendFileSync(copy, chunk);
        truncateSync(copy, completeBytes);
        uri = `${pathToFileURL(copy).href}?immutable=1`;
        isTruncated = true;
      }
    }

    database = new DatabaseSync(uri, { readOnly: true, readBigInts: true, defensive: !isTruncated });
    database.exec("PRAGMA trusted_schema = OFF");
    // This lets SQLite open a file that is shorter than its header declares. Defensive mode ignores it.
    if (isTruncated) database.exec("PRAGMA writable_schema = ON");
    const tables = database
      .prepare("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')")
      .all();
    if (tables.length !== 2) throw new InputError("this database is not a bag: it has no topics and messages.");
    // The files are open now. Once unlinked, they cannot be left behind by Ctrl-C.
    if (process.platform !== "win32") removeTemporaryDirectory();
    yield* readTables(database, isSelected, isTruncated);
    if (isTruncated) throw new TruncatedError();
  } catch (error) {
    throw isTruncated ? new TruncatedError() : error;
  } finally {
    database?.close();
    removeTemporaryDirectory();
  }
}

/** The size of the complete pages, if `file` is shorter than its header declares. */
function getCompleteBytesIfTruncated(file: string): number | undefined {
  const [header = Buffer.alloc(0)] = readChunks(file);
  if (header.length < HEADER_BYTES) throw new TruncatedError();
  const pageBytes = header.readUInt16BE(16) === 1 ? 2 ** 16 : header.readUInt16BE(16);
  const { size } = statSync(file);
  if (size >= pageBytes * header.readUInt32BE(28)) return undefined;
  if (size < pageBytes) throw new TruncatedError();
  return size - (size % pageBytes);
}

/** A truncated file is read in insertion order, since its timestamp index points to missing pages. */
function* readTables(
  database: DatabaseSync,
  isSelected: (channel: Channel) => boolean,
  isTruncated: boolean,
): Generator<BagRecord, void> {
  const channels = new Map<bigint, Channel>();
  for (const row of database.prepare("SELECT id, name, type, serialization_format FROM topics").all()) {
    const channel = {
      topic: getText(row, "name"),
      type: getText(row, "type"),
      encoding: getText(row, "serialization_format"),
    };
    channels.set(getInteger(row, "id"), channel);
    yield { channel };
  }
  const selectedIds = [...channels].filter(([, channel]) => isSelected(channel)).map(([id]) => id);
  const statement = database.prepare(
    `SELECT topic_id, timestamp, ${isTruncated ? "length(hex(data)) / 2" : "length(data)"} AS size,
       CASE WHEN topic_id IN (${selectedIds.join()}) AND length(data) <= ${LIMITS.bagRecordBytes} THEN data END AS data
     FROM messages ORDER BY ${isTruncated ? "id" : "timestamp, id"}`,
  );
  for (const row of statement.iterate()) {
    const topicId = getInteger(row, "topic_id");
    const channel = channels.get(topicId);
    if (channel === undefined) throw new Error(`topic_id ${topicId} of a message is not in the topics table`);
    const time = getInteger(row, "timestamp");
    if (!isSelected(channel)) {
      yield { channel, time };
      continue;
    }
    checkRecordSize(Number(row.size));
    yield { channel, time, data: ArrayBuffer.isView(row.data) ? row.data : Buffer.of() };
  }
}

type Row = Record<string, SQLOutputValue>;

function getText(row: Row, column: string): string {
  const value = row[column];
  if (typeof value !== "string") throw new Error(`column ${column} must hold text, got ${typeof value}`);
  return value;
}

function getInteger(row: Row, column: string): bigint {
  const value = row[column];
  if (typeof value !== "bigint") throw new Error(`column ${column} must hold an integer, got ${typeof value}`);
  return value;
}
