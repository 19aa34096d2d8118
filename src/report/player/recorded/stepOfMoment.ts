import type { Robot } from "../../../config/buildRobot.ts";
import type { FilterState } from "../../../filter/FilterStatus.ts";
import { RigidTransform } from "../../../geometry/RigidTransform.ts";
import { toArray } from "../../../geometry/vectors.ts";
import { BeliefReader } from "../../../messages/BeliefReader.ts";
import { FILTER_STEP, type FilterStepMessage } from "../../../messages/cdr/writeFilterStep.ts";
import type { SafetyStatusMessage } from "../../../messages/cdr/writeSafetyStatus.ts";
import { tryDecoding } from "../../../messages/decodeMessage.ts";
import { OBSTACLE_SHAPES, type ObstacleArray } from "../../../messages/readObstacles.ts";
import { robotContext } from "../../../messages/robotContext.ts";
import { toSeconds } from "../../../messages/stamps.ts";
import { type BeliefMessage, type CommandMessage, type PoseStamped, vectorOf } from "../../../messages/types.ts";
import { DEFAULT_SAFETY } from "../../../filter/settings.ts";
import { commandCodecOf } from "../../../recording/write/commandCodecOf.ts";
import type { Neighbour } from "../format.ts";
import { type Step, stepOfMessage } from "../Step.ts";
import type { Moment, Raw } from "./RecordedRobot.ts";

/** Decodes one robot's moments. A corrupt one gives no step. Without the `robot`, the position is told by its names. */
export function stepReader(robot: Robot | undefined): (moment: Moment) => Step | undefined {
  const stepOfStatus = statusReader(robot);
  return (moment) => {
    const message = decode(moment);
    if (message === undefined) return undefined;
    const step =
      moment.type === FILTER_STEP.type
        ? stepOfMessage(message as FilterStepMessage, moment.time)
        : stepOfStatus(message as SafetyStatusMessage, moment);
    const { truth, obstacles, tracks } = moment.with ?? {};
    const axes = step.position.mean.length;
    const { pose } = (decode(truth) as PoseStamped | undefined) ?? {};
    if (pose && axes > 0) {
      const hasHeading = robot?.model.heading !== undefined;
      const heading = hasHeading ? new RigidTransform(pose.position, pose.orientation).angles.z : undefined;
      step.truth = { position: toArray(pose.position).slice(0, axes), heading };
    }
    const neighbours = [...neighboursOf("obstacle", obstacles, axes), ...neighboursOf("track", tracks, axes)];
    if (neighbours.length > 0) step.neighbours = neighbours;
    if (robot?.parameters.safety.method === "none") step.isUnfiltered = true;
    return step;
  };
}

function decode(raw: Raw | undefined): unknown {
  return raw && tryDecoding(raw.type, raw.data);
}

function neighboursOf(kind: Neighbour["kind"], raw: Raw | undefined, axes: number): Neighbour[] {
  const { obstacles = [] } = (decode(raw) as ObstacleArray | undefined) ?? {};
  return obstacles
    .filter(({ shape }) => shape !== OBSTACLE_SHAPES.remove)
    .map(({ name, center, velocity, radius }) => {
      const [position, motion] = [center, velocity].map((vector) => toArray(vector).slice(0, axes));
      return { name, kind, position, velocity: motion, radius };
    });
}

/** Puts a step together from the topics of the first release. */
function statusReader(robot: Robot | undefined): (status: SafetyStatusMessage, moment: Moment) => Step {
  const codec = robot && commandCodecOf(robot);
  const context = robot && robotContext(robot.model, robot.parameters, () => undefined);
  const beliefs = context && new BeliefReader(context, { type: "Belief" });

  const commandOf = (raw: Raw | undefined): number[] | undefined => {
    const message = decode(raw) as CommandMessage | undefined;
    if (!message) return undefined;
    if (!robot || !codec) return "data" in message ? Array.from(vectorOf(message)) : undefined;
    const values = new Float64Array(robot.model.inputNames.length);
    return codec.read(message, values, 0) ? [...values] : undefined;
  };
  const beliefOf = (raw: Raw | undefined): Pick<Step, "position" | "mean"> => {
    const message = decode(raw) as BeliefMessage | undefined;
    const belief = message && beliefs?.read(message, toSeconds(message.header.stamp));
    if (!robot || !belief) return { position: message ? positionByNames(message) : { mean: [], covariance: [] } };
    return { position: robot.model.projectBelief(belief), mean: [...belief.mean] };
  };

  return (
    { state, margin, risk, correction, active_constraints },
    { time, with: { belief, reference, command } = {} },
  ) => ({
    time,
    state: state as FilterState,
    cause: active_constraints.length > 0 ? `keeping clear of ${active_constraints.join(", ")}.` : "",
    margin,
    risk,
    correction,
    activeConstraints: [...active_constraints],
    delta: robot?.parameters.safety.delta ?? DEFAULT_SAFETY.delta,
    reference: state === "stale_reference" ? undefined : commandOf(reference),
    command: commandOf(command),
    plan: [],
    ...beliefOf(belief),
  });
}

function positionByNames({ state_names: names, mean, covariance }: BeliefMessage): Step["position"] {
  const axes = ["x", "y", "z"].map((axis) => names.findIndex((name) => name === axis || name === `p${axis}`));
  const found = axes.includes(-1) ? axes.slice(0, axes.indexOf(-1)) : axes;
  return {
    mean: found.map((i) => mean[i]),
    covariance: found.map((i) => found.map((j) => covariance[i * names.length + j])),
  };
}
