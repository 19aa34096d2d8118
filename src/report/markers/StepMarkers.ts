import type { Robot } from "../../config/buildRobot.ts";
import type { Belief } from "../../estimation/Belief.ts";
import { toVector, ZERO } from "../../geometry/vectors.ts";
import { BeliefReader } from "../../messages/BeliefReader.ts";
import type { FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import type { CommandCodec } from "../../messages/CommandCodec.ts";
import type { Context } from "../../messages/Context.ts";
import { toSeconds } from "../../messages/stamps.ts";
import { CommandMarkers } from "./CommandMarkers.ts";
import type { Marker } from "./Marker.ts";
import { planMarkers, robotMarkers } from "./robotMarkers.ts";
import { SafeSetMarkers } from "./SafeSetMarkers.ts";

interface Moment {
  /** s, on the clock of the safe set. */
  now: number;
  step: FilterStepMessage | undefined;
  /** Of a step that is not, only the safe set's edges are drawn. */
  isFresh: boolean;
  /** What else is drawn with the robot. */
  around: (belief: Belief) => Marker[];
}

/** The whole picture of one step, for the markers node and for recordings. */
export class StepMarkers {
  readonly #robot: Robot;
  readonly #beliefs: BeliefReader;
  readonly #safeSetMarkers: SafeSetMarkers;
  readonly #commandMarkers: CommandMarkers;

  constructor(robot: Robot, context: Context, codec: CommandCodec) {
    this.#robot = robot;
    this.#beliefs = new BeliefReader(context, { type: "Belief" });
    this.#safeSetMarkers = new SafeSetMarkers(robot.model);
    this.#commandMarkers = new CommandMarkers(robot.model, codec);
  }

  draw({ now, step, isFresh, around }: Moment): Marker[] {
    const { model, safeSet } = this.#robot;
    const shapes = safeSet.getSpecAt(now);
    const robot = step ? toVector(Array.from(step.position)) : ZERO;
    const edges = this.#safeSetMarkers.edges(shapes, robot);
    if (!step || !isFresh || !this.#showsRobot(step)) return edges;
    const belief = this.#beliefs.read(step.belief, toSeconds(step.header.stamp));
    if (!belief) return edges;

    const margins = step.constraint_names.map((name, i) => ({ name, margin: step.constraint_margins[i] }));
    const arrow = (layer: "safe_command" | "reference", input: ArrayLike<number>) =>
      input.length === model.inputNames.length
        ? this.#commandMarkers.draw(layer, Float64Array.from(input), belief)
        : [];
    return [
      ...edges,
      ...(margins.length > 0 ? this.#safeSetMarkers.margins(shapes, robot, margins) : []),
      ...around(belief),
      ...robotMarkers(model, belief),
      ...planMarkers(model, step.plan),
      ...arrow("safe_command", step.command),
      ...arrow("reference", step.reference),
    ];
  }

  /** While only the measurements have stopped, the belief is still worth seeing as it widens. */
  #showsRobot({ header, state, belief }: FilterStepMessage): boolean {
    if (state !== "stale_belief") return state !== "waiting";
    return toSeconds(header.stamp) - toSeconds(belief.header.stamp) <= this.#robot.parameters.safety.belief_timeout;
  }
}
