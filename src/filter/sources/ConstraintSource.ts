import type { Belief } from "../../estimation/Belief.ts";
import type { Assessment } from "../../safeSet/SafeSet.ts";
import type { NamedMargin } from "../backup/BackupPolicy.ts";
import type { Trajectory } from "../backup/Trajectory.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";

/** Why a source has no data. Missing data never reads as free space: the robot stops. */
export interface Outage {
  readonly state: "waiting" | "stale_belief";
  /** Completes "stopping, as …". */
  describe(): string;
}

/** Checks backup trajectories against constraints that no row of the constraint table covers in full. */
export interface TrajectoryChecker {
  /** Whether it has anything to check in this step. */
  readonly isActive: boolean;
  /**
   * The name of a constraint whose margin `trajectory` violates, and by more than `backup` does, if there is one.
   * `backup` is the trajectory that brakes at once, as gently. If `isStrict`, the command is the reference itself.
   */
  checkTrajectory(
    context: StepContext,
    trajectory: Trajectory,
    backup: Trajectory,
    isStrict: boolean,
  ): string | undefined;
  /** The name of something that the robot hits even if it brakes at once, at its full rates. */
  findUnavoidableCollision(context: StepContext, backup: Trajectory): string | undefined;
}

/**
 * One origin of constraints. Those that are formulas of the state enter the safe set's table, each with its priority.
 * The others are checked along backup trajectories.
 */
export interface ConstraintSource {
  readonly checker?: TrajectoryChecker;
  /** The δ of `perInstant` is for each instant. That of `stated` is the user's, which may be for a span of time. */
  configure?(perInstant: SafetySettings, stated: SafetySettings): void;
  findOutage?(context: StepContext): Outage | undefined;
  /** Brings its constraints up to this step, and claims risk for those that have no row. False if it cannot. */
  updateConstraints?(context: StepContext): boolean;
  /** The name of a constraint for which the reference is rejected although the robot could stop after it. */
  findObjection?(context: StepContext): string | undefined;
  /** At the present belief. `isUpdated` is whether the last step called `updateConstraints`. It allocates. */
  assessRisk?(context: StepContext, belief: Belief, isUpdated: boolean): Assessment;
  /** Extends the backup policy's margins by its own. */
  appendMargins?(context: StepContext, margins: NamedMargin[]): void;
}

/** The smallest margin and the total risk of all sources, at the present belief. It allocates. */
export function assessTotalRisk(
  sources: readonly ConstraintSource[],
  context: StepContext,
  isUpdated: boolean,
): Assessment {
  const belief = context.delay.predictPresent();
  const total: Assessment = { margin: Infinity, risk: 0, worstRisk: 0, nearest: undefined };
  for (const source of sources) {
    const assessment = source.assessRisk?.(context, belief, isUpdated);
    if (!assessment) continue;
    if (assessment.margin < total.margin) total.nearest = assessment.nearest;
    total.margin = Math.min(total.margin, assessment.margin);
    total.risk = Math.min(1, total.risk + assessment.risk);
    total.worstRisk = Math.max(total.worstRisk, assessment.worstRisk);
  }
  return total;
}
