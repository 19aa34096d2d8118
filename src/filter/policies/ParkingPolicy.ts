import { areEqual, copyVector, INPUT_TOLERANCE, isZero } from "../../model/inputVectors.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { CommandValidator } from "../CommandValidator.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { CommandPolicy } from "./CommandPolicy.ts";
import type { InputDecomposition } from "./InputDecomposition.ts";

/** m/s. The maximum speed at which an acceleration-controlled vehicle backs out of a margin. */
const MAX_RETREAT_SPEED = 0.25;

/**
 * Keeps a robot that can stand still from moving unasked. A generator may slow, stop and steer it, but not start it or
 * speed it up. It may be backed out of a margin only while it is driven at the constraint: estimation noise would
 * otherwise ratchet it in. A drone that takes velocities may also be pushed back, since the air moves it.
 */
export class ParkingPolicy implements CommandPolicy {
  readonly #safeSet: SafeSet;
  readonly #motion: InputDecomposition;
  readonly #validator: CommandValidator;
  readonly #scratch: Float64Array;
  readonly #referenceEffect: Float64Array;
  readonly #candidateEffect: Float64Array;
  #settings = { delta: NaN };

  constructor(safeSet: SafeSet, motion: InputDecomposition, validator: CommandValidator, inputCount: number) {
    this.#safeSet = safeSet;
    this.#motion = motion;
    this.#validator = validator;
    this.#scratch = new Float64Array(inputCount);
    this.#referenceEffect = motion.velocity.slice();
    this.#candidateEffect = motion.velocity.slice();
  }

  configure(settings: SafetySettings): void {
    this.#settings = settings;
  }

  constrainCandidate(context: StepContext, candidate: Float64Array): void {
    if (!context.motion) return;
    const { isGroundVehicle } = this.#safeSet.analysis;
    this.#motion.computeEffect(context.reference, this.#referenceEffect);
    if (this.#motion.isCoasting) {
      if (isGroundVehicle) this.#removeExcessPower(context, candidate);
    } else if (isZero(this.#referenceEffect)) {
      copyVector(context.reference, candidate);
    } else if (isGroundVehicle) {
      this.#limitDrive(context, candidate);
    }
  }

  commitCommand({ reference }: StepContext, command: Float64Array): void {
    const motion = this.#motion;
    if (!motion.isCoasting && motion.hasDrive(reference) && motion.hasDrive(command)) motion.standstill.markMoving();
  }

  /** A candidate that reverses or outruns the reference yields to it, if that is no worse than stopping. */
  #limitDrive(context: StepContext, candidate: Float64Array): void {
    const requested = this.#referenceEffect;
    const proposed = this.#candidateEffect;
    this.#motion.computeEffect(candidate, proposed);
    let dot = 0;
    let proposedSquared = 0;
    let requestedSquared = 0;
    for (let i = 0; i < proposed.length; i++) {
      dot += proposed[i] * requested[i];
      proposedSquared += proposed[i] * proposed[i];
      requestedSquared += requested[i] * requested[i];
    }
    if (dot > 0 && proposedSquared <= requestedSquared * (1 + INPUT_TOLERANCE)) return;
    if (!areEqual(candidate, context.reference) && this.#validator.validateCommand(context, context.reference)) {
      copyVector(context.reference, candidate);
      return;
    }
    const mayDrive = dot > 0 || (proposedSquared > 0 && !this.#isSurelyOutside(context));
    const fraction = mayDrive ? Math.min(1, Math.sqrt(requestedSquared / proposedSquared)) : 0;
    const turn = this.#scratch;
    this.#motion.extractTurn(candidate, turn);
    for (let k = 0; k < turn.length; k++) candidate[k] = turn[k] + fraction * (candidate[k] - turn[k]);
  }

  /** Projects out of the candidate whatever gains more speed than the reference would. */
  #removeExcessPower(context: StepContext, candidate: Float64Array): void {
    const gradient = this.#scratch;
    this.#motion.computePowerGradient(gradient);
    let excess = 0;
    let squaredNorm = 0;
    for (let k = 0; k < candidate.length; k++) {
      excess += gradient[k] * (candidate[k] - context.reference[k]);
      squaredNorm += gradient[k] * gradient[k];
    }
    if (!(excess > INPUT_TOLERANCE * Math.sqrt(squaredNorm)) || this.#isRetreating(context)) return;
    for (let k = 0; k < candidate.length; k++) candidate[k] -= (excess * gradient[k]) / squaredNorm;
  }

  #isRetreating(context: StepContext): boolean {
    const { velocity } = this.#motion;
    let squaredSpeed = 0;
    for (let i = 0; i < velocity.length; i++) squaredSpeed += velocity[i] * velocity[i];
    return squaredSpeed < MAX_RETREAT_SPEED ** 2 && !isZero(this.#referenceEffect) && !this.#isSurelyOutside(context);
  }

  /** From there, the way back into the safe set may be long, and is left to the operator. */
  #isSurelyOutside({ predicted }: StepContext): boolean {
    return this.#safeSet.isSurelyOutside(predicted.belief, this.#settings);
  }
}
