import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";

/** Proposes a command in place of one that was rejected. Safety rests on the validator, which checks each proposal. */
export interface CommandGenerator {
  configure?(settings: SafetySettings): void;
  /**
   * `start` is the last rejected candidate or, at first, the desired input before its limits. `out` may be the same
   * array. It adds the constraints that shaped its proposal to `result`. False, with `out` unchanged, if it has none.
   */
  generateCommand(context: StepContext, start: Float64Array, out: Float64Array, result: ValidationResult): boolean;
}
