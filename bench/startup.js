import { execFileSync } from "node:child_process";
import { packagePath } from "../dist/setup/paths.js";
import { median, printTable } from "./measure.js";
import { Processes } from "./ros/Processes.js";

const ROUNDS = 5;

function help() {
  const start = performance.now();
  execFileSync(process.execPath, [packagePath("dist/cli/main.js"), "--help"]);
  return (performance.now() - start) / 1000;
}

/** With beliefs and references already on their way. Discovery is counted. */
function firstCommand(startNode) {
  return Processes.during(async (processes) => {
    const driver = processes.driver(1);
    await driver.nextLine();
    const start = performance.now();
    startNode(processes);
    await driver.nextLine();
    return (performance.now() - start) / 1000;
  });
}

const MEASURES = {
  "`bcbf --help`": help,
  "First `cmd_safe`": () => firstCommand((processes) => processes.node("safety_filter")),
  "The same from a bare rclpy relay": () => firstCommand((processes) => processes.relay()),
};

export default async function startup() {
  const rows = [];
  for (const [name, measure] of Object.entries(MEASURES)) {
    const seconds = [];
    while (seconds.length < ROUNDS) seconds.push(await measure());
    rows.push([name, median(seconds), Math.max(...seconds)]);
  }
  printTable("From the start of the process, s", ["Until", "Median", `Worst of ${ROUNDS}`], rows);
}
