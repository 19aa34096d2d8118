import { compile, type Compiled } from "../../expression/compile.ts";
import { dependsOn, type Expr } from "../../expression/Graph.ts";
import { leastSquares } from "../../expression/leastSquares.ts";
import { clampInput } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { buildVelocityLaw } from "./velocityLaw.ts";

/** Relative to 1 for the position, so that rotation is stopped only by inputs that braking leaves free. */
const SPIN_WEIGHT = 1e-3;

/**
 * The input that stops the robot: zero for one that is driven by its velocity, and against the velocity and the
 * estimated disturbance for one that is driven by its acceleration. It is found from the model, by least squares.
 */
export class BrakingController {
  /** Whether stopping takes knowledge of the state. */
  readonly needsBelief: boolean;
  /** The input that holds the robot at its initial state: hover thrust, say. */
  readonly trim: Float64Array;
  /** 1/s. How fast the velocity should decay. */
  readonly #gain = new Float64Array(1);
  readonly #model: Model;
  readonly #evaluate: Compiled;

  constructor(model: Model) {
    const out = buildVelocityInput(model);
    this.#model = model;
    this.needsBelief = dependsOn(out, model.state);
    this.#evaluate = compile({ arrays: ["state", "held", "gain", "out"], outputs: { out } });
    this.trim = new Float64Array(model.input.length);
    this.computeCommand(model.initialState, this.trim, this.trim);
  }

  configure(gain: number): void {
    this.#gain[0] = gain;
  }

  /** Finite and within the limits. `input` is the one that acts on the robot now. */
  computeCommand(state: Float64Array, input: Float64Array, out: Float64Array): void {
    this.#evaluate(state, input, this.#gain, out);
    for (let k = 0; k < out.length; k++) if (!Number.isFinite(out[k])) out[k] = 0;
    clampInput(this.#model, out);
  }
}

/** The input that brings the guard point to a velocity, or to rest, and stops any spin. */
export function buildVelocityInput(model: Model, velocity: readonly Expr[] = []): Expr[] {
  const { graph, input } = model;
  const states = model.state.slice(0, model.plantSize);
  const spins = states.filter((_, i) => model.isAngle[i]).map((angle) => graph.scale(SPIN_WEIGHT, angle));
  const outputs = model.dimensions > 0 ? [...model.guardPoint, ...spins] : states;
  const equations = outputs.flatMap((output, i) => {
    const law = buildVelocityLaw(model, output);
    return law ? { ...law, desired: graph.add(law.desired, graph.mul(law.scale, velocity.at(i) ?? graph.zero)) } : [];
  });
  const columns = input.map((_, k) => equations.map(({ gains }) => gains[k]));
  return leastSquares(graph, columns, [equations.map(({ desired }) => desired)])[0];
}
