import { writeFileSync } from "node:fs";
import { printTable } from "../../measure.js";
import { INVARIANTS } from "./RunMonitor.js";
import { DELTA, DURATION } from "./setup.js";

const COLUMNS = {
  Runs: (group) => group.runCount,
  Collisions: (group) => `${group.collisionCount}${group.exceedsDelta ? " (over δ)" : ""}`,
  "Binomial bound": (group) => group.collisionBound,
  ...Object.fromEntries(INVARIANTS.map((kind) => [kind, (group) => group.violationCounts[kind]])),
  "Moved and filtered": (group) => `${group.effectiveCount}${group.isVacuous ? " (vacuous)" : ""}`,
  "Came to rest": (group) => group.restRunCount,
  "Moving contacts": (group) => group.movingContactCount,
  "CPU ms a run": (group) => Math.round((1000 * group.cpuSeconds) / group.runCount),
};

export function printSummary({ groups, hasPassed }) {
  console.log(`Generated combinations: δ = ${DELTA} over runs of ${DURATION} s. Cells count runs.`);
  for (const [dimension, members] of Map.groupBy(groups, (group) => group.dimension)) {
    const rows = members.map((group) => [
      group.name,
      ...Object.values(COLUMNS).map((getCell) => String(getCell(group))),
    ]);
    printTable(dimension === "total" ? "Total" : `By ${dimension}`, [dimension, ...Object.keys(COLUMNS)], rows);
  }
  console.log(`\n${hasPassed ? "Passed." : "Failed. --failures lists the seeds."}`);
}

export function printFailures(runs) {
  for (const { seed, robot, features, sources, fault, policy, failures } of runs) {
    for (const [kind, detail] of Object.entries(failures)) {
      console.log(`seed ${seed}: ${robot} [${features}] [${sources}] ${fault} ${policy}: ${kind} ${detail}`);
    }
  }
}

/** Prints the run's setup, and writes one CSV row for each step of the filter. */
export function writeTrace(path, { cautions, trace: { steps, stateNames, ...setup } }) {
  console.log(JSON.stringify({ ...setup, cautions }));
  const nameInputs = (prefix) => setup.parameters.model.input_max.map((_, i) => `${prefix}_${i}`);
  const numberNames = ["time", ...stateNames, "clearance", ...nameInputs("reference"), ...nameInputs("command")];
  const rows = steps.map(({ time, state, clearance, reference, command, status }) => [
    ...[time, ...state, clearance, ...reference, ...command, status.margin].map((value) => value.toFixed(3)),
    status.risk.toPrecision(3),
    status.state,
    status.activeConstraints.join(";"),
  ]);
  const header = [...numberNames, "margin", "risk", "state", "active_constraints"];
  writeFileSync(path, [header, ...rows].map((row) => `${row.join(",")}\n`).join(""));
}
