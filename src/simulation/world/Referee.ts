import type { Parameters } from "../../config/Parameters.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { distanceBetween } from "./distances.ts";
import { type Clearance, Geometry } from "./Geometry.ts";
import { trueModel } from "./trueModel.ts";

export interface TruePlace {
  position: readonly number[];
  heading: number;
}

export interface Ruling {
  /** m to the nearest thing that the robot must keep off. */
  clearance: number;
  /** What to say if that is negative. */
  verdict: string;
}

/** Says when a simulated robot has crashed, by where it truly is. It keeps no history, so it can watch for ever. */
export class Referee {
  readonly #model: Model;
  readonly #rules: { clearance: Clearance; verdict: string }[];
  readonly #state: Float64Array;

  constructor(parameters: Parameters) {
    const model = (this.#model = trueModel(parameters));
    const rulesOf = (shapes: SafeSetSpec, verdict: (name: string) => string) =>
      Object.entries(shapes).map(([name, shape]) => ({
        clearance: new Geometry({ [name]: shape }).clearanceFor(model),
        verdict: verdict(name),
      }));
    // A map may not have come yet, and what is truly there is in the world.
    const shapes = Object.fromEntries(Object.entries(parameters.safe_set).filter(([, { type }]) => type !== "map"));
    this.#rules = [
      ...rulesOf(parameters.simulation.world, (name) => `It hit ${name}.`),
      ...rulesOf(shapes, (name) => `It crossed the edge of ${name}.`),
    ];
    this.#state = new Float64Array(model.size);
  }

  /** `others` are the true positions of robots like it, by their names. */
  judge({ position, heading }: TruePlace, others: ReadonlyMap<string, readonly number[]>): Ruling {
    const [model, state] = [this.#model, this.#state];
    model.position.forEach((axis, i) => (state[model.state.indexOf(axis)] = position[i]));
    if (model.heading !== undefined) state[model.heading] = heading;
    const rulings = [
      ...this.#rules.map(({ clearance, verdict }) => ({ clearance: clearance(state), verdict })),
      ...[...others].map(([name, other]) => ({
        clearance: distanceBetween(position, other) - 2 * model.radius,
        verdict: `It hit ${name}.`,
      })),
    ];
    return rulings.reduce((a, b) => (b.clearance < a.clearance ? b : a), { clearance: Infinity, verdict: "" });
  }
}
