// The filter node against a bare rclpy relay, in alternating runs.
import { median, printTable, quantile } from "./measure.js";
import { Processes } from "./ros/Processes.js";

const SECONDS = 10;
const ROUNDS = 3;
const RELAYS = {
  safety_filter: (processes) => processes.node("safety_filter"),
  "Bare rclpy relay": (processes) => processes.relay(),
};

function run(startRelay) {
  return Processes.during(async (processes) => {
    const relay = startRelay(processes);
    const driver = processes.driver(SECONDS);
    while ((await driver.nextLine()) !== "counting");
    const [cpu, time] = [relay.cpuSeconds(), performance.now()];
    const result = JSON.parse(await driver.nextLine(SECONDS));
    return { ...result, load: (relay.cpuSeconds() - cpu) / ((performance.now() - time) / 1000) };
  });
}

export default async function relay() {
  const results = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, start] of Object.entries(RELAYS)) (results[name] ??= []).push(await run(start));
  }
  const rows = Object.entries(results).map(([name, runs]) => {
    const total = (key) => runs.reduce((sum, result) => sum + result[key], 0);
    const roundTrips = runs.flatMap((result) => result.roundTrips);
    return [
      name,
      (total("sent") / (ROUNDS * SECONDS)).toFixed(0),
      (100 * total("onTime")) / total("sent"),
      ...[0.5, 0.99, 0.999, 1].map((share) => quantile(roundTrips, share)),
      100 * median(runs.map(({ load }) => load)),
      `${total("lost")} of ${total("sent")}`,
    ];
  });
  const headings = [
    "Node",
    "Sent, Hz",
    "On time, %",
    "Median, ms",
    "p99",
    "p99.9",
    "Worst",
    "CPU, % of a core",
    "Lost",
  ];
  printTable("The round trip through ROS", headings, rows);
}
