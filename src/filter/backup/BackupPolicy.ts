import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";

export interface NamedMargin {
  name: string;
  /** m beyond the robot's radius. */
  margin: number;
}

/**
 * How the robot stays safe if every later reference is refused. A command is admissible for the constraint table if
 * the backup still keeps every margin after it. None of the methods that a step calls allocates.
 */
export interface BackupPolicy {
  /** False if, in this step, no command keeps every margin. */
  readonly isFeasible: boolean;
  configure(settings: SafetySettings): void;
  /** Discards what it carries from step to step. */
  reset(): void;
  /** Evaluates the constraints for this step, and allocates the risk. False if a value is not finite. */
  prepareStep(context: StepContext, desired: Float64Array): boolean;
  /**
   * The name of a constraint that the command violates, if any. Noise often puts a robot inside a margin, so unless
   * `isStrict`, a command that is no worse than the backup's own violates nothing.
   */
  findViolation(context: StepContext, command: Float64Array, isStrict: boolean): string | undefined;
  /** The first command of this step's backup. The next call reuses it. */
  getBackupCommand(context: StepContext): Float64Array;
  /** For a stale belief: the next command of the backup that was last validated. The next call reuses it. */
  computeFallbackCommand(context: StepContext): Float64Array;
  /** Of the last step, for each constraint that was near. */
  listMargins(): NamedMargin[];
  /** The positions that the last backup passes through, as a flat list. */
  getPath?(): number[];
}
