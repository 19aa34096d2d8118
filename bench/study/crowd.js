// The robot of the scenario `crowd` crosses 9 m through the middle of a recorded crowd, from all sides and at random
// times. The recording is zara01, from "Crowds by Example" by Alon Lerner, Yiorgos Chrysanthou and Dani Lischinski.
//
//   npm run study -- crowd
//   npm run study -- crowd --runs 40 --cases 1 --failures
import { existsSync } from "node:fs";
import path from "node:path";
import { readScenario } from "../../dist/cli/simulation/readScenario.js";
import { readWalks } from "../../dist/simulation/crowd/readWalks.js";
import { median, printTable } from "../measure.js";
import { DATA } from "./barn/worlds.js";

const FILE = path.join(DATA, "people", "zara01.csv");
const LENGTH = 9;
const CASES = [
  { label: "Tracks", method: "bcbf" },
  { label: "Exact moving cylinders", method: "bcbf", set: ["simulation.people.tracker.claims_exact=true"] },
  { label: "No filter", method: "none" },
];

function middleOf(walks) {
  const moments = walks.flatMap((walk) => walk.moments);
  return ["x", "y"].map((axis) => moments.reduce((sum, moment) => sum + moment[axis], 0) / moments.length);
}

function crossing(scenario, [x, y], heading) {
  const at = (along) => [x + along * Math.cos(heading), y + along * Math.sin(heading)];
  const { simulation } = scenario;
  return {
    ...scenario,
    safe_set: {},
    simulation: {
      ...simulation,
      initial_state: [...at(-LENGTH / 2), heading],
      goal: { ...simulation.goal, position: at(LENGTH / 2) },
      people: { ...simulation.people, file: FILE, walkers: 0, talkers: 0 },
    },
  };
}

async function runCase({ label, method, set: own = [] }, middle, { runs = 200, seed, set = [] }, workers) {
  const scenario = readScenario("crowd", [...own, ...set]);
  const cross = async (_, run) => {
    const parameters = crossing(scenario, middle, (2 * Math.PI * run) / runs);
    const study = { scenario: "crowd", parameters, method, epsilon: scenario.safety.epsilon, runs: 1, seed };
    const { atFault, touchedPerson, timeToGoal } = await workers.run({ ...study, keepPaths: false }, run, run + 1);
    return {
      run,
      atFault: atFault > 0,
      touched: touchedPerson > 0,
      time: timeToGoal.count > 0 ? timeToGoal.min : undefined,
    };
  };
  return { case: label, runs: await Promise.all(Array.from({ length: runs }, cross)) };
}

function print(results, { seed, failures }) {
  const rows = results.map(({ case: label, runs }) => {
    const times = runs.flatMap(({ time }) => time ?? []);
    const count = (key) => runs.filter((run) => run[key]).length;
    return [
      label,
      count("atFault"),
      count("touched"),
      times.length,
      times.length > 0 ? `${median(times).toFixed(1)} s` : "–",
    ];
  });
  const headings = ["Filter", "At fault", "Touched at all", "Arrived", "Median time"];
  printTable(`${results[0].runs.length} crossings of zara01, seed ${seed}.`, headings, rows);
  for (const { case: label, runs } of failures ? results : []) {
    const list = (fails) => runs.flatMap((one) => (fails(one) ? one.run : [])).join(" ") || "none";
    console.log(`\n${label}\n  at fault in: ${list((one) => one.atFault)}\n  stuck in: ${list((one) => !one.time)}`);
  }
}

export async function studyCrowd(options, workers) {
  if (!existsSync(FILE)) {
    console.error(`Skipping the study crowd: ${FILE} is absent (set BCBF_DATA).`);
    return [];
  }
  const middle = middleOf(readWalks(FILE));
  const results = [];
  for (const one of CASES.slice(0, options.cases)) results.push(await runCase(one, middle, options, workers));
  if (!options.json) print(results, options);
  return results;
}
