import type { Model } from "../../model/Model.ts";
import { twistInputsOf } from "../../simulation/pilots/twistInputs.ts";
import type { Axes } from "../../report/player/live.ts";

/** s. A browser repeats what it holds many times a second, so one that is silent for this long has let go. */
const SILENCE = 0.5;
/** m/s along x, y and z at full stick. */
const DRONE_SPEED = [1.5, 1.5, 0.8];

/** The sticks of someone at a browser. Whoever moves them has the controls until they are handed back. */
export class Sticks {
  #held: { axes: Axes; at: number } | undefined;

  get isTaken(): boolean {
    return this.#held !== undefined;
  }

  move(axes: Axes, now: number): void {
    this.#held = { axes, at: now };
  }

  handBack(): void {
    this.#held = undefined;
  }

  axesAt(now: number): Axes {
    return this.#held && now - this.#held.at <= SILENCE ? this.#held.axes : [0, 0, 0];
  }
}

export function droneVelocity(axes: Axes): number[] {
  return axes.map((share, i) => share * DRONE_SPEED[i]);
}

/** Gives a base's inputs for any sticks. One that takes no Twist is driven by its first input, and turned by its second. */
export function baseInputs(model: Model): (axes: Axes) => number[] {
  const { forward, turn } = twistInputsOf(model) ?? { forward: 0, turn: 1 };
  return ([right, ahead]) =>
    model.inputNames.map((_, k) => {
      const share = k === forward ? ahead : k === turn ? -right : 0;
      return Math.abs(share) * (share < 0 ? model.inputMin[k] : model.inputMax[k]);
    });
}
