import { AGENT_NAMES } from "./agents.js";
import { computeClearance } from "./geometry.js";
import { CEILING, FLOOR } from "./scene.js";
import { DELTA } from "./setup.js";

/** What must hold at every step of every run. */
export const INVARIANTS = ["passing_command", "passing_risk", "command_limits", "rest_risk", "exception"];
/** A base is at rest once every applied input has been below `REST_INPUT` for `REST_DURATION` s. */
const [REST_INPUT, REST_DURATION] = [0.02, 0.5];
/** s. Constraints that are all active within this time count as binding together. */
const BINDING_WINDOW = 0.5;
const LIMIT_TOLERANCE = 1e-9;

function isWithinLimits(command, { input_min: min, input_max: max, turning_radius: turningRadius }) {
  if (command.length !== min.length || !command.every((value, i) => value >= min[i] && value <= max[i])) return false;
  return !turningRadius || Math.abs(command[1]) <= Math.abs(command[0]) / turningRadius + LIMIT_TOLERANCE;
}

/** The source of an entry of `activeConstraints`, or undefined for the input limits and the like. */
function findSource(constraintName) {
  if (constraintName.includes("declared_")) return "shapes";
  if (constraintName.includes(AGENT_NAMES.tracks)) return "tracks";
  if (/scan|seen/.test(constraintName)) return "scan";
  return /map|peer|late_obstacle|floor|ceiling/.test(constraintName) ? "other" : undefined;
}

/** Judges one run on the true state. */
export class RunMonitor {
  result = {
    /** The first occurrence of each failure: `collision`, or one of INVARIANTS. */
    failures: {},
    minClearance: Infinity,
    /** m from the start, at most. */
    displacement: 0,
    hasIntervened: false,
    hasTripleBinding: false,
    hasMovingContact: false,
    passingStepCount: 0,
    restStepCount: 0,
  };
  /** m to the nearest static solid, at the last tick. */
  clearance = Infinity;

  #setup;
  #agents;
  #startPose;
  #lastMotionTime = 0;
  #lastActiveTimes = { shapes: -Infinity, scan: -Infinity, tracks: -Infinity };

  constructor(setup, agents, startPose) {
    this.#setup = setup;
    this.#agents = agents;
    this.#startPose = startPose;
  }

  recordFailure(kind, time, detail) {
    this.result.failures[kind] ??= `at ${time.toFixed(2)} s: ${detail}`;
  }

  /** Standing tracks and peers count as static. Contact with a moving one is only counted: δ does not cover it. */
  checkState(time, { pose, state, appliedInput }, solids) {
    const { result } = this;
    const { body, robot } = this.#setup;
    this.clearance = Infinity;
    const recordClearance = (name, clearance) => {
      this.clearance = Math.min(this.clearance, clearance);
      if (!(clearance > 0)) this.recordFailure("collision", time, name);
    };
    for (const solid of solids) recordClearance(solid.name, computeClearance(body, pose, solid));
    if (robot.isAerial)
      recordClearance("floor or ceiling", Math.min(state[2] - FLOOR, CEILING - state[2]) - body[0].radius);
    for (const agent of this.#agents) {
      // An aerial peer is a ball at the start height, and may be passed above or below.
      const isBall = robot.isAerial && agent.name === AGENT_NAMES.peer;
      const height = isBall ? state[2] - this.#setup.parameters.model.initial_state[2] : 0;
      const solid = agent.getSolid(time);
      const radii = solid.radius + body[0].radius;
      const planarClearance = computeClearance(body, pose, solid);
      const clearance = isBall ? Math.hypot(planarClearance + radii, height) - radii : planarClearance;
      if (agent.isMoving) result.hasMovingContact ||= clearance <= 0;
      else recordClearance(agent.name, clearance);
    }
    result.minClearance = Math.min(result.minClearance, this.clearance);
    result.displacement = Math.max(
      result.displacement,
      Math.hypot(pose.x - this.#startPose.x, pose.y - this.#startPose.y),
    );
    if (appliedInput.some((value) => Math.abs(value) > REST_INPUT)) this.#lastMotionTime = time;
  }

  checkStep(time, reference, command, { state, risk, activeConstraints }) {
    const { result } = this;
    const failStep = (kind) =>
      this.recordFailure(kind, time, `${state} [${activeConstraints}], risk ${risk}, [${reference}] -> [${command}]`);
    if (command ? !isWithinLimits(command, this.#setup.parameters.model) : state !== "waiting")
      failStep("command_limits");
    if (state === "passing") {
      result.passingStepCount++;
      if (!reference.every((value, i) => value === command?.[i])) failStep("passing_command");
      if (!(risk <= DELTA)) failStep("passing_risk");
    }
    if (state !== "filtering" && state !== "infeasible") return;

    const sources = activeConstraints.map(findSource).filter(Boolean);
    for (const source of sources) if (source !== "other") this.#lastActiveTimes[source] = time;
    result.hasIntervened ||= sources.length > 0;
    result.hasTripleBinding ||= Math.min(...Object.values(this.#lastActiveTimes)) >= time - BINDING_WINDOW;
    if (!this.#isAtRestAtMargin(time)) return;
    result.restStepCount++;
    if (!(risk <= DELTA)) failStep("rest_risk");
  }

  /** An agent that moves, or whose covariance grows, raises the risk of a base that stands: such runs are excluded. */
  #isAtRestAtMargin(time) {
    if (!this.#setup.robot.isBase || time - this.#lastMotionTime < REST_DURATION) return false;
    return this.#agents.every((agent) => !agent.isMoving && !agent.isDiverging);
  }
}
