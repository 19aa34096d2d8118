import type { ConstraintTable } from "./ConstraintTable.ts";

/** The ball of space that a query is about. */
export class QueryRegion {
  /** m. Coordinates that the robot lacks are zero. */
  readonly centre = new Float64Array(3);
  /** m. */
  radius = Infinity;
  /** m. If `radius` is infinite, the range beyond a map's nearest wall to include. A whole map is too large. */
  mapRange = Infinity;
}

/** A collection of constraints that changes independently of the others. */
export interface RowProvider {
  /** Its total number of constraints. */
  readonly size: number;
  /** Increases with each change. */
  readonly revision: number;
  /** Adds every constraint that may be violated within `region`. It may add more, and allocates nothing. */
  appendRows(region: QueryRegion, table: ConstraintTable): void;
  /** Whether the centre of `region` is in its forbidden region. Its rows are then valid for that point only. */
  containsCentre?(region: QueryRegion): boolean;
}
