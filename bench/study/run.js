// The Monte Carlo studies behind the figures in the docs: `npm run study -- [NAME...]` prints their tables.
// plants/study.js, barn/study.js, combinations/study.js, crowd.js and swarm.js explain those studies and their flags.
import { availableParallelism } from "node:os";
import { Command } from "commander";
import { readScenario } from "../../dist/cli/simulation/readScenario.js";
import { WorkerPool } from "../../dist/cli/simulation/WorkerPool.js";
import { InputError } from "../../dist/input/InputError.js";
import { runStudy } from "../../dist/simulation/study/runStudy.js";
import { verdictOn } from "../../dist/simulation/study/verdict.js";
import { printTable } from "../measure.js";
import { BARN_CASES, studyBarn } from "./barn/study.js";
import { studyCombinations } from "./combinations/study.js";
import { studyCrowd } from "./crowd.js";
import { studyMocapLoss } from "./mocapLoss.js";
import { MATRIX } from "./plants/matrix.js";
import { PLANTS } from "./plants/Plant.js";
import { flyMatrix, missesOf, printMatrix } from "./plants/study.js";
import { studyReachability } from "./reachability/study.js";
import { STUDIES } from "./studies.js";
import { SWARM_CASES, studySwarm } from "./swarm.js";

/** Those with a runner of their own: most run against programs or worlds that others made. */
const OUTSIDE = {
  plants: studyPlants,
  reachability: studyReachability,
  barn: studyBarn,
  combinations: studyCombinations,
  crowd: studyCrowd,
  swarm: studySwarm,
  "mocap-loss": studyMocapLoss,
};
const NAMES = Object.keys({ ...STUDIES, ...OUTSIDE });

