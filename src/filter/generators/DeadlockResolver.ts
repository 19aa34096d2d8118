import { clampInput } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import type { ReferenceBuffer } from "../guidance/ReferenceBuffer.ts";
import type { VelocityController } from "../guidance/VelocityController.ts";
import type { EnvelopeGap } from "../sources/peers/EnvelopeGap.ts";
import type { Peer } from "../sources/peers/Peer.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";
import type { CommandGenerator } from "./CommandGenerator.ts";

/** rad. The rotation of a fully blocked reference, which is over a right angle so that the robot backs away. */
const MAX_ROTATION = 0.6 * Math.PI;
const MIN_ROTATION = 0.01;
/** s. Of the low-pass filter on the rotation. */
const TIME_CONSTANT = 0.3;
/** s. A reference is blocked if it would use up the clearance within this time. */
const BLOCKING_HORIZON = 0.7;
/** m/s. A slower reference is not rotated. */
const MIN_SPEED = 0.05;
/** A robot has stalled once it has stayed within `radius` m for `duration` s. */
const STALL = { radius: 0.2, duration: 2 };

/**
 * Resolves deadlocks by rotating the reference velocity clockwise while a peer blocks it, and the other way after a
 * stall. Safety does not depend on it. Each step calls `beginStep`, `considerPeer` for each peer, and `generateCommand`.
 */
export class DeadlockResolver implements CommandGenerator {
  /** m. Inputs of `considerPeer`: how far we may move towards the peer, and the minimum distance between the centres. */
  clearance = NaN;
  inflationRadius = NaN;

  readonly #model: Model;
  readonly #controller: VelocityController;
  readonly #reference = new Float64Array(3);
  readonly #velocity = new Float64Array(3);
  readonly #straightInput: Float64Array;
  readonly #rotatedInput: Float64Array;
  readonly #position = new Float64Array(3);
  readonly #stall = { position: new Float64Array(3), since: NaN };
  #blockingPeer: Peer | undefined;
  /** 1 for right, −1 for left. */
  #side = 1;
  #goal: Float64Array | undefined;
  #speed = NaN;
  /** The fraction of the reference that `#blockingPeer` blocks. */
  #blockedFraction = NaN;
  #rotation = NaN;

  constructor(model: Model, controller: VelocityController) {
    this.#model = model;
    this.#controller = controller;
    this.#straightInput = new Float64Array(model.input.length);
    this.#rotatedInput = new Float64Array(model.input.length);
    this.reset();
  }

  reset(): void {
    this.#rotation = this.#speed = this.#blockedFraction = 0;
  }

  beginStep(velocity: Float64Array, request: ReferenceBuffer): void {
    this.#reference.set(velocity);
    this.#goal = request.kind === "goal" ? request.target : undefined;
    this.#blockedFraction = 0;
    this.#speed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2);
  }

  considerPeer(peer: Peer, gap: EnvelopeGap): void {
    const { normal } = gap;
    const reference = this.#reference;
    const closingSpeed = reference[0] * normal[0] + reference[1] * normal[1] + reference[2] * normal[2];
    if (!(this.#speed > MIN_SPEED && closingSpeed > 0)) return;
    const fraction =
      ((closingSpeed - Math.max(0, this.clearance) / BLOCKING_HORIZON) * closingSpeed) / this.#speed ** 2;
    if (fraction <= this.#blockedFraction || this.#isAtGoal(peer, gap)) return;
    this.#blockedFraction = fraction;
    this.#blockingPeer = peer;
  }

  generateCommand(context: StepContext, reference: Float64Array, out: Float64Array, result: ValidationResult): boolean {
    const elapsed = Math.min(context.elapsed, TIME_CONSTANT);
    this.#rotation += (elapsed / (TIME_CONSTANT + elapsed)) * (MAX_ROTATION * this.#blockedFraction - this.#rotation);
    if (this.#rotation < MIN_ROTATION || !(this.#speed > MIN_SPEED)) {
      this.#side = 1;
      this.#stall.since = NaN;
      return false;
    }
    if (this.#detectStall(context)) this.#side = -this.#side;
    this.#rotateReference();
    this.#controller.computeInput(context.predicted, this.#reference, this.#straightInput);
    this.#controller.computeInput(context.predicted, this.#velocity, this.#rotatedInput);
    // Only the difference is added, so an input that does not move the robot, such as a drone's yaw, is unchanged.
    for (let k = 0; k < out.length; k++) out[k] = reference[k] + (this.#rotatedInput[k] - this.#straightInput[k] || 0);
    clampInput(this.#model, out);
    result.addActiveConstraint(this.#blockingPeer?.constraintName);
    return true;
  }

  /** Opposite references rotate to opposite sides, vertical ones too. */
  #rotateReference(): void {
    const reference = this.#reference;
    const velocity = this.#velocity;
    const isVertical = Math.abs(reference[2]) > 0.95 * this.#speed;
    velocity[0] = isVertical ? 0 : reference[1];
    velocity[1] = isVertical ? reference[2] : -reference[0];
    velocity[2] = isVertical ? -reference[1] : 0;
    const length = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2);
    const lateralScale = (this.#side * Math.sin(this.#rotation) * this.#speed) / length;
    for (let i = 0; i < 3; i++) velocity[i] = Math.cos(this.#rotation) * reference[i] + lateralScale * velocity[i];
  }

  /** True once for each `STALL.duration` of a stall. */
  #detectStall({ time, predicted }: StepContext): boolean {
    const stall = this.#stall;
    this.#model.computePosition(predicted.mean, this.#position);
    let squaredDistance = 0;
    for (let i = 0; i < 3; i++) squaredDistance += (this.#position[i] - stall.position[i]) ** 2;
    const isStationary = squaredDistance < STALL.radius ** 2 && !Number.isNaN(stall.since);
    if (isStationary && time - stall.since < STALL.duration) return false;
    stall.position.set(this.#position);
    stall.since = time;
    return isStationary;
  }

  /** No path leads round a peer that occupies the goal, so the robot waits beside it. */
  #isAtGoal({ envelope }: Peer, gap: EnvelopeGap): boolean {
    const goal = this.#goal;
    if (!goal) return false;
    let squaredDistance = 0;
    for (let i = 0; i < goal.length; i++)
      squaredDistance += ((goal[i] - envelope.position[i]) * (i === 2 ? gap.width / gap.height || 1 : 1)) ** 2;
    return squaredDistance < this.inflationRadius ** 2;
  }
}
