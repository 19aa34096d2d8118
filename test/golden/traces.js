// Records, stores and compares the golden command traces. Only the simulator's entry points are used.
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";

export const ROOT = path.resolve(import.meta.dirname, "../..");
/** The largest accepted difference of a command component, in its own unit. Storage rounds by up to half of this. */
export const TOLERANCE = 1e-6;

const STORED_DECIMALS = 6;
const SEED = 1;
const DEFAULT_DURATION_SECONDS = 5;
/** Longer where the first interventions come late or the control rate is low, and shorter for many robots. */
const DURATION_SECONDS = {
  "config/ground_robot_scan.yaml": 10,
  "config/scenarios/barn.yaml": 15,
  "config/scenarios/crowd.yaml": 10,
  "config/scenarios/swarm.yaml": 3,
  "examples/aeroplane.yaml": 7,
  "examples/cruise_control.yaml": 10,
};

/** As shipped, these seldom need the filter. So one cuts the corners of its path, and the other brakes earlier. */
const OVERRIDES = {
  "config/scenarios/barn.yaml": ["simulation.goal.follow.look_ahead=3.0"],
  "config/scenarios/unicycle.yaml": ["safety.gain=3.0"],
};

/** The shipped parameter files, relative to `packageRoot`. */
export function listRobotFiles(packageRoot = ROOT) {
  return globSync(["config/*.yaml", "config/scenarios/*.yaml", "examples/*.yaml"], { cwd: packageRoot }).sort();
}

/**
 * Simulates one seeded run of `robotFile` with the build in `packageRoot`. Each step of the trace is
 * `[filterState, ...command]`. A swarm's robots are interleaved, in the order in which they are stepped.
 */
export async function recordTrace(robotFile, packageRoot = ROOT) {
  const importBuilt = (file) => import(pathToFileURL(path.join(packageRoot, "dist", file)).href);
  const { readParameterFile } = await importBuilt("config/readParameterFile.js");
  const { prepareStudy } = await importBuilt("simulation/study/Study.js");

  const overrides = [`simulation.duration=${DURATION_SECONDS[robotFile] ?? DEFAULT_DURATION_SECONDS}`];
  overrides.push(...(OVERRIDES[robotFile] ?? []));
  const parameters = readParameterFile(path.join(packageRoot, robotFile), { overrides });
  const { method, epsilon } = parameters.safety;
  const study = { scenario: robotFile, parameters, method, epsilon, runs: 1, seed: SEED, keepPaths: false };

  const trace = { robotCount: parameters.simulation.swarm?.count ?? 1, steps: [] };
  const ignore = () => {};
  const witness = {
    measured: ignore,
    sighted: ignore,
    tracked: ignore,
    toldPeers: ignore,
    heardPeer: ignore,
    decided: ({ state, command }) => trace.steps.push([state, ...command]),
  };
  const runBatch = prepareStudy(
    study,
    () => 0,
    () => witness,
  );
  runBatch(0, 1);
  return trace;
}

function getTracePath(robotFile) {
  return path.join(import.meta.dirname, "fixtures", robotFile.replace(/\.yaml$/, ".json.gz"));
}

/** The stored trace of `robotFile`, or undefined if there is none. */
export function readTrace(robotFile) {
  const file = getTracePath(robotFile);
  return existsSync(file) ? JSON.parse(gunzipSync(readFileSync(file))) : undefined;
}

export function writeTrace(robotFile, trace) {
  const file = getTracePath(robotFile);
  const round = (_, value) => (typeof value === "number" ? Number(value.toFixed(STORED_DECIMALS)) : value);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, gzipSync(JSON.stringify(trace, round), { level: 9 }));
}

function getFilteredFraction({ steps }) {
  return steps.filter(([state]) => state === "filtering").length / steps.length;
}

function getCommandDifference([, ...expected], [, ...actual]) {
  if (expected.length !== actual.length) return Infinity;
  const difference = Math.max(...expected.map((value, index) => Math.abs(value - actual[index])));
  return Number.isNaN(difference) ? Infinity : difference;
}

/**
 * `firstDifferingStep` is the first control step whose filter state differs, whose command differs by more than
 * TOLERANCE, or which only one trace has. It is null if there is none.
 */
export function compareTraces(expected, actual) {
  const sharedCount = Math.min(expected.steps.length, actual.steps.length);
  let firstIndex = expected.steps.length === actual.steps.length ? Infinity : sharedCount;
  let maxDifference = 0;
  for (let index = 0; index < sharedCount; index++) {
    const [expectedStep, actualStep] = [expected.steps[index], actual.steps[index]];
    const difference = getCommandDifference(expectedStep, actualStep);
    maxDifference = Math.max(maxDifference, difference);
    if (difference > TOLERANCE || expectedStep[0] !== actualStep[0]) firstIndex = Math.min(firstIndex, index);
  }
  return {
    stepCount: actual.steps.length / actual.robotCount,
    maxDifference,
    firstDifferingStep: firstIndex === Infinity ? null : Math.floor(firstIndex / actual.robotCount),
    expectedFilteredFraction: getFilteredFraction(expected),
    actualFilteredFraction: getFilteredFraction(actual),
  };
}
