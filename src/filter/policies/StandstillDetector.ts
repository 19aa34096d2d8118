import { dependsOn } from "../../expression/Graph.ts";
import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { PredictedState } from "../DelayCompensator.ts";

/** Hysteresis: a state is moving above `exit` standard deviations, and at rest again below `entry`. */
const DEVIATIONS = { exit: 5, entry: 0.25 };
const ZERO_TOLERANCE = 1e-6;
/** m. Added to the noise threshold above which a displacement counts as rolling. */
const MIN_DISPLACEMENT = 0.01;

/**
 * Detects whether the robot is at rest. An estimated velocity is never zero, and braking against its noise would move
 * the robot. So each motion state counts as zero until it, or the displacement, exceeds the noise.
 */
export class StandstillDetector {
  readonly #motionStates: readonly number[];
  /** The states on which the position depends. */
  readonly #positionStates: readonly number[];
  readonly #isStill: Uint8Array;
  readonly #parkedAt: Float64Array;
  readonly #state: Float64Array;

  constructor({ size, state, position }: Model, motionStates: readonly number[]) {
    this.#motionStates = motionStates;
    this.#positionStates = [...state.keys()].filter((i) => dependsOn(position, [state[i]]));
    this.#isStill = new Uint8Array(size);
    this.#parkedAt = new Float64Array(size);
    this.#state = new Float64Array(size);
    this.reset();
  }

  reset(): void {
    this.#isStill.fill(1);
    this.#parkedAt.fill(NaN);
  }

  /** The robot was driven, so its motion is real however small. */
  markMoving(): void {
    this.#isStill.fill(0);
    this.#parkedAt.fill(NaN);
  }

  /** The predicted state with insignificant motion states zeroed. The array is reused by the next call. */
  removeNoiseMotion({ mean, belief: { covariance } }: PredictedState): Float64Array {
    const diagonal = mean.length + 1;
    const state = this.#state;
    copyVector(mean, state);
    for (let j = 0; j < this.#positionStates.length; j++) {
      const i = this.#positionStates[j];
      const noise = DEVIATIONS.exit * Math.sqrt(2 * covariance[i * diagonal]);
      if (Math.abs(mean[i] - this.#parkedAt[i]) > MIN_DISPLACEMENT + noise) this.markMoving();
      if (Number.isNaN(this.#parkedAt[i])) this.#parkedAt[i] = mean[i];
    }
    for (let j = 0; j < this.#motionStates.length; j++) {
      const i = this.#motionStates[j];
      const deviations = this.#isStill[i] ? DEVIATIONS.exit : DEVIATIONS.entry;
      this.#isStill[i] = Math.abs(mean[i]) <= ZERO_TOLERANCE + deviations * Math.sqrt(covariance[i * diagonal]) ? 1 : 0;
      if (this.#isStill[i]) state[i] = 0;
    }
    return state;
  }
}
