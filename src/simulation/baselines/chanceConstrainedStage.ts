import { derivative, jacobian, substitute } from "../../expression/calculus.ts";
import { dependsOn, type Expr } from "../../expression/Graph.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { deviationsFor } from "../../estimation/normal.ts";
import { smoothRoot } from "./clearances.ts";
import { Stage } from "../../optimize/Stage.ts";

/** The cost of each input, as a share of the least cost of acceleration. Without it, steering at rest would be free. */
const INPUT_COST = 0.01;

export interface ChanceConstrainedProblem {
  model: Model;
  /** Formulas of the state, each of which must be at least zero with probability 1 − delta. */
  clearances: readonly Expr[];
  delta: number;
  /** The LQR's weights: on position then velocity, and on acceleration. */
  stateWeights: Float64Array;
  inputWeights: Float64Array;
  /** s. */
  step: number;
}

/** The upper triangle, row by row. */
function upperTriangle<T>(matrix: readonly T[][]): T[] {
  return matrix.flatMap((row, i) => row.slice(i));
}

/** One step of the MPC's program. Its state is the mean and the covariance's upper triangle; "given" is the target. */
export function chanceConstrainedStage(problem: ChanceConstrainedProblem): Stage {
  const { model, step } = problem;
  const { graph, state, input, dynamics } = model;
  const at = (point: readonly Expr[], formulas: readonly Expr[]): Expr[] => substitute(graph, formulas, state, point);
  const moved = (rates: readonly Expr[], seconds: number): Expr[] =>
    state.map((value, i) => graph.add(value, graph.scale(seconds, rates[i])));

  // The midpoint rule, and Σ⁺ = FΣFᵀ + Q·step with F its Jacobian. The plan counts on no further measurement.
  const midpoint = moved(dynamics, step / 2);
  const mean = moved(at(midpoint, dynamics), step);
  const before = graph.symmetric("covariance", model.size);
  const covariance = graph.congruence(jacobian(graph, mean, state), before);
  covariance.forEach((row, i) => (row[i] = graph.add(row[i], graph.constant(step * model.processNoise[i]))));

  const kappa = deviationsFor(problem.delta);
  const softConstraints = problem.clearances.map((clearance) => {
    const [value, ...normal] = at(mean, [clearance, ...jacobian(graph, [clearance], state)[0]]);
    return graph.sub(value, graph.scale(kappa, smoothRoot(graph, graph.congruence([normal], covariance)[0][0])));
  });
  // Times the step, an input's room is on the scale of the states, as the other constraints are.
  const room = (value: Expr, limit: number): Expr[] =>
    Number.isFinite(limit) ? [graph.scale(step, graph.sub(value, graph.constant(limit)))] : [];

  const cost = lqrCost(problem);
  return new Stage({
    graph,
    input,
    state: [...state, ...upperTriangle(before)],
    next: [...mean, ...upperTriangle(covariance)],
    residuals: at(midpoint, cost.running).map((residual) => graph.scale(Math.sqrt(step), residual)),
    finalResiduals: at(mean, cost.toGo),
    hardConstraints: input.flatMap((u, i) => [
      ...room(u, model.inputMin[i]),
      ...room(graph.neg(u), -model.inputMax[i]),
    ]),
    softConstraints,
  });
}

/** The LQR's cost for each second, and its cost to go from the end of the horizon, both as terms to be squared. */
function lqrCost({ model, stateWeights, inputWeights }: ChanceConstrainedProblem): Record<"running" | "toGo", Expr[]> {
  const { graph, state, input, dynamics, position } = model;
  const velocity = derivative(graph, position, state, dynamics);
  const acceleration = derivative(graph, velocity, state, dynamics);
  if (dependsOn(velocity, input) || !acceleration.every((axis) => dependsOn([axis], input))) {
    throw new ParameterError(
      "model",
      "ccnmpc needs a robot whose inputs set its acceleration, as the LQR's cost does.",
    );
  }
  const weighted = (weight: number, term: Expr): Expr => graph.scale(Math.sqrt(weight), term);
  const running = input.map((u) => weighted(INPUT_COST * Math.min(...inputWeights), u));
  const toGo = position.flatMap((coordinate, axis) => {
    const error = graph.sub(coordinate, graph.variable("given", axis));
    const [q, qRate, r] = [stateWeights[axis], stateWeights[position.length + axis], inputWeights[axis]];
    running.push(weighted(q, error), weighted(qRate, velocity[axis]), weighted(r, acceleration[axis]));

    // The Riccati equation of a double integrator, solved, with the square completed.
    const p12 = Math.sqrt(q * r);
    const p22 = Math.sqrt(r * (qRate + 2 * p12));
    const p11 = (p12 * p22) / r;
    return [
      weighted(p22, graph.add(velocity[axis], graph.scale(p12 / p22, error))),
      weighted(p11 - p12 ** 2 / p22, error),
    ];
  });
  return { running, toGo };
}
