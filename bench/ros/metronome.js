// A worker thread that ticks every `workerData` ms. Node's timers count whole milliseconds and drift, so they cannot.
// Each tick carries the time when it was due, by `process.hrtime`, in ns. Late ticks are made up for, not skipped.
import { parentPort, workerData } from "node:worker_threads";

const period = BigInt(1e6 * workerData);
const neverSet = new Int32Array(new SharedArrayBuffer(4));
for (let due = process.hrtime.bigint(); ; due += period) {
  Atomics.wait(neverSet, 0, 0, Number(due - process.hrtime.bigint()) / 1e6);
  parentPort.postMessage(due);
}
