import { Matrix } from "ml-matrix";
import { evaluate, jacobian } from "../expression/calculus.ts";
import { type Expr, isConstant } from "../expression/Graph.ts";
import type { Model } from "../model/Model.ts";
import { noiseDensity } from "./beliefDynamics.ts";

/** Over a step of at most `REACH` time constants, this many terms of eᴬᵗ leave an error below 1e-10. */
const TERMS = 9;
export const REACH = 1 / 8;
/** With more entries of eᴬᵗ than this for each state, Runge–Kutta is the smaller program. */
const MOST_ENTRIES = 4;

/**
 * The mean and covariance of a linear robot, `seconds` from now, by the series of eᴬᵗ with its coefficients worked out
 * beforehand. Undefined unless A is constant and couples few states, as drag and a sensor's bias do.
 */
export function linearStep(
  model: Model,
  seconds: Expr,
  unknownInput: Expr | undefined,
): { state: Expr[]; covariance: Expr[] } | undefined {
  const { graph, state, size } = model;
  const slopes = jacobian(graph, model.dynamics, state);
  if (!slopes.flat().every(isConstant)) return undefined;
  const numbers = (matrix: Expr[][]): Matrix =>
    Matrix.from1DArray(size, size, evaluate(graph, matrix.flat(), [...state, ...model.input], model.initialState));
  const a = numbers(slopes);

  /** Σₖ stepᵏ(first)·tᵏ/k!, or its integral over time. */
  const series = (first: Matrix, step: (term: Matrix) => Matrix, isIntegrated: boolean): Expr[][] => {
    const terms = isIntegrated ? [Matrix.zeros(size, size), first] : [first];
    for (let k = terms.length; k <= TERMS; k++) terms.push(step(terms[k - 1]).div(k));
    const entry = (i: number, j: number): Expr =>
      terms.reduceRight((sum, term) => graph.add(graph.mul(sum, seconds), graph.constant(term.get(i, j))), graph.zero);
    return state.map((_, i) => state.map((_, j) => entry(i, j)));
  };
  const timesA = (term: Matrix): Matrix => a.mmul(term);
  const links = Matrix.sign(a).abs().add(Matrix.eye(size));
  if (links.mpow(size).sign().sum() > MOST_ENTRIES * size) return undefined;

  const moved = series(Matrix.eye(size), timesA, true).map((row, i) =>
    graph.add(state[i], graph.dot(row, model.dynamics)),
  );
  if (!unknownInput) return { state: moved, covariance: [] };

  const spread = (term: Matrix): Matrix => Matrix.add(timesA(term), timesA(term).transpose());
  const own = numbers(noiseDensity(model, graph.zero));
  const ofInput = numbers(noiseDensity(model, graph.one)).sub(own);
  const [added, addedByInput] = [own, ofInput].map((density) => series(density, spread, true));
  const carried = graph.congruence(series(Matrix.eye(size), timesA, false), graph.symmetric("covariance", size));
  const covariance = carried.flatMap((row, i) =>
    row.map((entry, j) => graph.sum([entry, added[i][j], graph.mul(unknownInput, addedByInput[i][j])])),
  );
  return { state: moved, covariance };
}
