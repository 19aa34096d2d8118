import type { SimulationSettings } from "../../config/schema/simulation.ts";
import { derivative, jacobian, substitute } from "../../expression/calculus.ts";
import { compile, type Compiled } from "../../expression/compile.ts";
import { dependsOn, type Expr, type Graph } from "../../expression/Graph.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { exactly } from "../exactly.ts";

/**
 * An input that accelerates the robot by less than this per unit is used as if it did this much. A unicycle at rest
 * would otherwise be told to turn infinitely fast; with it, that law holds from 0.5 m/s.
 */
const LEAST_AUTHORITY = 0.5;

/**
 * The LQR of a double integrator on each coordinate of the position, and feedback linearisation from its acceleration
 * to the inputs. The unicycle itself, linearised at rest on its goal, cannot move sideways and has no LQR.
 */
export class Lqr {
  readonly #law: Compiled;
  readonly #input: Float64Array;

  constructor(model: Model, weights: NonNullable<SimulationSettings["lqr"]>) {
    const { graph, dimensions, state, input, position } = model;
    const q = exactly(weights.state_weights, 2 * dimensions, "simulation.lqr.state_weights", "coordinate and its rate");
    const r = exactly(weights.input_weights, dimensions, "simulation.lqr.input_weights", "coordinate");
    const velocity = derivative(graph, position, state, model.dynamics);
    const acceleration = derivative(graph, velocity, state, model.dynamics);
    const effects = input.map((u) => jacobian(graph, acceleration, [u]).flat());
    if (dependsOn(velocity, input) || effects.some((effect) => effect.every((part) => part === graph.zero))) {
      const reason = "it suits a robot whose inputs all act on the acceleration of its position. Leave it out.";
      throw new ParameterError("simulation.lqr", reason);
    }

    const drift = substitute(graph, acceleration, input, Array<Expr>(input.length).fill(graph.zero));
    const wanted = position.map((coordinate, axis) => {
      // The Riccati equation of a double integrator, in closed form.
      const stiffness = Math.sqrt(q[axis] / r[axis]);
      const damping = Math.sqrt(q[dimensions + axis] / r[axis] + 2 * stiffness);
      const pull = graph.scale(stiffness, graph.sub(graph.variable("target", axis), coordinate));
      return graph.sub(pull, graph.add(graph.scale(damping, velocity[axis]), drift[axis]));
    });
    const outputs = cautiousMix(graph, effects, wanted).map((u, i) => {
      const raised = graph.binary("max", u, graph.constant(model.inputMin[i]));
      return graph.neg(graph.binary("max", graph.neg(raised), graph.constant(-model.inputMax[i])));
    });
    this.#law = compile({ arrays: ["state", "target", "reference"], outputs: { reference: outputs } });
    this.#input = new Float64Array(input.length);
  }

  towards(target: Float64Array, _time: number, mean: Float64Array): Float64Array {
    this.#law(mean, target, this.#input);
    return this.#input;
  }
}

/**
 * The mix of `effects` that comes nearest to `wanted`, none counting as weaker than LEAST_AUTHORITY:
 * Gram–Schmidt, then back-substitution.
 */
function cautiousMix(graph: Graph, effects: Expr[][], wanted: Expr[]): Expr[] {
  const floor = graph.constant(LEAST_AUTHORITY ** 2);
  const along = (axis: Expr[], vector: Expr[]): Expr =>
    graph.div(graph.dot(axis, vector), graph.binary("max", graph.dot(axis, axis), floor));
  const without = (vector: Expr[], amount: Expr, part: Expr[]): Expr[] =>
    vector.map((value, i) => graph.sub(value, graph.mul(amount, part[i])));

  const axes: Expr[][] = [];
  for (const effect of effects) axes.push(axes.reduce((rest, axis) => without(rest, along(axis, rest), axis), effect));
  const amounts: Expr[] = [];
  let missing = wanted;
  for (let i = effects.length - 1; i >= 0; i--) {
    amounts[i] = along(axes[i], missing);
    missing = without(missing, amounts[i], effects[i]);
  }
  return amounts;
}
