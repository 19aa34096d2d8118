// A constraint's tangent at the mean is the safe choice for an obstacle, which curves away from the robot. A round room
// curves towards it: the tangent misses the wall ahead of a robot that slides along it, and at the centre sees no wall.

import { substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr, type Graph } from "../expression/Graph.ts";

/** Deviations from the mean at which a formula is probed: just beyond the κ of a usual δ. */
const PROBE_DEVIATIONS = 3;
/** A typical κ, which converts a bias of the mean into a deviation. */
const TYPICAL_KAPPA = 2;
/** Keeps a direction without variance from dividing by zero. */
const MIN_PIVOT = 1e-30;

/**
 * A deviation σ that allows for the curvature of `value`, a function of the array "point", within this Gaussian. It is made
 * of the steeper decrease to either side on each axis, and of the mean's bias. For an affine formula it is √(αᵀΣα).
 * Probes at which the formula has no value are left out.
 */
export function buildProbedDeviation(graph: Graph, value: Expr, mean: readonly Expr[], covariance: Expr[][]): Expr {
  const point = graph.vector("point", mean.length);
  const used = [...point.keys()].filter((i) => dependsOn([value], [point[i]]));
  const [centre] = substitute(graph, [value], point, mean);
  const positivePart = (x: Expr): Expr => graph.binary("fmax", graph.zero, x);

  const decreases = buildCholeskyColumns(graph, covariance, used).map((axis) =>
    [PROBE_DEVIATIONS, -PROBE_DEVIATIONS].map((step) => {
      const probe = mean.map((coordinate, i) => graph.add(coordinate, graph.scale(step, axis[i])));
      return graph.sub(centre, substitute(graph, [value], point, probe)[0]);
    }),
  );
  const slopes = decreases.map(([one, other]) =>
    graph.scale(1 / PROBE_DEVIATIONS, graph.binary("fmax", positivePart(one), other)),
  );
  const bias = positivePart(graph.scale(1 / (2 * PROBE_DEVIATIONS ** 2), graph.sum(decreases.flat())));
  return graph.add(graph.sqrt(graph.dot(slopes, slopes)), graph.scale(1 / TYPICAL_KAPPA, bias));
}

/** The columns of L, where LLᵀ is the part of the matrix on these indices. */
function buildCholeskyColumns(graph: Graph, matrix: Expr[][], indices: readonly number[]): Expr[][] {
  const columns: Expr[][] = [];
  for (const j of indices) {
    const buildResidual = (i: number): Expr =>
      graph.sub(matrix[i][j], graph.sum(columns.map((column) => graph.mul(column[i], column[j]))));
    // Rounding leaves a residual of a fully explained variance, which must not count as a direction.
    const minPivot = graph.add(graph.scale(1e-9, matrix[j][j]), graph.constant(MIN_PIVOT));
    const pivot = graph.sqrt(graph.max(buildResidual(j), minPivot));
    columns.push(
      matrix.map((_, i) => (i >= j && indices.includes(i) ? graph.div(buildResidual(i), pivot) : graph.zero)),
    );
  }
  return columns;
}
