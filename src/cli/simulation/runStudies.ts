import { availableParallelism } from "node:os";
import { Presets, SingleBar } from "cli-progress";
import { RUNS_PER_BATCH, runStudy } from "../../simulation/study/runStudy.ts";
import type { SimulationResult } from "../../simulation/study/SimulationResult.ts";
import type { Study } from "../../simulation/study/Study.ts";
import { WorkerPool } from "./WorkerPool.ts";

/** Shows progress on a terminal. */
export async function runStudies(studies: Study[], threads = availableParallelism()): Promise<SimulationResult[]> {
  const runs = studies.reduce((sum, study) => sum + study.runs, 0);
  const workers = new WorkerPool(Math.min(threads, Math.ceil(runs / RUNS_PER_BATCH)));
  const format = "{bar} {value} of {total} runs, {method}";
  const bar = new SingleBar({ format, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  bar.start(runs, 0, { method: studies[0].method });
  try {
    const results = [];
    for (const study of studies) {
      bar.update({ method: study.method });
      results.push(
        await runStudy(study, workers, (newRuns) => {
          bar.increment(newRuns);
        }),
      );
    }
    return results;
  } finally {
    bar.stop();
    await workers.close();
  }
}
