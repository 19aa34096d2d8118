import type { Expr, Graph } from "./Graph.ts";

/** Settles the unknowns that have no effect at zero. */
const REGULARISATION = 1e-9;

/** For each target b, the x that brings A·x nearest to it. `columns` are those of A. */
export function leastSquares(graph: Graph, columns: readonly Expr[][], targets: readonly Expr[][]): Expr[][] {
  // Gauss–Jordan elimination of the normal equations, which are positive definite and so need no pivoting.
  let rows = columns.map((column, i) =>
    [...columns, ...targets].map((other, j) =>
      graph.add(graph.dot(column, other), graph.constant(i === j ? REGULARISATION : 0)),
    ),
  );
  for (let pivot = 0; pivot < rows.length; pivot++) {
    const inverse = graph.div(graph.one, rows[pivot][pivot]);
    const unit = rows[pivot].map((entry) => graph.mul(entry, inverse));
    rows = rows.map((row, i) =>
      i === pivot ? unit : row.map((entry, j) => graph.sub(entry, graph.mul(row[pivot], unit[j]))),
    );
  }
  return targets.map((_, target) => rows.map((row) => row[columns.length + target]));
}
