import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";

/** A rule on what the filter may do to a reference. It is applied to each candidate before that is validated. */
export interface CommandPolicy {
  configure(settings: SafetySettings): void;
  constrainCandidate(context: StepContext, candidate: Float64Array): void;
  /** Receives the command that the step sends. */
  commitCommand(context: StepContext, command: Float64Array): void;
  reset?(): void;
}
