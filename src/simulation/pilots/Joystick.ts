import { ParameterError } from "../../input/ParameterError.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { Foresight } from "./Foresight.ts";

/** s. How often a person at the sticks thinks again. */
export const REACTION_TIME = 0.2;
/** s. An input is judged by where it takes the robot in this time. */
const LOOK_AHEAD = 0.5;
/** m. An input that moves the robot less than this has no effect. */
const NO_EFFECT = 1e-6;

/**
 * Pushes any robot in a direction, at full input. It tries each input on the model, so it tilts a quadrotor and turns a
 * cart as readily as it accelerates a point.
 */
export class Joystick {
  readonly input: Float64Array;
  readonly #model: Model;
  readonly #effort: number;
  readonly #shares: Float64Array;
  readonly #trial: Float64Array;
  readonly #foresight: Foresight;
  readonly #high: Float64Array;
  readonly #low: Float64Array;

  constructor(model: Model, effort: number) {
    checkInputsAreLimited(model);
    this.#model = model;
    this.#effort = effort;
    this.input = new Float64Array(model.inputNames.length);
    this.#shares = new Float64Array(model.inputNames.length);
    this.#trial = new Float64Array(model.inputNames.length);
    this.#foresight = new Foresight(model);
    this.#high = new Float64Array(model.dimensions);
    this.#low = new Float64Array(model.dimensions);
  }

  release(): void {
    this.input.fill(0);
  }

  /** Sets `input` to push along `direction`, whose length does not matter. Without a position, it is one of inputs. */
  push(state: Float64Array, direction: Float64Array): void {
    const { inputMin, inputMax } = this.#model;
    const shares = this.#shares;
    let largest = 0;
    for (let i = 0; i < shares.length; i++) {
      let share = this.#alignment(state, direction, i, this.input);
      // Steering has no effect at rest, so ask what it would do on the move.
      if (Number.isNaN(share)) share = this.#alignment(state, direction, i, inputMax);
      const isAvailable = (share > 0 && inputMax[i] > 0) || (share < 0 && inputMin[i] < 0);
      shares[i] = isAvailable ? share : 0;
      largest = Math.max(largest, Math.abs(shares[i]));
    }
    for (let i = 0; i < shares.length; i++) {
      const share = largest > 0 ? (this.#effort * shares[i]) / largest : 0;
      this.input[i] = share > 0 ? share * inputMax[i] : -share * inputMin[i];
    }
    if (this.#model.turningRadius === 0) return;
    // A car has to keep rolling to turn.
    this.input[0] = this.#effort * (shares[0] < 0 ? inputMin[0] : inputMax[0]);
    limitTurn(this.#model, this.input);
  }

  /** Where the robot would be after the look-ahead, with `input` held. */
  lookAhead(start: Float64Array, input: Float64Array, position: Float64Array): void {
    this.#model.computePosition(this.#foresight.after(LOOK_AHEAD, start, input), position);
  }

  /** The part of `direction` along the effect of raising one input, with the rest at `others`. NaN without an effect. */
  #alignment(state: Float64Array, direction: Float64Array, input: number, others: Float64Array): number {
    if (this.#model.dimensions === 0) return direction[input];
    this.#trial.set(others);
    this.#trial[input] = this.#model.inputMax[input];
    this.lookAhead(state, this.#trial, this.#high);
    this.#trial[input] = this.#model.inputMin[input];
    this.lookAhead(state, this.#trial, this.#low);
    let along = 0;
    let squared = 0;
    for (let axis = 0; axis < direction.length; axis++) {
      const effect = this.#high[axis] - this.#low[axis];
      along += effect * direction[axis];
      squared += effect * effect;
    }
    return squared > NO_EFFECT ** 2 ? along / Math.sqrt(squared) : NaN;
  }
}

export function checkInputsAreLimited(model: Model): void {
  for (const [key, limits] of [
    ["model.input_min", model.inputMin],
    ["model.input_max", model.inputMax],
  ] as const) {
    if (!limits.every(Number.isFinite)) {
      throw new ParameterError(key, "a simulated operator pushes at full input, so every input needs its limits.");
    }
  }
}
