import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { constants, zstdDecompressSync, type ZstdOptions } from "node:zlib";
import { decompressBlock } from "lz4js";
import { InputError } from "../../../input/InputError.ts";
import { LIMITS } from "../../../input/limits.ts";
import { ByteReader } from "./ByteReader.ts";
import type { ZstdWorkerData, ZstdWorkerMessage } from "./zstdWorker.ts";
import { packagePath } from "../../../setup/paths.ts";

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_OPTIONS: ZstdOptions = { params: { [constants.ZSTD_d_windowLogMax]: Math.log2(LIMITS.bagRecordBytes) } };
/** Truncated input yields its complete blocks and no error. */
const TRUNCATED_ZSTD_OPTIONS: ZstdOptions = { ...ZSTD_OPTIONS, finishFlush: constants.ZSTD_e_flush };
const WORKER_FILE = packagePath("dist/recording/read/bag/zstdWorker.js");
const WORKER_CHUNK_BYTES = 2 ** 17;
/** A blocked thread gets no `exit` event, so only a timeout detects a worker that has died. */
const WORKER_TIMEOUT_MS = 120_000;
const LZ4_MAGIC = 0x184d2204;
const CHECKSUM_BYTES = 4;

export function isZstd(bytes: Uint8Array): boolean {
  // Fast path: this runs for every message, and CDR begins with a zero byte.
  if (bytes[0] === 0) return false;
  return bytes.length >= 4 && new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) === ZSTD_MAGIC;
}

/** Rejects a message or chunk of more than `LIMITS.bagRecordBytes`, since each is held in memory whole. */
export function checkRecordSize(byteCount: number): void {
  if (!(byteCount <= LIMITS.bagRecordBytes)) throw createRecordSizeError();
}

/** Decompresses one message or chunk. */
export function decompressZstd(bytes: Uint8Array, { allowTruncated = false } = {}): Uint8Array {
  const options = allowTruncated ? TRUNCATED_ZSTD_OPTIONS : ZSTD_OPTIONS;
  try {
    const output = zstdDecompressSync(bytes, { ...options, maxOutputLength: LIMITS.bagRecordBytes });
    // A short result is a view of a 16 KiB buffer, which a queued message would keep alive.
    return output.length < output.buffer.byteLength / 2 ? new Uint8Array(output) : output;
  } catch (error) {
    throw translateZstdError(error as Error);
  }
}

/**
 * Decompresses a zstd file of any length in constant memory. A truncated file yields its complete blocks. Bags are read
 * synchronously and the streams of `node:zlib` are asynchronous, so the stream runs in a worker thread.
 */
export function* decompressZstdFile(file: string): Generator<Uint8Array, void> {
  const { port1: receivePort, port2: port } = new MessageChannel();
  const queueLength = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const options = { ...TRUNCATED_ZSTD_OPTIONS, chunkSize: WORKER_CHUNK_BYTES };
  const workerData: ZstdWorkerData = { file, options, port, queueLength };
  const worker = new Worker(WORKER_FILE, { workerData, transferList: [port], execArgv: [] });
  worker.unref();
  try {
    for (let outputBytes = 0; ;) {
      while (Atomics.load(queueLength, 0) === 0) {
        if (Atomics.wait(queueLength, 0, 0, WORKER_TIMEOUT_MS) === "timed-out") {
          throw new InputError(`zstd decompression gave no output for ${WORKER_TIMEOUT_MS / 1000} s.`);
        }
      }
      const message = receiveMessageOnPort(receivePort)?.message as ZstdWorkerMessage;
      Atomics.sub(queueLength, 0, 1);
      Atomics.notify(queueLength, 0);
      if (message.kind === "end") return;
      if (message.kind === "error") throw translateZstdError(Object.assign(new Error(), message.error));
      outputBytes += message.chunk.length;
      if (outputBytes > Math.max(LIMITS.bagRecordBytes, LIMITS.bagCompressionRatio * message.compressedBytes)) {
        throw new InputError(`its decompressed size is past the limit of ${LIMITS.bagCompressionRatio} times its own.`);
      }
      yield message.chunk;
    }
  } finally {
    receivePort.close();
    void worker.terminate();
  }
}

/** Decompresses an LZ4 frame of `size` bytes. The frame decoder of lz4js misreads block checksums and has no bounds. */
export function decompressLz4(bytes: Uint8Array, size: number): Uint8Array {
  checkRecordSize(size);
  const input = new ByteReader([bytes]);
  if (input.take(4).readUInt32LE() !== LZ4_MAGIC) throw new Error("an lz4 chunk has no frame header");
  const flags = input.take(2).readUInt8();
  const [hasDictionary, hasSize, hasBlockChecksums] = [flags & 0x01, flags & 0x08, flags & 0x10];
  input.skip((hasSize ? 8 : 0) + (hasDictionary ? 4 : 0) + 1);

  const output = new Uint8Array(size);
  let outputBytes = 0;
  for (let header = input.take(4).readUInt32LE(); header !== 0; header = input.take(4).readUInt32LE()) {
    const block = input.take(header & 0x7fffffff);
    const isStored = header >>> 31 === 1;
    if (isStored) output.set(block, outputBytes);
    outputBytes = isStored ? outputBytes + block.length : decompressBlock(block, output, 0, block.length, outputBytes);
    if (!(outputBytes <= size)) break;
    if (hasBlockChecksums) input.skip(CHECKSUM_BYTES);
  }
  if (outputBytes !== size) throw new Error(`an lz4 chunk has ${outputBytes} bytes, expected ${size}`);
  return output;
}

function createRecordSizeError(): InputError {
  const limit = `${LIMITS.bagRecordBytes / 2 ** 20} MiB`;
  return new InputError(`a message or chunk has a decompressed size past the limit of ${limit}, or is corrupt.`);
}

function translateZstdError(error: NodeJS.ErrnoException): Error {
  switch (error.code ?? "") {
    case "ERR_BUFFER_TOO_LARGE":
    case "ZSTD_error_frameParameter_windowTooLarge":
      return createRecordSizeError();
    case "ZSTD_error_dictionary_wrong":
      return new InputError("it is compressed with a zstd dictionary, which cannot be read.");
    default:
      return error;
  }
}
