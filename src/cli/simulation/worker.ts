import { prepareStudy, type BatchRunner, type Study } from "../../simulation/study/Study.ts";
import type { Tally } from "../../simulation/study/Tally.ts";

export interface Batch {
  /** The same for every batch of one study, whose copies arrive as separate objects. */
  studyId: number;
  study: Study;
  from: number;
  to: number;
}

let prepared: { studyId: number; run: BatchRunner } | undefined;

/** The task of a worker thread. */
export function runBatch({ studyId, study, from, to }: Batch): Tally {
  if (prepared?.studyId !== studyId) prepared = { studyId, run: prepareStudy(study, () => performance.now() / 1000) };
  return prepared.run(from, to);
}
