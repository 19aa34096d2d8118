import { Belief } from "../../../estimation/Belief.ts";
import { CovarianceCheck } from "../../../estimation/covariance.ts";
import type { Model } from "../../../model/Model.ts";
import type { PeerMotionLimits } from "./PeerMotionLimits.ts";
import { StoppingEnvelope } from "./StoppingEnvelope.ts";
import type { PeerBelief } from "./specs.ts";

/** Above any position, speed or variance, and small enough to be squared. */
const MAX_MAGNITUDE = 1e12;
const ALIASES: Partial<Record<string, string>> = { x: "px", y: "py", z: "pz", px: "x", py: "y", pz: "z" };

/** Validates a peer's belief, and maps it to our states by name, so its model may differ from ours. */
export class PeerBeliefReader {
  readonly #model: Model;
  readonly #limits: PeerMotionLimits;
  readonly #belief: Belief;
  readonly #scratchEnvelope = new StoppingEnvelope();
  /** For each of our states, its index among the peer's, or −1. */
  readonly #indices: Int32Array;
  /** The states that an envelope depends on. Checking only their covariance keeps the cost low. */
  readonly #usedStates: readonly number[];
  readonly #usedCovariance: Float64Array;
  readonly #check: CovarianceCheck;

  constructor(model: Model, limits: PeerMotionLimits) {
    this.#model = model;
    this.#limits = limits;
    this.#belief = new Belief(model.size);
    this.#indices = new Int32Array(model.size);
    this.#usedStates = [...new Set([...limits.positionStates, ...limits.velocityStates])];
    this.#usedCovariance = new Float64Array(this.#usedStates.length ** 2);
    this.#check = new CovarianceCheck(this.#usedStates.length);
  }

  /** Returns the validation error, if there is one. */
  readBelief({ time, mean, covariance, stateNames = this.#model.stateNames }: PeerBelief): string | undefined {
    const { length } = stateNames;
    if (mean.length !== length) return `its mean must hold one number for each of ${stateNames.join(", ")}`;
    if (covariance.length !== length ** 2) return `its covariance must have ${length} rows of ${length} numbers`;
    if (!isBounded(mean)) return "its mean is not finite";
    if (!isBounded(covariance)) return "its covariance is not finite";

    const { size, stateNames: ownNames } = this.#model;
    const indices = this.#indices;
    const belief = this.#belief;
    belief.time = time;
    for (let i = 0; i < size; i++) {
      const index = stateNames[i] === ownNames[i] ? i : stateNames.indexOf(ownNames[i]);
      indices[i] = index >= 0 ? index : stateNames.indexOf(ALIASES[ownNames[i]] ?? ownNames[i]);
      if (indices[i] < 0 && this.#limits.positionStates.includes(i)) return `it has no state "${ownNames[i]}"`;
    }
    for (let i = 0; i < size; i++) {
      belief.mean[i] = indices[i] < 0 ? 0 : mean[indices[i]];
      for (let j = 0; j < size; j++) {
        belief.covariance[i * size + j] =
          indices[i] < 0 || indices[j] < 0 ? 0 : covariance[indices[i] * length + indices[j]];
      }
    }
    let at = 0;
    for (const i of this.#usedStates)
      for (const j of this.#usedStates) this.#usedCovariance[at++] = belief.covariance[i * size + j];
    const error = this.#check.fault(this.#usedCovariance);
    if (error !== undefined) return `its covariance ${error}`;

    const envelope = this.#scratchEnvelope;
    this.#limits.updateEnvelope(belief, false, true, envelope);
    const isFinite = isBounded(envelope.position) && isBounded(envelope.covariance) && Number.isFinite(envelope.extent);
    return isFinite ? undefined : "the model is not finite at its mean";
  }

  /** From the belief that was last read. */
  updateEnvelope(out: StoppingEnvelope): void {
    const { velocityStates } = this.#limits;
    const hasVelocity = velocityStates.length > 0 && velocityStates.every((i) => this.#indices[i] >= 0);
    this.#limits.updateEnvelope(this.#belief, false, hasVelocity, out);
    out.hasBox &&= this.#indices[this.#model.heading ?? 0] >= 0;
  }
}

function isBounded(values: ArrayLike<number>): boolean {
  for (let i = 0; i < values.length; i++)
    if (typeof values[i] !== "number" || !(Math.abs(values[i]) < MAX_MAGNITUDE)) return false;
  return true;
}
