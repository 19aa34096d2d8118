import { limitTurn } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { RandomStream } from "../RandomStream.ts";
import { checkInputsAreLimited } from "./Joystick.ts";
import type { OperatorSettings } from "./Operator.ts";
import { type Pilot, TIME_TOLERANCE } from "./Pilot.ts";

const SHARE_IN_REVERSE = 0.3;

/** Holds the first input at its limit and the others anywhere, without looking: for a base, full speed on any curve. */
export class Vandal implements Pilot {
  readonly #model: Model;
  readonly #settings: OperatorSettings;
  readonly #random = new RandomStream("vandal");
  readonly #input: Float64Array;
  #pushes = 0;

  constructor(model: Model, settings: OperatorSettings) {
    checkInputsAreLimited(model);
    this.#model = model;
    this.#settings = settings;
    this.#input = new Float64Array(model.inputNames.length);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#pushes = 0;
  }

  reference(time: number): Float64Array {
    if (time + TIME_TOLERANCE >= this.#pushes * this.#settings.period) this.#push();
    return this.#input;
  }

  #push(): void {
    const { inputMin, inputMax } = this.#model;
    this.#pushes++;
    for (let i = 0; i < this.#input.length; i++) {
      const draw = this.#random.uniform();
      const share = i === 0 ? Number(draw >= SHARE_IN_REVERSE) : draw;
      this.#input[i] = this.#settings.effort * (inputMin[i] + share * (inputMax[i] - inputMin[i]));
    }
    if (this.#model.turningRadius > 0) limitTurn(this.#model, this.#input);
  }
}
