import { GEOMETRY } from "../../safeSet/ConstraintForm.ts";
import type { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import { BEHIND_WALL_OFFSET, WALL } from "../../safeSet/distances.ts";

/** A one-sided wall is inactive behind it. This detects a plan that passes through one between two knots. */
export class WallCrossings {
  /** x and y of the position at each knot. Its owner writes them. */
  readonly positions: Float64Array;
  /** For each row, the first knot after a crossing of its wall. */
  #crossingKnots = new Float64Array(0);

  constructor(knots: number) {
    this.positions = new Float64Array(2 * knots);
  }

  /** Whether the value at this knot has been negated, so that its gradient must be too. */
  isCrossingKnot(row: number, knot: number): boolean {
    return knot === this.#crossingKnots[row];
  }

  /** Replaces the clearance of a knot that has crossed a wall with its negative depth. Call it in knot order. */
  correct(table: ConstraintTable, knot: number, values: Float64Array): void {
    if (this.#crossingKnots.length < table.size) this.#crossingKnots = new Float64Array(2 * table.size);
    for (let row = 0; row < table.size; row++) {
      if (knot === 0) this.#crossingKnots[row] = Infinity;
      if (knot === 0 || values[row] < BEHIND_WALL_OFFSET / 2 || this.#crossingKnots[row] < knot) continue;
      if (table.at(row).form.obstacleKind !== "wall" || !this.#crosses(table.geometry, row, knot)) continue;
      this.#crossingKnots[row] = knot;
      values[row] = -Math.abs(values[row] - BEHIND_WALL_OFFSET);
    }
  }

  /** Whether the segment that ends at `knot` crosses the wall from its front. */
  #crosses(geometry: Float64Array, row: number, knot: number): boolean {
    const { positions } = this;
    const offset = row * GEOMETRY.stride;
    const alongX = geometry[offset + WALL.direction];
    const alongY = geometry[offset + WALL.direction + 1];
    const x = positions[2 * knot - 2] - geometry[offset + WALL.middle];
    const y = positions[2 * knot - 1] - geometry[offset + WALL.middle + 1];
    const stepX = positions[2 * knot] - positions[2 * knot - 2];
    const stepY = positions[2 * knot + 1] - positions[2 * knot - 1];
    const approach = stepX * alongY - stepY * alongX;
    const ahead = y * alongX - x * alongY;
    // A stage may also start just behind the wall, within the depth at which it is still active.
    if (!(approach > 0) || ahead > approach || ahead < -geometry[offset + WALL.depth]) return false;
    const fraction = Math.max(0, ahead / approach);
    const alongWall = (x + fraction * stepX) * alongX + (y + fraction * stepY) * alongY;
    return Math.abs(alongWall) <= geometry[offset + WALL.halfLength];
  }
}
