import { copyVector } from "../../model/inputVectors.ts";
import type { PlannedBackup } from "../backup/PlannedBackup.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";
import type { CommandGenerator } from "./CommandGenerator.ts";

/** Proposes the first command of the plan that starts nearest to the desired input. */
export class PredictivePlanner implements CommandGenerator {
  readonly #backup: PlannedBackup;

  constructor(backup: PlannedBackup) {
    this.#backup = backup;
  }

  generateCommand(context: StepContext, start: Float64Array, out: Float64Array, result: ValidationResult): boolean {
    const backup = this.#backup;
    if (!backup.prepareStep(context, start)) return false;
    for (let i = 0; i < backup.activeCount; i++) result.addActiveConstraint(backup.activeConstraints[i]);
    copyVector(backup.command, out);
    return true;
  }
}
