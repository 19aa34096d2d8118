import type { Expr } from "../../expression/Graph.ts";
import { computeLieDerivatives, computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import { binomial } from "../../model/numbers.ts";

/**
 * An output y of relative degree r converges to the velocity w under (d/dt + gain)ʳ⁻¹ (ẏ − w) = 0, that is, gains·u =
 * desired + scale·w. The gain is read from the array "gain".
 */
export interface VelocityLaw {
  degree: number;
  gains: Expr[];
  desired: Expr;
  scale: Expr;
  /** Where y comes to rest if w is zero from now on. It moves at exactly w. */
  stopPoint: Expr;
}

/** Undefined if no input reaches the output. */
export function buildVelocityLaw(model: Model, output: Expr): VelocityLaw | undefined {
  const { graph } = model;
  const degree = computeRelativeDegree(model, output);
  if (degree === undefined) return undefined;
  const { rates, gains } = computeLieDerivatives(model, output, degree);
  const power = (k: number): Expr => graph.binary("pow", graph.variable("gain", 0), graph.constant(degree - 1 - k));
  const coefficients = rates.map((_, k) => graph.scale(binomial(degree - 1, k), power(k)));
  const [scale] = coefficients;
  const stopPoint = graph.div(graph.dot(coefficients, [output, ...rates.slice(0, -1)]), scale);
  return { degree, gains, desired: graph.neg(graph.dot(coefficients, rates)), scale, stopPoint };
}
