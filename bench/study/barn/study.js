// The robot of the scenario `barn`, once through each public BARN world under each pilot, speed and method.
//
//   npm run study -- barn                                           all of it
//   npm run study -- barn --runs 20 --method bcbf --failures        20 worlds from easy to hard, and which went wrong
//   npm run study -- barn --world 42 --method bcbf --pilot vandal --speed 2 --trace run.csv
import { writeFileSync } from "node:fs";
import { readScenario } from "../../../dist/cli/simulation/readScenario.js";
import { InputError } from "../../../dist/input/InputError.js";
import { median, printTable } from "../../measure.js";
import { traceOf } from "./trace.js";
import { FILE, readWorlds } from "./worlds.js";

export const BARN_CASES = {
  methods: ["none", "nav2_approach", "bcbf"],
  pilots: ["follower", "vandal"],
  speeds: ["1", "2"],
};
const VANDAL = { duration: 30, operator: { aim: "vandal", period: 2, effort: 1 } };

export function studyOf(scenario, { world, start, goal }, { method, pilot, seed }) {
  const simulation = {
    ...scenario.simulation,
    world,
    initial_state: start,
    goal: { ...scenario.simulation.goal, ...goal },
    ...(pilot === "vandal" && VANDAL),
  };
  const { epsilon } = scenario.safety;
  return {
    scenario: "barn",
    parameters: { ...scenario, simulation },
    method,
    epsilon,
    runs: 1,
    seed,
    keepPaths: false,
  };
}

export function scenarioAt(speed, overrides) {
  const [, turn] = readScenario("barn").model.input_max;
  const limits = [`model.input_min=[${-speed}, ${-turn}]`, `model.input_max=[${speed}, ${turn}]`];
  return readScenario("barn", [...limits, ...overrides]);
}

/** A world's number is that of its run, so it has the same noise whichever others are chosen. */
async function driveThrough(world, study, workers) {
  const { touches, timeToGoal, distance } = await workers.run(study, world.number, world.number + 1);
  const time = timeToGoal.count > 0 ? timeToGoal.min : undefined;
  return { world: world.number, touched: touches > 0, time, distance: distance.min };
}

function choose(worlds, { world: numbers, runs = worlds.length }) {
  const unknown = numbers?.find((number) => !worlds.some((world) => String(world.number) === number));
  if (unknown !== undefined) throw new InputError(`There is no world ${unknown} in ${FILE}.`);
  if (numbers) return worlds.filter(({ number }) => numbers.includes(String(number)));
  return worlds.filter((_, i) => (i * runs) % worlds.length < runs);
}

function casesOf({ method = BARN_CASES.methods, pilot = BARN_CASES.pilots, speed = BARN_CASES.speeds, cases }) {
  const all = pilot.flatMap((who) =>
    speed.flatMap((fast) => method.map((how) => ({ pilot: who, speed: Number(fast), method: how }))),
  );
  return all.slice(0, cases);
}

/** The median over the worlds in which both arrived. */
function slowdownOf({ pilot, speed, runs }, results) {
  const free = results.find((other) => other.method === "none" && other.pilot === pilot && other.speed === speed);
  const ratios = runs.map(({ time }, i) => time / free?.runs[i].time).filter(Number.isFinite);
  return ratios.length > 0 ? `${(100 * (median(ratios) - 1)).toFixed(1)} %` : "–";
}

function print(results, { seed, failures }) {
  const rows = results.map((result) => {
    const { pilot, speed, method, runs } = result;
    const times = runs.flatMap(({ time }) => time ?? []);
    return [
      `${pilot}, ${speed} m/s`,
      method,
      runs.filter(({ touched }) => touched).length,
      pilot === "follower" ? times.length : "–",
      times.length > 0 ? `${median(times).toFixed(1)} s` : "–",
      slowdownOf(result, results),
      `${median(runs.map(({ distance }) => distance)).toFixed(1)} m`,
    ];
  });
  const headings = ["Pilot", "Method", "Touched", "Arrived", "Median time", "Slower than none", "Median distance"];
  printTable(`${results[0].runs.length} BARN worlds, seed ${seed}.`, headings, rows);
  if (failures) results.forEach(printFailures);
}

function printFailures({ pilot, speed, method, runs }) {
  const list = (fails) => runs.flatMap((run) => (fails(run) ? run.world : [])).join(" ") || "none";
  console.log(`\n${method}, ${pilot}, ${speed} m/s\n  touched in: ${list(({ touched }) => touched)}`);
  if (pilot === "follower") console.log(`  stuck in: ${list(({ touched, time }) => !touched && time === undefined)}`);
}

export async function studyBarn(options, workers) {
  const { seed, set = [], trace, json } = options;
  const all = readWorlds();
  if (!all) {
    console.error(`Skipping the study barn: ${FILE} is absent (set BCBF_DATA).`);
    return [];
  }
  const worlds = choose(all, options);
  const results = [];
  const traces = [];
  for (const one of casesOf(options)) {
    const scenario = scenarioAt(one.speed, set);
    const studies = worlds.map((world) => studyOf(scenario, world, { ...one, seed }));
    results.push({
      ...one,
      runs: await Promise.all(worlds.map((world, i) => driveThrough(world, studies[i], workers))),
    });
    if (trace) traces.push(...worlds.flatMap(({ number }, i) => traceOf(studies[i], { ...one, world: number })));
  }
  if (trace) writeFileSync(trace, [Object.keys(traces[0]), ...traces.map(Object.values)].join("\n") + "\n");
  if (!json) print(results, options);
  return results;
}
