import { listOf } from "../../input/listOf.ts";
import type { Model } from "../../model/Model.ts";
import type { Perception } from "../../perception/Perception.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { BrakingController } from "../backup/BrakingController.ts";
import { PlannedBackup } from "../backup/PlannedBackup.ts";
import type { TerminalSet } from "../predictive/Plan.ts";
import { METHODS } from "../methods.ts";
import type { Supervisor } from "../Supervisor.ts";
import { findPlanningReason } from "../backup/findPlanningReason.ts";
import { PlanarMemory } from "../../perception/planar/PlanarMemory.ts";
import { StepContext } from "../StepContext.ts";

export interface FilteredRobot {
  model: Model;
  safeSet: SafeSet;
  supervisor: Supervisor;
  perception?: Perception;
}

const TERMINAL_SET_LABELS = { rest: "at rest", circle: "in a circle", cruise: "on a steady course" };
/** s. A wall that a steady course does not reach within this time is treated as parallel to it. */
const CRUISE_DURATION = 1e5;
/** The number of searches from the initial state before it is reported as infeasible. */
const MAX_SEARCHES = 10;

/** Describes the backup policy in use, and why it was selected. */
export function describeStrategy(robot: FilteredRobot): string {
  if (!robot.supervisor.backup) return "none";
  const ofSafeSet = describeBackup(robot);
  const hasScans = robot.perception?.memory instanceof PlanarMemory;
  return hasScans ? `stops short of what it sees; for the safe set, ${ofSafeSet}` : ofSafeSet;
}

function describeBackup({ model, safeSet, supervisor: { backup } }: FilteredRobot): string {
  const reason = findPlanningReason(model, safeSet, new BrakingController(model).trim);
  if (!(backup instanceof PlannedBackup)) {
    return `closed form, ${reason ? `although ${reason}` : "which is sound for this robot"}`;
  }
  const suffix = backup.terminalSet ? `; its plans end ${TERMINAL_SET_LABELS[backup.terminalSet.kind]}` : "";
  return `look-ahead, as ${reason ?? "safety.look_ahead asks"}${suffix}`;
}

/** Warns where the backup policy in use cannot guarantee safety. */
export function listBackupWarnings(robot: FilteredRobot): string[] {
  const { model, safeSet, supervisor } = robot;
  const { settings, backup } = supervisor;
  if (!METHODS[settings.method].guards) return [];
  const { trim } = new BrakingController(model);
  if (backup instanceof PlannedBackup) {
    const warnings = listTerminalSetWarnings(robot, backup.terminalSet);
    return warnings.length > 0 ? warnings : listInitialStateWarnings(robot, trim);
  }
  const reason = findPlanningReason(model, safeSet, trim);
  if (reason === undefined) return listInitialStateWarnings(robot, trim);
  const [key, remedy] =
    settings.method !== "bcbf"
      ? ["safety.method", "Use bcbf, which then looks ahead."]
      : settings.look_ahead === "never"
        ? ["safety.look_ahead", "Set it to auto."]
        : ["model.turning_radius", "Write the car with its steering angle as a state, so that it can be planned for."];
  return [`${key}: the closed form may let this robot out of its safe set, as ${reason}. ${remedy}`];
}

function listTerminalSetWarnings({ model, safeSet }: FilteredRobot, terminalSet: TerminalSet | undefined): string[] {
  if (!terminalSet) {
    return [
      "model: no way was found for this robot to rest, circle or hold a steady course within its limits and " +
        "constraints, so no plan is safe for good. Widen the input limits, or loosen a limit on its speeds.",
    ];
  }
  if (terminalSet.kind !== "cruise") return [];
  const rates = new Float64Array(model.size);
  model.computeRates(terminalSet.state, terminalSet.input, rates);
  const isSteady = (i: number) => terminalSet.targetRates.some(({ state }) => state === i);
  const later = model.initialState.map((value, i) => (isSteady(i) ? value : value + CRUISE_DURATION * rates[i]));
  const hasObstacles = safeSet.table.constraints.some(({ form }) => form.roundAxes > 0 || form.obstacleKind === "wall");
  if (!hasObstacles && safeSet.computeClearance(later, 0) > 0) return [];
  return [
    "model: this robot can neither stop nor circle, so it is kept only from what it can steer round within its " +
      "horizon. Let it slow to a stop, or leave its course free.",
  ];
}

/** Of a robot that starts inside its safe set, and in motion. */
function listInitialStateWarnings({ model, safeSet, supervisor }: FilteredRobot, trim: Float64Array): string[] {
  const { initialState: mean, spec } = model;
  const rates = new Float64Array(model.size);
  model.computeRates(mean, trim, rates);
  const isMoving = spec.initial_state !== undefined && rates.some((rate) => Math.abs(rate) > 1e-6);
  const isLimited = [...model.inputMin, ...model.inputMax].some(Number.isFinite);
  if (!isMoving || !isLimited || !(safeSet.computeClearance(mean, 0) > 0)) return [];

  const context = new StepContext(model, safeSet);
  const backup = new PlannedBackup(model, safeSet, context);
  context.configure(supervisor.perInstant);
  context.risk.configure(supervisor.perInstant);
  Object.assign(context.predicted, { time: 0, mean, input: trim, ramp: trim });
  for (let search = 0; search < MAX_SEARCHES; search++) {
    backup.configure(supervisor.perInstant);
    backup.prepareStep(context, trim);
    if (backup.isFeasible && backup.states.every((state) => safeSet.computeClearance(state, 0) > 0)) return [];
  }
  const violated = new Set(backup.activeConstraints.slice(0, backup.activeCount).map((name) => name.split(".")[0]));
  return [
    `model.initial_state: no way was found from there that keeps to ${listOf([...violated], 5) || "the safe set"}. ` +
      "Start the robot slower or with more room, or widen its input limits.",
  ];
}
