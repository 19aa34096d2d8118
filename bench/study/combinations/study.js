// Generated combinations of robots, constraint sources, reference policies and faults, judged on the true state.
//   npm run study -- combinations                           5,000 runs; exits 1 if a criterion fails
//   npm run study -- combinations --runs 300 --failures     also lists the seeds that fail
//   npm run study -- combinations --seed 17 --trace run.csv one run, step by step
//   npm run study -- combinations --runs-per-setup 2        more setups for the same number of runs
import { Piscina } from "piscina";
import { printFailures, printSummary, writeTrace } from "./report.js";
import { getSetupIndex, SEEDS_PER_SETUP, simulateSeeds } from "./simulate.js";
import { summarizeRuns } from "./summary.js";

const DEFAULT_RUN_COUNT = 5000;

/** `runCount` seeds from `firstSeed` on, of which only the first `runsPerSetup` of each setup count. */
function listSeeds(firstSeed, runCount, runsPerSetup) {
  const seeds = [];
  for (let seed = firstSeed; seeds.length < runCount; seed++) {
    if ((seed - 1) % SEEDS_PER_SETUP < runsPerSetup) seeds.push(seed);
  }
  return seeds;
}

async function runTasks(tasks, threadCount) {
  if (threadCount === 1) return tasks.flatMap(simulateSeeds);
  const filename = new URL("simulate.js", import.meta.url).href;
  const pool = new Piscina({ filename, name: simulateSeeds.name, minThreads: threadCount, maxThreads: threadCount });
  try {
    return (await Promise.all(tasks.map((task) => pool.run(task)))).flat();
  } finally {
    await pool.destroy();
  }
}

export async function studyCombinations(options) {
  const { seed, runs = DEFAULT_RUN_COUNT, runsPerSetup = SEEDS_PER_SETUP, threads, failures, trace, json } = options;
  if (trace) {
    const [run] = simulateSeeds({ seeds: [seed], isTraced: true });
    writeTrace(trace, run);
    printFailures([run]);
    return run;
  }
  const seedGroups = Map.groupBy(listSeeds(seed, runs, runsPerSetup), getSetupIndex);
  const tasks = [...seedGroups.values()].map((seeds) => ({ seeds }));
  const summary = summarizeRuns(await runTasks(tasks, threads));
  if (!json) printSummary(summary);
  if (!json && failures) printFailures(summary.failedRuns);
  if (!summary.hasPassed) process.exitCode = 1;
  return summary;
}
