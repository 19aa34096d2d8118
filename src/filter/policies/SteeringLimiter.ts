import { copyVector, INPUT_TOLERANCE } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import { TwistJacobian } from "../../model/TwistJacobian.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { CommandPolicy } from "./CommandPolicy.ts";

/** rad/s, m/s or rad. */
const TOLERANCE = 1e-6;

/**
 * Enforces `safety.steering_limit` on a planar base. It integrates the yaw rate that the filter adds to the reference's.
 * That deflection is forgotten as the operator turns the base, or stops it, which sets a new course.
 */
export class SteeringLimiter implements CommandPolicy {
  /** rad. */
  limit = NaN;
  /** rad, anticlockwise from the requested course. */
  deflection = NaN;

  readonly #jacobian: TwistJacobian;
  /** rad/s². */
  readonly #yawDeceleration: number;
  /** Each is a twist in the body frame: forward, left and yaw rate. */
  readonly #requested = new Float64Array(3);
  readonly #proposed = new Float64Array(3);
  /** rad/s. The part of the proposed yaw rate that is neither the reference's nor a fraction of it. */
  #addedYawRate = NaN;
  /** rad/s. The same for the commands sent, after the input rate limit. */
  #addedRamp = NaN;

  /** 1 if the command that `isExceededBy` last received adds a left turn to the reference, −1 if a right one, or 0. */
  get addedSide(): number {
    return Number(this.#addedYawRate > TOLERANCE) - Number(this.#addedYawRate < -TOLERANCE);
  }

  constructor(model: Model) {
    this.#jacobian = new TwistJacobian(model, model.heading ?? 0);
    const yawGains = this.#jacobian.values.subarray(2 * model.input.length);
    const decelerations = yawGains.map((gain, k) =>
      Math.abs(gain) > TOLERANCE ? Math.abs(gain) * model.inputRate[k] : 0,
    );
    this.#yawDeceleration = Math.max(...decelerations) || Infinity;
    this.reset();
  }

  configure({ steering_limit }: SafetySettings): void {
    this.limit = steering_limit;
  }

  reset(): void {
    this.deflection = this.#addedRamp = 0;
  }

  /** rad that the base may still turn to one side to follow a wall. That may take half the limit, and a post all of it. */
  getWallAngle(side: number, deflection = this.deflection): number {
    return Math.min(Math.max(this.limit / 2 - side * deflection, 0), Math.PI / 2);
  }

  /** Whether the command turns the base too far. Any multiple of the reference is within the limit. */
  isExceededBy(context: StepContext, command: Float64Array): boolean {
    this.#computeTwists(context, command);
    const requested = this.#requested;
    const proposed = this.#proposed;
    const dot = requested[0] * proposed[0] + requested[1] * proposed[1];
    const cross = requested[0] * proposed[1] - requested[1] * proposed[0];
    const isAligned = Math.abs(cross) <= INPUT_TOLERANCE;
    const squaredSpeed = requested[0] ** 2 + requested[1] ** 2;
    const arcYawRate = squaredSpeed > 0 ? (requested[2] * dot) / squaredSpeed : proposed[2] - this.#addedYawRate;
    if (isAligned && Math.abs(proposed[2] - arcYawRate) <= TOLERANCE) return false;
    if (this.limit === 0) return true;

    if (!isAligned && Math.abs(Math.atan2(cross, dot) + this.deflection) > this.limit + TOLERANCE) return true;
    const added = this.#addedYawRate;
    // The base turns on for one period, and then while its yaw rate ramps down.
    const turn = Math.abs(added) * (context.commandPeriod + Math.abs(added) / (2 * this.#yawDeceleration));
    return this.addedSide !== 0 && this.addedSide * this.deflection + turn > this.limit;
  }

  constrainCandidate(context: StepContext, candidate: Float64Array): void {
    if (this.isExceededBy(context, candidate)) copyVector(context.reference, candidate);
  }

  commitCommand(context: StepContext, command: Float64Array): void {
    this.#computeTwists(context, command);
    const requested = this.#requested;
    if (Math.abs(requested[0]) + Math.abs(requested[1]) + Math.abs(requested[2]) < TOLERANCE) this.reset();
    const duration = Math.min(context.elapsed, context.commandPeriod);
    const requestedTurn = Math.abs(this.#proposed[2] - this.#addedYawRate) * duration;
    this.deflection -= Math.sign(this.deflection) * Math.min(Math.abs(this.deflection), requestedTurn);
    const maxChange = duration > 0 ? this.#yawDeceleration * duration : 0;
    this.#addedRamp += Math.min(Math.max(this.#addedYawRate - this.#addedRamp, -maxChange), maxChange);
    this.deflection += this.#addedRamp * duration;
  }

  #computeTwists({ predicted, reference }: StepContext, command: Float64Array): void {
    const jacobian = this.#jacobian;
    if (jacobian.isStateDependent) jacobian.evaluateAt(predicted.mean);
    jacobian.computeTwist(reference, this.#requested);
    jacobian.computeTwist(command, this.#proposed);
    const requested = this.#requested[2];
    const proposed = this.#proposed[2];
    this.#addedYawRate = proposed - Math.min(Math.max(proposed, Math.min(0, requested)), Math.max(0, requested));
  }
}
