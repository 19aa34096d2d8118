// A worker that flies one robot, so that V8 compiles the filter for that robot alone, as in a node.
import { parentPort, workerData } from "node:worker_threads";
import { readParameterFile } from "../../dist/config/readParameterFile.js";
import { PlannedBackup } from "../../dist/filter/backup/PlannedBackup.js";
import { PlanSearch } from "../../dist/filter/predictive/PlanSearch.js";
import { Simulator } from "../../dist/simulation/Simulator.js";
import { describeProblem, describeSearch } from "./problem.js";

const SEARCHES = 4000;
const REPEATS = 3;
/** IPOPT gets two searches in a row out of so many: one to warm it, and one to be timed on. */
const SAMPLE_EVERY = 160;

/** The search that the last step made, if it made one. */
let lastSearch;
for (const kind of ["coldStart", "warmStart"]) {
  const original = PlanSearch.prototype[kind];
  PlanSearch.prototype[kind] = function (predicted) {
    original.call(this, predicted);
    lastSearch = this;
  };
}

/** Perturbs the reference, since a repeated one would reuse the last plan. */
function ditherReference(simulator) {
  const { pipeline } = simulator;
  const setReference = pipeline.setReference.bind(pipeline);
  const dithered = new Float64Array(pipeline.robot.model.input.length);
  pipeline.setReference = (time, reference) => {
    for (let k = 0; k < reference.length; k++) dithered[k] = reference[k] * (1 - 1e-3 * (simulator.step % 2));
    return setReference(time, dithered);
  };
}

/** The same flights each time. Returns the ms of each step that searched. */
function simulateFlights(simulator, onSearch) {
  const times = [];
  for (let run = 0; times.length < SEARCHES; run++) {
    simulator.start(`bench/${run}`);
    for (lastSearch = undefined; times.length < SEARCHES && simulator.decide(); lastSearch = undefined) {
      if (lastSearch) onSearch?.(lastSearch, times.length);
      if (lastSearch) times.push(1000 * simulator.computingSeconds);
      simulator.advance();
    }
  }
  return times;
}

function measureRobot(file) {
  const simulator = new Simulator(readParameterFile(file), () => performance.now() / 1000);
  const { robot } = simulator.pipeline;
  if (!(robot.supervisor.backup instanceof PlannedBackup)) return undefined;
  ditherReference(simulator);
  const searches = [];
  simulateFlights(simulator, (search, count) => {
    if ((count + SAMPLE_EVERY / 2) % SAMPLE_EVERY < 2) searches.push(describeSearch(search));
  });
  const repeats = Array.from({ length: REPEATS }, () => simulateFlights(simulator));
  return { repeats, problem: describeProblem(robot, searches) };
}

parentPort.postMessage(measureRobot(workerData));