const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)} %`;
const withInterval = ({ value, low, high }) =>
  `${percent(value)} (${(100 * low).toFixed(1)}–${(100 * high).toFixed(1)})`;
const mean = (spread, digits, unit) => (spread ? `${spread.mean.toFixed(digits)} ${unit}` : "–");
const range = (spread) => (spread ? `${spread.min.toFixed(1)}–${spread.max.toFixed(1)} s` : "–");

const COLUMNS = {
  method: ["Method", (r) => r.label],
  delta: ["δ", (r) => percent(r.delta)],
  collisions: ["Collisions", (r) => String(r.collisions)],
  everOutside: ["Ever outside", (r) => withInterval(r.collisionShare)],
  peak: ["Peak violation", (r) => withInterval(r.peakViolation)],
  atWall: ["Mean at the wall", (r) => percent(r.atWall)],
  verdict: ["Over δ beyond sampling error", (r) => (r.breaksPromise ? "yes" : "no")],
  standoff: ["Standoff", (r) => mean(r.standoff, 3, "m")],
  infeasible: ["Infeasible", (r) => percent(r.infeasible.value, 2)],
  beliefUnsafe: ["h < 0", (r) => percent(r.beliefUnsafe.value, 2)],
  goal: ["Goal reached", (r) => withInterval(r.goalReached)],
  timeToGoal: ["Time to goal", (r) => mean(r.timeToGoal, 2, "s")],
  landedInTime: ["Landed in time", (r) => (r.landedInTime ? percent(r.landedInTime.value) : "–")],
  landedAt: ["Landed at", (r) => range(r.landedAt)],
  emptyAt: ["Empty at", (r) => range(r.emptyAt)],
  timeOver: [
    "Time over δ",
    ({ timeline, delta }) => `${(timeline.filter((p) => p.violation > delta).length * timeline[1].time).toFixed(1)} s`,
  ],
  deepest: ["Least mean clearance", (r) => `${Math.min(...r.timeline.map((p) => p.meanClearance)).toFixed(2)} m`],
};

async function runCase({ label, scenario, method = "bcbf", set = {} }, { runs, seed, overrides, workers }) {
  const own = Object.entries(set).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const parameters = readScenario(scenario, [...own, ...overrides]);
  const { epsilon } = parameters.safety;
  const result = await runStudy({ scenario, parameters, method, epsilon, runs, seed, keepPaths: false }, workers);
  return { ...result, case: label, breaksPromise: verdictOn(result).keepsPromise === false };
}

function print({ title, columns, showsWorst }, results) {
  const longest = Math.max(...results.map(({ duration }) => duration));
  let heading = `${title}: ${results[0].runs} runs of up to ${longest} s each, seed ${results[0].seed}.`;
  let shown = results;
  if (showsWorst) {
    const count = (holds) => results.filter(holds).length;
    heading +=
      ` Of ${results.length}, ${count((r) => r.peakViolation.value > r.delta)} peak above δ,` +
      ` ${count((r) => r.atWall > r.delta)} are above it on average at the wall,` +
      ` and ${count((r) => r.breaksPromise)} beyond sampling error. The worst:`;
    shown = results.toSorted((a, b) => b.atWall / b.delta - a.atWall / a.delta);
    shown = shown.filter((result, rank) => rank < showsWorst || result.breaksPromise);
  }
  const rows = shown.map((result) => [result.case, ...columns.map((column) => COLUMNS[column][1](result))]);
  printTable(heading, ["Case", ...columns.map((column) => COLUMNS[column][0])], rows);
}

async function studyPlants(options) {
  const results = await flyMatrix(options);
  if (!options.json) printMatrix(results);
  if (results.flatMap(missesOf).length > 0) process.exitCode = 1;
  return results;
}

async function main(names, options) {
  const { runs, cases, seed, set = [], json } = options;
  const workers = new WorkerPool(options.threads);
  const all = {};
  try {
    for (const name of names.length > 0 ? names : NAMES) {
      if (name in OUTSIDE) {
        all[name] = await OUTSIDE[name](options, workers);
        continue;
      }
      const study = STUDIES[name];
      const settings = { runs: runs ?? study.runs, seed, overrides: set, workers };
      all[name] = [];
      for (const one of study.cases.slice(0, cases)) all[name].push(await runCase(one, settings));
      if (!json) print(study, all[name]);
    }
  } finally {
    await workers.close();
  }
  if (json) console.log(JSON.stringify(all));
}

const program = new Command("npm run study --");
const count = (text) => (/^[1-9]\d*$/.test(text) ? Number(text) : program.error(`"${text}" is no count.`));
program
  .addArgument(program.createArgument("[names...]", "the studies to run; default: all").choices(NAMES))
  .option("--runs <n>", "runs for each case, in place of the full number", count)
  .option("--cases <n>", "only the first cases of each study", count)
  .option("--seed <s>", "the seed of the runs", count, 1)
  .option("--set <key=value>", "change a key in every case; may be repeated", (one, earlier = []) => [...earlier, one])
  .addOption(program.createOption("--plant <name>", "plants: only this one").choices(PLANTS))
  .addOption(
    program
      .createOption("--case <names...>", "plants, swarm: only these cases")
      .choices(Object.keys({ ...MATRIX, ...SWARM_CASES })),
  )
  .option("--threads <n>", "how many threads make the runs", count, availableParallelism())
  .addOption(program.createOption("--method <names...>", "barn, swarm: only these").choices(BARN_CASES.methods))
  .addOption(program.createOption("--pilot <names...>", "barn: only these").choices(BARN_CASES.pilots))
  .addOption(program.createOption("--speed <m/s...>", "barn: only these").choices(BARN_CASES.speeds))
  .option("--world <numbers...>", "barn: only these worlds")
  .option("--runs-per-setup <n>", "combinations: only the first seeds of each setup", count)
  .option("--failures", "barn, crowd, combinations: list the runs that failed")
  .option("--trace <file>", "plants, barn, combinations: write every tick or step to a CSV file")
  .option("--json", "print the whole results in place of tables")
  .action(main)
  .parseAsync()
  .catch((error) => {
    if (!(error instanceof InputError)) throw error;
    program.error(error.message);
  });
