// The soak loads this into each node, which then answers any message with its memory after a full collection, in MB.
import { readFileSync } from "node:fs";

// Pages of the program's files (RssFile) are left out: Linux drops them and reads them again as it likes.
const status = (key) =>
  Number(new RegExp(`${key}:\\s*(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))[1]) / 1024;

process.on("message", () => {
  globalThis.gc();
  // Buffers are freed a moment after they are collected.
  setImmediate(() => {
    const { heapUsed, external } = process.memoryUsage();
    process.send({
      heap: (heapUsed + external) / 2 ** 20,
      resident: status("RssAnon") + status("RssShmem"),
    });
  });
});
