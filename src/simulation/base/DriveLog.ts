import type { Parameters } from "../../config/Parameters.ts";
import type { Seen } from "../../perception/Memory.ts";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import { distanceBetween } from "../world/distances.ts";
import { gapTo } from "../world/gapTo.ts";
import type { Clearance } from "../world/Geometry.ts";
import type { PlanarPose } from "../world/planarPose.ts";
import { trueModel } from "../world/trueModel.ts";
import { checkBase } from "./checkBase.ts";

export interface TruePose {
  time: number;
  position: number[];
  heading: number;
}

export type DriveStep = Pick<StepSnapshot, "time" | "state" | "cause" | "reference" | "heading" | "plan"> & {
  position: number[];
};

/** What can be heard of a simulated base and its filter. */
export type DriveEvent =
  | ({ topic: "ground_truth" } & TruePose)
  | ({ topic: "step" } & DriveStep)
  | { topic: "seen"; time: number; seen: Seen };

/** A drive from the operator's first command on, judged by the true world alone. */
export class DriveLog {
  readonly truth: TruePose[] = [];
  readonly steps: DriveStep[] = [];
  /** `gap` is in m, and negative for a touch. */
  closest = { gap: Infinity, position: [0, 0] };
  /** m. */
  distance = 0;
  readonly #gapAt: Clearance;
  readonly #pose: PlanarPose;
  readonly #state: Float64Array;

  constructor(parameters: Parameters) {
    const model = trueModel(parameters);
    this.#pose = checkBase(parameters, model);
    this.#gapAt = gapTo(parameters.simulation.world, model);
    this.#state = new Float64Array(model.size);
  }

  /** s. */
  get duration(): number {
    return (this.truth.at(-1)?.time ?? 0) - (this.truth.at(0)?.time ?? 0);
  }

  get shareChanged(): number {
    return this.steps.filter(({ state }) => state !== "passing").length / Math.max(1, this.steps.length);
  }

  /** The last true pose by then. */
  truthAt(time: number): TruePose {
    return this.truth.findLast((pose) => pose.time <= time) ?? this.truth[0];
  }

  add(event: DriveEvent): void {
    if (event.topic === "step" && event.reference) this.steps.push(event);
    if (event.topic === "ground_truth" && this.steps.length > 0) this.#judge(event);
  }

  #judge(pose: TruePose): void {
    const { position } = pose;
    const { x, y, heading } = this.#pose;
    const state = this.#state;
    [state[x], state[y], state[heading]] = [position[0], position[1], pose.heading];
    const gap = this.#gapAt(state);
    if (!(gap >= this.closest.gap)) this.closest = { gap, position };
    this.distance += distanceBetween(position, this.truth.at(-1)?.position ?? position);
    this.truth.push(pose);
  }
}
