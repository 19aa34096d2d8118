// `npm run golden`: simulates the shipped robots and prints how their commands differ from the stored traces.
import path from "node:path";
import { Command } from "commander";
import { compareTraces, listRobotFiles, readTrace, recordTrace, ROOT, writeTrace } from "./traces.js";

const program = new Command("npm run golden --")
  .argument("[patterns...]", "only the robots whose path contains one of these")
  .option("--update", "store the new traces")
  .option("--build <directory>", "simulate with another built checkout, and its parameter files", ROOT)
  .option("--json", "print the differences as JSON")
  .parse();
const options = program.opts();
const packageRoot = path.resolve(options.build);
const robotFiles = listRobotFiles(packageRoot).filter(
  (file) => program.args.length === 0 || program.args.some((pattern) => file.includes(pattern)),
);
if (robotFiles.length === 0) program.error(`No parameter file in ${packageRoot} matches [${program.args}].`);

const comparisons = {};
for (const file of robotFiles) {
  const actual = await recordTrace(file, packageRoot);
  comparisons[file] = compareTraces(readTrace(file) ?? { steps: [] }, actual);
  if (options.update) writeTrace(file, actual);
}

function formatRow(comparison) {
  const formatPercent = (fraction) => (Number.isNaN(fraction) ? null : Number((100 * fraction).toFixed(1)));
  return {
    steps: comparison.stepCount,
    "max difference": Number(comparison.maxDifference.toPrecision(2)),
    "first differing step": comparison.firstDifferingStep,
    "% filtered, stored": formatPercent(comparison.expectedFilteredFraction),
    "% filtered, now": formatPercent(comparison.actualFilteredFraction),
  };
}

if (options.json) console.log(JSON.stringify(comparisons));
else console.table(Object.fromEntries(robotFiles.map((file) => [file, formatRow(comparisons[file])])));
