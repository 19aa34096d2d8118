import type { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";

/** Maximum ratio of another corner's approach rate to the deepest one's retreat, and the usable margin fraction. */
const MAX_RELAXATION = 3;
const MAX_MARGIN_FRACTION = 0.5;

/**
 * A body parallel to a wall, inside its margin, cannot turn its front away without turning its rear closer. So only the
 * deepest corner at each wall must retreat, and the other rows are relaxed. `slack` is clearance minus margin.
 */
export function relaxOtherCorners(
  table: ConstraintTable,
  slack: Float64Array,
  margins: Float64Array,
  { bounds }: QpSolver,
): void {
  for (let deepest = 0; deepest < table.size; deepest++) {
    if (slack[deepest] >= 0 || !(bounds[deepest] > 0) || !isDeepestCorner(table, slack, deepest)) continue;
    const { geometry } = table.at(deepest);
    for (let row = 0; row < table.size; row++) {
      if (row === deepest || table.at(row).geometry !== geometry || !table.at(row).form.corner) continue;
      bounds[row] -= bounds[deepest] * Math.min(MAX_RELAXATION, (MAX_MARGIN_FRACTION * margins[row]) / -slack[deepest]);
    }
  }
}

function isDeepestCorner(table: ConstraintTable, slack: Float64Array, row: number): boolean {
  const { form, geometry } = table.at(row);
  if (!form.corner || form.degree !== 1) return false;
  for (let other = 0; other < table.size; other++) {
    const isDeeper = slack[other] < slack[row] || (slack[other] === slack[row] && other < row);
    if (isDeeper && table.at(other).geometry === geometry && table.at(other).form.corner) return false;
  }
  return true;
}
