import { areEqual, copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { StepContext } from "../StepContext.ts";
import { Guidance } from "./Guidance.ts";
import type { VelocityController } from "./VelocityController.ts";

/** Turns what the robot is asked for, be it an input, a velocity, a goal or nothing, into the desired input. */
export class ReferenceResolver {
  /** Whether the commands drive the robot. While they do not, the position to hold follows it. */
  isApplied = true;
  /** Whether the desired input is still on its way from a corrected command to the reference. */
  isEasing = false;
  /** Only of a robot that can take a velocity or a goal. */
  readonly controller: VelocityController | undefined;
  readonly guidance: Guidance | undefined;
  /** The result of `resolveReference`. It may exceed the input limits. */
  readonly desired: Float64Array;

  readonly #zeroVelocity: Float64Array;
  #isGuided = false;

  constructor(model: Model, context: StepContext) {
    this.controller = context.controller;
    this.guidance = this.controller && new Guidance(model, this.controller, context);
    this.desired = new Float64Array(model.input.length);
    this.#zeroVelocity = new Float64Array(model.dimensions);
  }

  /** `wasCorrected` is whether the filter changed `lastCommand`. */
  resolveReference(context: StepContext, lastCommand: Float64Array, wasCorrected: boolean): void {
    const { request } = context;
    const { guidance, desired } = this;
    this.isEasing = false;
    const wasGuided = this.#isGuided;
    this.#isGuided = this.#needsGuidance(context);
    if (!guidance || !this.#isGuided) {
      if (wasGuided) guidance?.releaseHold();
      copyVector(request.kind === "input" && request.isActive ? request.input : context.computeStopCommand(), desired);
      if (request.kind !== "input") copyVector(desired, request.input);
      return;
    }

    const { predicted } = context;
    if (!this.isApplied) guidance.releaseHold();
    if (!guidance.updateState(predicted)) request.dropGoal();
    if (!this.isApplied) guidance.holdNearby();
    const { kind, target, input, isActive } = request;
    if (kind === "input" && isActive) {
      guidance.holdZeroAxes(predicted, target, lastCommand, desired);
      copyVector(desired, input);
    } else if (kind === "input") {
      // When inputs stop arriving, it brakes at once.
      guidance.computeInput(predicted, "velocity", this.#zeroVelocity, desired);
    } else {
      guidance.computeInput(predicted, isActive ? kind : "velocity", isActive ? target : this.#zeroVelocity, input);
      copyVector(input, desired);
      guidance.limitSlew(lastCommand, desired);
      this.isEasing = wasCorrected && !areEqual(desired, input);
      if (!this.isEasing) copyVector(desired, input);
    }
  }

  commitCommand({ predicted }: StepContext, command: Float64Array): void {
    if (this.#isGuided) this.guidance?.updateHold(predicted, this.desired, command);
  }

  #needsGuidance({ request, motion, holdsPosition }: StepContext): boolean {
    // Holding a position against the noise in its estimate would move a robot that stands still by itself.
    if (motion && request.kind === "velocity" && !request.requestsMotion) return false;
    return request.kind !== "input" || request.holdsZeroAxes || (holdsPosition && !motion && !request.isActive);
  }
}
