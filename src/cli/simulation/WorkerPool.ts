import { Piscina } from "piscina";
import type { Workers } from "../../simulation/study/runStudy.ts";
import type { Study } from "../../simulation/study/Study.ts";
import type { Tally } from "../../simulation/study/Tally.ts";
import { runBatch, type Batch } from "./worker.ts";
import { packagePath } from "../../setup/paths.ts";

/** Enough that no thread idles while the oldest batch, which is summed first, is still under way. */
const BATCHES_PER_THREAD = 4;

/** Spreads batches of runs over threads. One thread is this one. */
export class WorkerPool implements Workers {
  static #studies = 0;
  static readonly #ids = new WeakMap<Study, number>();

  readonly capacity: number;
  readonly #pool: Piscina<Batch, Tally> | undefined;

  constructor(threads: number) {
    this.capacity = threads > 1 ? BATCHES_PER_THREAD * threads : 1;
    if (threads === 1) return;
    const filename = packagePath("dist/cli/simulation/worker.js");
    this.#pool = new Piscina({ filename, name: runBatch.name, minThreads: threads, maxThreads: threads });
  }

  async run(study: Study, from: number, to: number): Promise<Tally> {
    const studyId = WorkerPool.#ids.get(study) ?? ++WorkerPool.#studies;
    WorkerPool.#ids.set(study, studyId);
    const batch = { studyId, study, from, to };
    return this.#pool ? this.#pool.run(batch) : runBatch(batch);
  }

  async close(): Promise<void> {
    await this.#pool?.destroy();
  }
}
