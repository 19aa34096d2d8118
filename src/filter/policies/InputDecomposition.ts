import { compile, type Compiled } from "../../expression/compile.ts";
import { dependsOn, type Expr } from "../../expression/Graph.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import { isZero } from "../../model/inputVectors.ts";
import { computeLieDerivatives, computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { StandstillDetector } from "./StandstillDetector.ts";

const RANK_TOLERANCE = 1e-12;

/**
 * Splits an input of a robot that can stand still into its drive, which moves the position, and its turn, which does
 * not. `update` evaluates the split at each step's state.
 */
export class InputDecomposition {
  /** The predicted state, with every motion that is only estimation noise set to zero. */
  state: Float64Array;
  /** Whether an acceleration-controlled robot is in motion. */
  isCoasting = false;
  /** Whether the real drive is still ramping down at `model.input_rate`, so that a turn bends the path. */
  isRolling = false;
  /** The position's velocity at zero input. */
  readonly velocity: Float64Array;
  readonly standstill: StandstillDetector;

  readonly #model: Model;
  readonly #isVelocityControlled: boolean;
  /** One row for each axis: the effect of each input on it. */
  readonly #gains: Float64Array;
  /** The same rows, orthonormalized or zero. */
  readonly #basis: Float64Array;
  readonly #zeroInput: Float64Array;
  readonly #effect: Float64Array;
  readonly #evaluate: Compiled;

  constructor(model: Model, safeSet: SafeSet) {
    const { motionStates, isVelocityControlled } = safeSet.analysis;
    const coordinates = model.state.filter((_, i) => i < model.plantSize && !motionStates.includes(i));
    const otherBodies = isVelocityControlled ? [] : findOtherBodies(model, safeSet, coordinates);
    const chains = (model.dimensions > 0 ? [...model.position, ...otherBodies] : coordinates).flatMap((axis) => {
      const degree = computeRelativeDegree(model, axis);
      return degree === undefined ? [] : computeLieDerivatives(model, axis, degree);
    });
    const outputs = { velocity: chains.map(({ rates }) => rates[0]), gains: chains.flatMap(({ gains }) => gains) };
    this.state = model.initialState;
    this.velocity = new Float64Array(chains.length);
    this.standstill = new StandstillDetector(model, motionStates);
    this.#model = model;
    this.#isVelocityControlled = isVelocityControlled;
    this.#gains = new Float64Array(outputs.gains.length);
    this.#basis = this.#gains.slice();
    this.#zeroInput = new Float64Array(model.input.length);
    this.#effect = this.velocity.slice();
    this.#evaluate = compile({ arrays: ["state", "held", "velocity", "gains"], outputs });
    this.#evaluateGains();
  }

  reset(): void {
    this.standstill.reset();
  }

  update(predicted: PredictedState): void {
    this.state = this.standstill.removeNoiseMotion(predicted);
    this.#evaluateGains();
    this.isCoasting = !this.#isVelocityControlled && !isZero(this.velocity);
    this.isRolling = this.#model.hasInputRate && this.hasDrive(predicted.ramp);
  }

  hasDrive(input: Float64Array): boolean {
    this.computeEffect(input, this.#effect);
    return !isZero(this.#effect);
  }

  /** Writes the velocity, or the acceleration, that `input` gives the position. */
  computeEffect(input: Float64Array, effect: Float64Array): void {
    for (let i = 0; i < effect.length; i++) {
      effect[i] = 0;
      for (let k = 0; k < input.length; k++) effect[i] += this.#gains[i * input.length + k] * input[k];
    }
  }

  /** Writes `input` without its drive. That of a car is zero. */
  extractTurn(input: Float64Array, turn: Float64Array): void {
    const basis = this.#basis;
    const n = input.length;
    for (let k = 0; k < n; k++) turn[k] = input[k];
    for (let row = 0; row < basis.length; row += n) {
      let projection = 0;
      for (let k = 0; k < n; k++) projection += basis[row + k] * input[k];
      for (let k = 0; k < n; k++) turn[k] -= projection * basis[row + k];
    }
    for (let k = 0; k < n; k++) if (Math.abs(turn[k]) < RANK_TOLERANCE) turn[k] = 0;
    limitTurn(this.#model, turn);
  }

  /** Writes the gradient in the input of an accelerated body's power: speed times its rate of change. */
  computePowerGradient(out: Float64Array): void {
    for (let k = 0; k < out.length; k++) {
      out[k] = 0;
      for (let i = 0; i < this.velocity.length; i++) out[k] += this.#gains[i * out.length + k] * this.velocity[i];
    }
  }

  /** Gram–Schmidt. */
  #evaluateGains(): void {
    const basis = this.#basis;
    const n = this.#zeroInput.length;
    this.#evaluate(this.state, this.#zeroInput, this.velocity, this.#gains);
    for (let row = 0; row < basis.length; row += n) {
      let squaredNorm = 0;
      for (let k = 0; k < n; k++) squaredNorm += (basis[row + k] = this.#gains[row + k]) ** 2;
      for (let earlier = 0; earlier < row; earlier += n) {
        let projection = 0;
        for (let k = 0; k < n; k++) projection += basis[row + k] * basis[earlier + k];
        for (let k = 0; k < n; k++) basis[row + k] -= projection * basis[earlier + k];
      }
      let residual = 0;
      for (let k = 0; k < n; k++) residual += basis[row + k] ** 2;
      const scale = residual > RANK_TOLERANCE * squaredNorm ? 1 / Math.sqrt(residual) : 0;
      for (let k = 0; k < n; k++) basis[row + k] *= scale;
    }
  }
}

/** The guarded coordinates that are accelerated independently of the position: those of a second vehicle in the model. */
function findOtherBodies(model: Model, { table }: SafeSet, coordinates: readonly Expr[]): Expr[] {
  const guarded = [...new Set(table.constraints.map(({ form }) => form.guarded))];
  const isOther = (axis: Expr) => dependsOn(guarded, [axis]) && !dependsOn(model.guardPoint, [axis]);
  return coordinates.filter((axis) => isOther(axis) && (computeRelativeDegree(model, axis) ?? 0) > 1);
}
