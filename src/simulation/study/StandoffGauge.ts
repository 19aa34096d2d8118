import type { Model } from "../../model/Model.ts";
import type { Clearance } from "../world/Geometry.ts";

/** m. The wall is sought in strides that no obstacle is likely to fit between, and no further than a hall is long. */
const STRIDE = 0.02;
const FURTHEST = 100;
const BISECTIONS = 12;

/** Measures how far the robot truly is from the wall that the operator pushes it at. */
export class StandoffGauge {
  readonly #clearance: Clearance;
  /** The state that is the first coordinate of the position, or -1. */
  readonly #x: number;
  readonly #moved: Float64Array;

  constructor(model: Model, clearance: Clearance) {
    this.#clearance = clearance;
    this.#x = model.state.indexOf(model.position[0]);
    this.#moved = new Float64Array(model.size);
  }

  /**
   * The distance along x to the wall on that `side`; negative beyond it, and Infinity if there is none. A robot that
   * has drifted near a side wall would look bolder than it is by its distance from the nearest wall.
   */
  alongX(state: Float64Array, side: number): number {
    const clearance = this.#clearance(state);
    if (this.#x < 0) return clearance;
    const edge = Math.min(0, clearance);
    this.#moved.set(state);
    let reach = 0;
    while (this.#clearanceAt(state[this.#x] + side * (reach + STRIDE)) >= edge) {
      reach += STRIDE;
      if (reach > FURTHEST) return Infinity;
    }
    for (let i = 1, stride = STRIDE / 2; i <= BISECTIONS; i++, stride /= 2) {
      if (this.#clearanceAt(state[this.#x] + side * (reach + stride)) >= edge) reach += stride;
    }
    return reach + edge;
  }

  #clearanceAt(x: number): number {
    this.#moved[this.#x] = x;
    return this.#clearance(this.#moved);
  }
}
