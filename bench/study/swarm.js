// The drones of the scenario `swarm`, swapping and chasing, with and without the filter.
//
//   npm run study -- swarm                                          all of it
//   npm run study -- swarm --case chase-24 --method bcbf --runs 2   one row, quickly
import { readScenario } from "../../dist/cli/simulation/readScenario.js";
import { runStudy } from "../../dist/simulation/study/runStudy.js";
import { verdictOn } from "../../dist/simulation/study/verdict.js";
import { printTable } from "../measure.js";

const METHODS = ["none", "bcbf"];
/** The scenario's own sensor is the rough one. This is that of config/crazyflie_mocap.yaml. */
const MOCAP = { "sensors.position.stddev": 0.013, "sensors.position.rate": 100, "simulation.initial_variance": 0.0004 };

/** The room's walls are 2 m beyond the circle. */
function swarmOf(count, task, circle, duration) {
  return {
    "simulation.swarm.count": count,
    "simulation.swarm.task": task,
    "simulation.swarm.circle": circle,
    "simulation.duration": duration,
    "safe_set.room.min": [-circle - 2, -circle - 2, 0],
    "safe_set.room.max": [circle + 2, circle + 2, 3],
  };
}

export const SWARM_CASES = {
  "swap-8": { label: "8 swap, 8 cm at 10 Hz", runs: 50, set: swarmOf(8, "swap", 2.5, 60) },
  "swap-24": { label: "24 swap, mocap", runs: 50, set: { ...swarmOf(24, "swap", 4, 60), ...MOCAP } },
  "chase-8": { label: "8 chase, 8 cm at 10 Hz", runs: 50, set: swarmOf(8, "chase", 2.5, 20) },
  "chase-24": { label: "24 chase, mocap", runs: 50, set: { ...swarmOf(24, "chase", 4, 20), ...MOCAP } },
  "swap-100": { label: "100 swap, mocap", runs: 3, set: { ...swarmOf(100, "swap", 15, 150), ...MOCAP } },
};

const percent = (share, digits) => `${(100 * share.value).toFixed(digits)} %`;
const COLUMNS = {
  Case: (r) => r.case,
  Method: (r) => r.label,
  Runs: (r) => String(r.runs),
  "Drones that touched": ({ swarm }) => `${swarm.touched} of ${swarm.flights}`,
  "Touched or left the room": (r) => String(r.collisions),
  "Least gap": ({ swarm }) => `${swarm.leastGap.min.toFixed(3)} m`,
  "Peak violation": (r) => percent(r.peakViolation, 2),
  "Over δ beyond sampling error": (r) => (verdictOn(r).keepsPromise === false ? "yes" : "no"),
  Infeasible: (r) => percent(r.infeasible, 2),
  Arrived: (r) => (r.goalReached ? percent(r.goalReached, 1) : "–"),
  "Mean time": (r) => (r.timeToGoal ? `${r.timeToGoal.mean.toFixed(1)} s` : "–"),
  "Longest time": (r) => (r.timeToGoal ? `${r.timeToGoal.max.toFixed(1)} s` : "–"),
};

export async function studySwarm(options, workers) {
  const { case: named, cases, method: methods = METHODS, seed, set: overrides = [] } = options;
  const chosen = Object.entries(SWARM_CASES).filter(([name]) => !named || named.includes(name));
  const results = [];
  for (const [, { label, runs, set }] of chosen.slice(0, cases)) {
    const own = Object.entries(set).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
    const parameters = readScenario("swarm", [...own, ...overrides]);
    const { epsilon } = parameters.safety;
    for (const method of METHODS.filter((known) => methods.includes(known))) {
      const study = {
        scenario: "swarm",
        parameters,
        method,
        epsilon,
        runs: options.runs ?? runs,
        seed,
        keepPaths: false,
      };
      results.push({ ...(await runStudy(study, workers)), case: label });
    }
  }
  const rows = results.map((result) => Object.values(COLUMNS).map((cell) => cell(result)));
  if (!options.json) printTable(`Swarms, seed ${seed}.`, Object.keys(COLUMNS), rows);
  return results;
}
