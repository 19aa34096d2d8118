import { derivative, jacobian, substitute } from "../../expression/calculus.ts";
import { compile, type Compiled } from "../../expression/compile.ts";
import { dependsOn, type Expr } from "../../expression/Graph.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { clearances, smoothRoot } from "./clearances.ts";

/**
 * The conditions of Clark's stochastic CBF with incomplete information:
 *
 *   h₀ = c − γ‖∇c‖,   hᵢ₊₁ = ∇hᵢ·(f + gu) − γ‖∇hᵢ·KH‖ + ½tr(KRKᵀ·∇²hᵢ) + gain·hᵢ,
 *
 * until the input appears. K = ΣHᵀR⁻¹ is the Kalman–Bucy gain and γ bounds the estimation error.
 * The result takes (mean, covariance, [γ], gains, bounds) and writes one row gains·u ≥ bounds for each constraint c.
 */
export function stochasticBarrierRows(model: Model, safeSet: SafeSet, gain: number): Compiled {
  const { graph, state, input, dynamics } = model;
  const gamma = graph.variable("errorBound", 0);
  const gradientOf = (h: Expr): Expr[] => jacobian(graph, [h], state)[0];
  const norm = (vector: Expr[]): Expr => smoothRoot(graph, graph.dot(vector, vector));

  // With W = R^(−1/2)·H, the columns of ΣWᵀ are the directions in which noise shakes the estimate, and KH = ΣWᵀW.
  const whitened = model.sensors.flatMap(({ formulas, rate, variance }) =>
    formulas.map((formula, i) => gradientOf(formula).map((slope) => graph.scale(Math.sqrt(rate / variance[i]), slope))),
  );
  const shakes = graph.timesTransposed(whitened, graph.symmetric("covariance", model.size));

  const direction = graph.vector("direction", model.size);
  const nextBarrier = (h: Expr): Expr => {
    const slope = derivative(graph, [h], state, direction);
    const along = (formula: Expr[], vector: readonly Expr[]): Expr => substitute(graph, formula, direction, vector)[0];
    const bend = derivative(graph, slope, state, direction);
    const alongShakes = shakes.map((shake) => along(slope, shake));
    const throughError = state.map((_, j) => graph.sum(whitened.map((row, i) => graph.mul(alongShakes[i], row[j]))));
    const curvature = graph.sum(shakes.map((shake) => along(bend, shake)));
    return graph.sum([
      along(slope, dynamics),
      graph.neg(graph.mul(gamma, norm(throughError))),
      graph.scale(0.5, curvature),
      graph.scale(gain, h),
    ]);
  };
  const guardsStates = model.guardPoint.every((coordinate) => state.includes(coordinate));
  const conditions = clearances(graph, safeSet, { of: "guarded", method: "stochastic_cbf" }).map((c, row) => {
    // A distance has a slope of 1. Saying so spares four orders of derivatives of it.
    const { isShape, isOnPosition } = safeSet.table.at(row).form;
    const isDistance = guardsStates && isOnPosition && isShape;
    let h = graph.sub(c, isDistance ? gamma : graph.mul(gamma, norm(gradientOf(c))));
    for (let degree = 1; degree <= 2; degree++) {
      h = nextBarrier(h);
      if (dependsOn([h], input)) return h;
    }
    throw new ParameterError("safe_set", "stochastic_cbf needs constraints of relative degree 1 or 2.");
  });

  const noInput = input.map(() => graph.zero);
  return compile({
    arrays: ["state", "covariance", "errorBound", "gains", "bounds"],
    outputs: {
      gains: jacobian(graph, conditions, input).flat(),
      bounds: substitute(graph, conditions, input, noInput).map(graph.neg),
    },
  });
}
