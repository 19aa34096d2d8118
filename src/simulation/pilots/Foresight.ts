import type { Model } from "../../model/Model.ts";

const STEPS = 25;

/** A pilot's rough idea of what an input will do. */
export class Foresight {
  readonly #model: Model;
  readonly #state: Float64Array;
  readonly #rates: Float64Array;

  constructor(model: Model) {
    this.#model = model;
    this.#state = new Float64Array(model.size);
    this.#rates = new Float64Array(model.size);
  }

  /** The state after `input` has been held for that many seconds. The next call reuses the array. */
  after(seconds: number, start: Float64Array, input: Float64Array): Float64Array {
    const state = this.#state;
    const rates = this.#rates;
    const stride = seconds / STEPS;
    for (let i = 0; i < state.length; i++) state[i] = start[i];
    for (let step = 0; step < STEPS; step++) {
      this.#model.computeRates(state, input, rates);
      for (let i = 0; i < state.length; i++) state[i] += stride * rates[i];
    }
    return state;
  }
}
