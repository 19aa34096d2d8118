import { jacobian } from "../expression/calculus.ts";
import { type Expr, isConstant } from "../expression/Graph.ts";
import type { Model } from "../model/Model.ts";

// Expressions over the arrays "state", "covariance" and "input", for the motion of a belief between measurements.

/** Q. `unknownInput` is 1 while nobody knows the input, which then acts as noise through g(x); otherwise 0. */
export function noiseDensity(model: Model, unknownInput: Expr): Expr[][] {
  const { graph } = model;
  const diagonal = (values: Float64Array): Expr[][] =>
    [...values].map((value, i) => [...values].map((_, j) => graph.constant(i === j ? value : 0)));
  const gains = jacobian(graph, model.dynamics, model.input);
  const throughInput = graph.congruence(gains, diagonal(model.unknownInputNoise));
  return diagonal(model.processNoise).map((row, i) =>
    row.map((own, j) => graph.add(own, graph.mul(unknownInput, throughInput[i][j]))),
  );
}

/** Σ̇ = AΣ + ΣAᵀ + Q. A = ∂(f + gu)/∂x holds the input wherever g depends on the state. */
export function covarianceRate(model: Model, noise: Expr[][]): Expr[][] {
  const { graph } = model;
  const slopes = jacobian(graph, model.dynamics, model.state);
  const product = graph.timesTransposed(slopes, graph.symmetric("covariance", model.size));
  return product.map((row, i) => row.map((entry, j) => graph.add(graph.add(entry, product[j][i]), noise[i][j])));
}

/**
 * The covariance, `time` from now, of a quantity whose sensitivity to the state is the polynomial J(t) = Σₖ Jₖtᵏ/k!:
 * J(t)ΣJ(t)ᵀ + ∫J(s)QJ(s)ᵀds. `sensitivities` holds J₀, J₁, …
 */
export function spreadAhead(model: Model, sensitivities: Expr[][][], noise: Expr[][], time: Expr): Expr[][] {
  const { graph } = model;
  const terms = taylorTerms(model, time, sensitivities.length);
  const scaled = sensitivities.map((matrix, k) => matrix.map((row) => row.map((entry) => graph.mul(terms[k], entry))));
  const total = scaled[0].map((row, i) => row.map((_, j) => graph.sum(scaled.map((matrix) => matrix[i][j]))));
  const carried = graph.congruence(total, graph.symmetric("covariance", model.size));
  const weighted = scaled.map((matrix) => graph.timesTransposed(matrix, noise));
  const added = (i: number, j: number): Expr =>
    graph.sum(weighted.flatMap((a, k) => scaled.map((b, l) => graph.scale(1 / (k + l + 1), graph.dot(a[i], b[j])))));
  return carried.map((row, i) =>
    row.map((entry, j) => graph.add(entry, graph.mul(time, added(Math.min(i, j), Math.max(i, j))))),
  );
}

/** 1, t, t²/2, … */
export function taylorTerms({ graph }: Model, time: Expr, count: number): Expr[] {
  const terms = [graph.one];
  while (terms.length < count) terms.push(graph.mul(terms[terms.length - 1], graph.scale(1 / terms.length, time)));
  return terms;
}

/** I, A, A², … up to the last that is not zero, if A is constant and there is such a last: a chain of integrators. */
export function vanishingPowers(model: Model): Expr[][][] | undefined {
  const { graph, state } = model;
  const slopes = jacobian(graph, model.dynamics, state);
  if (!slopes.flat().every(isConstant)) return undefined;
  const transposed = state.map((_, j) => slopes.map((row) => row[j]));
  const powers = [jacobian(graph, state, state)];
  while (powers.length <= model.size) {
    const next = graph.timesTransposed(powers[powers.length - 1], transposed);
    if (next.flat().every((entry) => entry === graph.zero)) return powers;
    powers.push(next);
  }
  return undefined;
}
