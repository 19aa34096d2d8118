// The worker thread of `decompressZstdFile`.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { type MessagePort, workerData } from "node:worker_threads";
import { createZstdDecompress, type ZstdOptions } from "node:zlib";

export interface ZstdWorkerData {
  readonly file: string;
  readonly options: ZstdOptions;
  readonly port: MessagePort;
  /** One shared counter: the messages that were posted to `port` and not yet received. */
  readonly queueLength: Int32Array;
}

export type ZstdWorkerMessage =
  | { readonly kind: "data"; readonly chunk: Uint8Array; readonly compressedBytes: number }
  | { readonly kind: "error"; readonly error: { message: string; code?: string; syscall?: string } }
  | { readonly kind: "end" };

const MAX_QUEUE_LENGTH = 8;

const { file, options, port, queueLength } = workerData as ZstdWorkerData;

/** Blocks while the queue is full, which bounds the memory. */
function postMessage(message: ZstdWorkerMessage): void {
  while (Atomics.load(queueLength, 0) === MAX_QUEUE_LENGTH) Atomics.wait(queueLength, 0, MAX_QUEUE_LENGTH);
  port.postMessage(message);
  Atomics.add(queueLength, 0, 1);
  Atomics.notify(queueLength, 0);
}

try {
  const input = createReadStream(file);
  await pipeline(input, createZstdDecompress(options), async (chunks: AsyncIterable<Uint8Array>) => {
    for await (const chunk of chunks) postMessage({ kind: "data", chunk, compressedBytes: input.bytesRead });
  });
  postMessage({ kind: "end" });
} catch (error) {
  // A cloned Error would lose `code` and `syscall`.
  const { message, code, syscall } = error as NodeJS.ErrnoException;
  postMessage({ kind: "error", error: { message, code, ...(syscall !== undefined && { syscall }) } });
}
