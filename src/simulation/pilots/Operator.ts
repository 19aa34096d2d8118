import type { SimulationSettings } from "../../config/schema/simulation.ts";
import type { Model } from "../../model/Model.ts";
import { RandomStream } from "../RandomStream.ts";
import { Joystick, REACTION_TIME } from "./Joystick.ts";
import { TIME_TOLERANCE, type Pilot } from "./Pilot.ts";

export type OperatorSettings = NonNullable<SimulationSettings["operator"]>;

/** Tries to leave the safe set: pushes one way for a while, then another. */
export class Operator implements Pilot {
  readonly settings: OperatorSettings;
  /** Of the present push. */
  readonly direction: Float64Array;
  readonly #joystick: Joystick;
  readonly #random = new RandomStream("operator");
  readonly #draws: Float64Array;
  #pushes = 0;
  #nextReaction = 0;

  constructor(model: Model, settings: OperatorSettings) {
    this.settings = settings;
    this.direction = new Float64Array(model.dimensions || model.inputNames.length);
    this.#draws = new Float64Array(this.direction.length);
    this.#joystick = new Joystick(model, settings.effort);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#joystick.release();
    this.direction.fill(0);
    this.#pushes = 0;
  }

  /** Whether the present push is over by `time`. */
  turnsBy(time: number): boolean {
    return time + TIME_TOLERANCE >= this.#pushes * this.settings.period;
  }

  reference(time: number, mean: Float64Array): Float64Array {
    const turns = this.turnsBy(time);
    if (turns) this.#turn();
    if (turns || time + TIME_TOLERANCE >= this.#nextReaction) {
      this.#joystick.push(mean, this.direction);
      this.#nextReaction = time + REACTION_TIME;
    }
    return this.#joystick.input;
  }

  #turn(): void {
    const { direction } = this;
    this.#pushes++;
    if (this.settings.aim === "x") direction[0] = this.#pushes % 2 === 1 ? 1 : -1;
    else if (this.settings.aim === "random") this.#random.fillNormal(direction);
    else this.#chooseAnotherCorner();
  }

  #chooseAnotherCorner(): void {
    for (let moved = false; !moved;) {
      this.#random.fillNormal(this.#draws);
      for (let axis = 0; axis < this.direction.length; axis++) {
        const side = this.#draws[axis] > 0 ? 1 : -1;
        moved ||= side !== this.direction[axis];
        this.direction[axis] = side;
      }
    }
  }
}
