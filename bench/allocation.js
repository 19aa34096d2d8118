// Bytes allocated by each call once the code is warm. It runs in a process of its own, whose young generation is large
// enough that no collection hides anything, and which optimises at once rather than when another core is free.
import { execFileSync } from "node:child_process";
import { Belief } from "../dist/estimation/Belief.js";
import { Ekf } from "../dist/estimation/Ekf.js";
import { PERIOD, buildFilter, droneAmong, quadrotor, record, replay, slowCar } from "./flight.js";
import { printTable } from "./measure.js";

const FLAGS = ["--expose-gc", "--min-semi-space-size=256", "--no-concurrent-recompilation", "--no-concurrent-osr"];
const PASSES = 10;
/** A path that few steps take, such as the infeasible one, needs many passes to get warm. */
const MOST_ROUNDS = 40;
/** The control always allocates, so it would use up `MOST_ROUNDS`. One round warms it up and one measures it. */
const CONTROL_ROUND_COUNT = 2;
/** Bytes a call. Reading the size of the heap allocates a little too. */
const NOTHING = 0.5;

function bytesEach(count, pass, maxRoundCount = MOST_ROUNDS) {
  let bytes = Infinity;
  for (let round = 0; round < maxRoundCount && bytes >= NOTHING; round++) {
    globalThis.gc();
    const before = process.memoryUsage().heapUsed;
    for (let i = 0; i < PASSES; i++) pass();
    bytes = (process.memoryUsage().heapUsed - before) / (PASSES * count);
  }
  return bytes;
}

/** Near and far, with and without a filter. They fall silent as the flight goes on. */
function addPeers(filter, { belief, time }) {
  const peers = filter.enablePeers({ timeout: 1 });
  for (let i = 1; i <= 8; i++) {
    const mean = belief.mean.map((value, k) => (k < 2 ? value + (-1) ** (i >> k) * i ** 2 : k === 3 ? 0.3 : value));
    peers.setPeer(time, `drone${i}`, { time, mean, covariance: belief.covariance }, { runsFilter: i % 3 > 0 });
  }
}

function measure({ hasPeers, ...parameters }) {
  const steps = record(parameters);
  const { model, filter } = buildFilter(parameters);
  if (hasPeers) addPeers(filter, steps[0]);
  const ekf = new Ekf(model);
  const belief = new Belief(model.size);
  const estimate = () => {
    belief.copyFrom(steps[0].belief);
    for (let i = 1; i < steps.length; i++) {
      ekf.predict(belief, steps[i].command, PERIOD);
      ekf.update(belief, 0, steps[i].values);
    }
  };
  const kept = [];
  const control = () => steps.forEach(({ time }, i) => (kept[i] = { time }));
  return [
    bytesEach(steps.length, () => replay(filter, steps)),
    bytesEach(steps.length, estimate),
    bytesEach(steps.length, control, CONTROL_ROUND_COUNT),
  ];
}

/** For each robot: bytes for a filter step, for a predict and an update, and for one small object, as a control. */
export function allocations() {
  return JSON.parse(execFileSync(process.execPath, [...FLAGS, import.meta.filename], { encoding: "utf8" }));
}

export default function allocation() {
  const rows = Object.entries(allocations()).map(([name, bytes]) => [name, ...bytes.map((value) => value.toFixed(0))]);
  printTable("Bytes allocated by a call", ["Robot", "Filter step", "Predict and update", "Control: one object"], rows);
}

if (import.meta.main) {
  const robots = {
    "Drone, 94 spheres": droneAmong(94),
    "12-state quadrotor": quadrotor(),
    "Car with input rates": slowCar(),
    "Drone, 8 peers": { ...droneAmong(2), hasPeers: true },
  };
  console.log(
    JSON.stringify(Object.fromEntries(Object.entries(robots).map(([name, robot]) => [name, measure(robot)]))),
  );
}
