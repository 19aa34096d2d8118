// The memory in use while the robot of the scenario `barn` is driven at random for a simulated hour.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { readScenario } from "../dist/cli/simulation/readScenario.js";
import { assemble } from "../dist/simulation/study/Study.js";
import { printTable } from "./measure.js";

const REPORTED_MINUTES = [1, 5, 15, 30, 60];

export default function longDrive() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const parameters = readScenario("barn", [
    `simulation.duration=${60 * REPORTED_MINUTES.at(-1)}`,
    "simulation.operator={aim: vandal, period: 2.0, effort: 1.0}",
  ]);
  const { simulator } = assemble({ parameters, method: "bcbf" }, () => 0);
  simulator.start("1/0");
  const rows = REPORTED_MINUTES.map((minute) => {
    while (simulator.decide().time < 60 * minute - 1) simulator.advance();
    simulator.advance();
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return [String(minute), (heapUsed + arrayBuffers) / 1e6, simulator.pipeline.robot.perception.memory.points.count];
  });
  printTable("A long drive", ["Minute", "MB in use", "Points remembered"], rows);
}
