import { substitute } from "../../expression/calculus.ts";
import type { Expr, Graph } from "../../expression/Graph.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { GEOMETRY } from "../../safeSet/ConstraintForm.ts";

/** Added under a root, so that its slope stays finite at zero. */
const TINY = 1e-18;

export function smoothRoot(graph: Graph, squared: Expr): Expr {
  return graph.sqrt(graph.add(squared, graph.constant(TINY)));
}

/**
 * The safe set as formulas of the state alone, each of which must be at least zero. `of` picks the robot's position or
 * its guard point, and `method` is named in a refusal.
 */
export function clearances(
  graph: Graph,
  safeSet: SafeSet,
  { of, method }: { of: "clearance" | "guarded"; method: string },
): Expr[] {
  const union = Object.keys(safeSet.spec).find((name) => safeSet.spec[name].type === "union");
  if (union !== undefined) {
    throw new ParameterError(`safe_set.${union}`, `${method} has no way to choose between the members of a union.`);
  }
  const map = safeSet.maps.at(0);
  if (map)
    throw new ParameterError(
      `safe_set.${map.name}`,
      `${method} takes all constraints at once, and a map has too many.`,
    );
  const { constraints, geometry } = safeSet.table;
  const variables = [...graph.vector("geometry", GEOMETRY.stride), graph.variable("time", 0)];
  return constraints.flatMap(({ form }, row) => {
    const values = [...geometry.subarray(row * GEOMETRY.stride, (row + 1) * GEOMETRY.stride), 0];
    const constants = values.map((value) => graph.constant(value));
    return substitute(graph, [form[of]], variables, constants);
  });
}
