import { ParameterError } from "../input/ParameterError.ts";
import type { Model } from "../model/Model.ts";
import type { Perception } from "../perception/Perception.ts";
import { PlanarMemory } from "../perception/planar/PlanarMemory.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { AnalyticBraking } from "./backup/AnalyticBraking.ts";
import type { BackupPolicy } from "./backup/BackupPolicy.ts";
import { findPlanningReason } from "./backup/findPlanningReason.ts";
import { PlannedBackup } from "./backup/PlannedBackup.ts";
import { CommandValidator } from "./CommandValidator.ts";
import { AvoidanceSteering } from "./generators/AvoidanceSteering.ts";
import { BarrierQp } from "./generators/BarrierQp.ts";
import type { CommandGenerator } from "./generators/CommandGenerator.ts";
import { LineSearch } from "./generators/LineSearch.ts";
import { PredictivePlanner } from "./generators/PredictivePlanner.ts";
import { needsTurningCircleAvoidance, TurningCircleAvoidance } from "./generators/TurningCircleAvoidance.ts";
import { METHODS } from "./methods.ts";
import type { CommandPolicy } from "./policies/CommandPolicy.ts";
import { ParkingPolicy } from "./policies/ParkingPolicy.ts";
import { SteeringLimiter } from "./policies/SteeringLimiter.ts";
import type { SafetySettings } from "./settings.ts";
import type { ConstraintSource } from "./sources/ConstraintSource.ts";
import { PerceptionSource } from "./sources/PerceptionSource.ts";
import { SafeSetSource } from "./sources/SafeSetSource.ts";
import { Scan2dSource } from "./sources/scans2d/Scan2dSource.ts";
import { TableChecker } from "./sources/TableChecker.ts";
import { TrackSource } from "./sources/TrackSource.ts";
import type { StepContext } from "./StepContext.ts";

export interface ComponentOptions {
  perception?: Perception;
  /** Gives distant constraints a barrier row too, which changes no result. For benchmarks and tests. */
  keepsFarRows?: boolean;
}

/** What corrects a reference. The method `none` has no such thing. */
export interface Enforcement {
  backup: BackupPolicy;
  validator: CommandValidator;
  /** In the order in which they are tried. */
  generators: CommandGenerator[];
  policies: CommandPolicy[];
  lineSearch: LineSearch;
}

/** Chooses the parts of the control step for one robot. The peers' source joins `sources` when the first peer does. */
export function createComponents(
  model: Model,
  safeSet: SafeSet,
  context: StepContext,
  { method: methodName, look_ahead }: SafetySettings,
  { perception, keepsFarRows }: ComponentOptions,
): { sources: ConstraintSource[]; enforcement?: Enforcement } {
  const method = METHODS[methodName];
  if (!method.guards) return { sources: [new SafeSetSource(safeSet)] };
  const { isPlanarBase, isVelocityControlled, canStandStill } = safeSet.analysis;
  const isPlanned = methodName === "bcbf" && needsPlanner(model, safeSet, look_ahead, context.brake.trim);
  const backup = isPlanned
    ? new PlannedBackup(model, safeSet, context)
    : new AnalyticBraking(model, safeSet, context, { method, keepsFarRows });
  const rows = backup instanceof AnalyticBraking ? backup : undefined;

  // A plan includes the input rates, and its own first command is the only way to stop that it has checked.
  const limitsInputRate = method.plansBraking && model.hasInputRate && isVelocityControlled;
  const tracks = new TrackSource(model, safeSet, isPlanarBase || (canStandStill && model.dimensions < 3 && !isPlanned));
  const scans = perception?.memory instanceof PlanarMemory ? [new Scan2dSource(model, perception.memory)] : [];
  const avoidance = rows && needsTurningCircleAvoidance(model) ? new TurningCircleAvoidance(model, rows) : undefined;
  const sources = [
    ...(perception ? [new PerceptionSource(perception)] : []),
    new SafeSetSource(safeSet, rows && limitsInputRate ? new TableChecker(rows) : undefined),
    ...scans,
    tracks,
    ...(avoidance && model.turningRadius > 0 ? [avoidance] : []),
  ];
  perception?.memory.reckonBy?.(context.delay.commands);

  const validator = new CommandValidator(model, safeSet, backup, sources);
  const limiter = isPlanarBase ? new SteeringLimiter(model) : undefined;
  const generators = [
    ...(limiter ? [new AvoidanceSteering(model, [...scans, tracks], limiter)] : []),
    backup instanceof PlannedBackup
      ? new PredictivePlanner(backup)
      : new BarrierQp(model, backup, { limitsInputRate, limiter, avoidance }),
  ];
  const policies = [
    ...(context.motion ? [new ParkingPolicy(safeSet, context.motion, validator, model.input.length)] : []),
    ...(limiter ? [limiter] : []),
  ];
  const lineSearch = new LineSearch(model, backup, validator, isPlanarBase);
  return { sources, enforcement: { backup, validator, generators, policies, lineSearch } };
}

function needsPlanner(
  model: Model,
  safeSet: SafeSet,
  choice: SafetySettings["look_ahead"],
  trim: Float64Array,
): boolean {
  if (choice === "never") return false;
  if (model.turningRadius === 0) return choice === "always" || findPlanningReason(model, safeSet, trim) !== undefined;
  if (choice === "auto") return false;
  const reason = "a plan cannot keep to model.turning_radius. Write the car with its steering angle as a state.";
  throw new ParameterError("safety.look_ahead", reason);
}
