import { areEqual, copyVector, isZero } from "../model/inputVectors.ts";
import type { Model } from "../model/Model.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import type { BackupPolicy } from "./backup/BackupPolicy.ts";
import { BrakingRollout } from "./backup/BrakingRollout.ts";
import { Trajectory } from "./backup/Trajectory.ts";
import type { SafetySettings } from "./settings.ts";
import type { ConstraintSource, TrajectoryChecker } from "./sources/ConstraintSource.ts";
import type { StepContext } from "./StepContext.ts";
import { ValidationResult } from "./ValidationResult.ts";

/** One way of braking: the trajectory of the command in hand, and that of the backup. */
interface BrakingProfile {
  candidate: Trajectory;
  backup: Trajectory;
}

/**
 * The one judge of commands. A command is valid if the backup policy still keeps every constraint of every source
 * after it. Where sources check trajectories, that must hold both for a gentle stop and for one at the full rates.
 */
export class CommandValidator {
  readonly result = new ValidationResult();

  readonly #model: Model;
  readonly #backup: BackupPolicy;
  readonly #sources: readonly ConstraintSource[];
  readonly #checkers: readonly TrajectoryChecker[];
  readonly #rollout: BrakingRollout | undefined;
  /** The gentle one comes first, since it is longer and so likelier to fail. */
  readonly #profiles: readonly BrakingProfile[];
  readonly #lastValid: Float64Array;
  #hasLastValid = false;
  #checksTrajectories = false;

  /** Sources that have no trajectory checker may be added to `sources` later. */
  constructor(model: Model, { analysis }: SafeSet, backup: BackupPolicy, sources: readonly ConstraintSource[]) {
    this.#model = model;
    this.#backup = backup;
    this.#sources = sources;
    this.#checkers = sources.flatMap(({ checker }) => checker ?? []);
    this.#rollout = this.#checkers.length > 0 ? new BrakingRollout(model, analysis) : undefined;
    this.#profiles = (this.#rollout ? [true, false] : []).map((isGentle) => ({
      candidate: new Trajectory(model, isGentle),
      backup: new Trajectory(model, isGentle),
    }));
    this.#lastValid = new Float64Array(model.input.length);
  }

  configure(settings: SafetySettings): void {
    this.#rollout?.configure(settings);
  }

  /** Starts a step. False if a source cannot place its constraints. */
  updateSources(context: StepContext): boolean {
    context.risk.clearClaims();
    for (let i = 0; i < this.#sources.length; i++)
      if (this.#sources[i].updateConstraints?.(context) === false) return false;
    return true;
  }

  /** Evaluates the backup policy against those constraints. False if a value is not finite. */
  prepareBackup(context: StepContext, desired: Float64Array): boolean {
    this.#hasLastValid = this.#checksTrajectories = false;
    if (!this.#backup.prepareStep(context, desired)) return false;
    for (let i = 0; i < this.#checkers.length; i++) this.#checksTrajectories ||= this.#checkers[i].isActive;
    for (let i = 0; i < this.#profiles.length && this.#checksTrajectories; i++) {
      this.#rollout?.computeTrajectory(context, context.computeStopCommand(), this.#profiles[i].backup);
    }
    return true;
  }

  /** Unless `isStrict`, a command may violate a margin as far as the backup does. It writes `blockingConstraint`. */
  validateCommand(context: StepContext, command: Float64Array, isStrict = false): boolean {
    if (!isStrict && this.#hasLastValid && areEqual(command, this.#lastValid)) return true;
    const blocking =
      this.#backup.findViolation(context, command, isStrict) ??
      this.#checkTrajectories(context, command, isStrict) ??
      (isStrict ? this.#findObjection(context) : undefined);
    if (blocking !== undefined) {
      this.result.blockingConstraint = blocking;
      return false;
    }
    copyVector(command, this.#lastValid);
    return (this.#hasLastValid = true);
  }

  /** Completes the result for the command that the step sends. */
  commitCommand(context: StepContext): void {
    const { result } = this;
    result.isFeasible = this.#backup.isFeasible;
    const { input, ramp } = context.predicted;
    if (!this.#checksTrajectories || (!context.motion?.isCoasting && isZero(input) && isZero(ramp))) return;
    for (let i = 0; i < this.#checkers.length; i++) {
      const checker = this.#checkers[i];
      const obstacle = checker.isActive
        ? checker.findUnavoidableCollision(context, this.#profiles[1].backup)
        : undefined;
      result.addActiveConstraint(obstacle);
      result.isFeasible &&= obstacle === undefined;
    }
  }

  /** The positions that the backup passes through after a command, as a flat list. It allocates. */
  computePath(context: StepContext, command: Float64Array): number[] {
    if (this.#backup.getPath || !this.#checksTrajectories) return this.#backup.getPath?.() ?? [];
    const { candidate } = this.#profiles[0];
    const position = new Float64Array(this.#model.dimensions);
    this.#rollout?.computeTrajectory(context, command, candidate);
    return candidate.states.slice(0, candidate.count).flatMap((state) => {
      this.#model.computePosition(state, position);
      return [...position];
    });
  }

  #findObjection(context: StepContext): string | undefined {
    for (let i = 0; i < this.#sources.length; i++) {
      const name = this.#sources[i].findObjection?.(context);
      if (name !== undefined) return name;
    }
    return undefined;
  }

  #checkTrajectories(context: StepContext, command: Float64Array, isStrict: boolean): string | undefined {
    if (!this.#checksTrajectories || areEqual(command, this.#profiles[0].backup.command)) return undefined;
    for (let p = 0; p < this.#profiles.length; p++) {
      const { candidate, backup } = this.#profiles[p];
      this.#rollout?.computeTrajectory(context, command, candidate);
      for (let i = 0; i < this.#checkers.length; i++) {
        const checker = this.#checkers[i];
        const blocking = checker.isActive ? checker.checkTrajectory(context, candidate, backup, isStrict) : undefined;
        if (blocking !== undefined) return blocking;
      }
    }
    return undefined;
  }
}
