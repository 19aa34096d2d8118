import type { Constraint } from "./ConstraintFactory.ts";
import { ConstraintTable } from "./ConstraintTable.ts";
import { QueryRegion, type RowProvider } from "./RowProvider.ts";

/** A table covers this multiple of the requested radius, so that it stays valid for many steps. */
const RADIUS_FACTOR = 1.1;
const MAX_FACTOR = RADIUS_FACTOR * RADIUS_FACTOR;
/** Up to this number of constraints, culling costs more than it saves. */
export const CULLING_THRESHOLD = 24;

/** One client's cache of nearby constraints. It is valid until a provider changes, or a query leaves the covered region. */
export class LocalConstraints {
  readonly #providers: readonly RowProvider[];
  readonly #unions: readonly Constraint[][][];
  readonly #table = new ConstraintTable();
  readonly #covered = new QueryRegion();
  #revision = -1;
  #wasForbidden = false;

  constructor(providers: readonly RowProvider[], unions: readonly Constraint[][][]) {
    this.#providers = providers;
    this.#unions = unions;
  }

  withProvider(provider: RowProvider): LocalConstraints {
    return new LocalConstraints([...this.#providers, provider], this.#unions);
  }

  /** At least the constraints that may be violated within `region`. The next call reuses the table. */
  query(region: QueryRegion): ConstraintTable {
    let revision = 0;
    let isForbidden = false;
    for (let i = 0; i < this.#providers.length; i++) {
      revision += this.#providers[i].revision;
      if (this.#providers[i].containsCentre?.(region)) isForbidden = true;
    }
    const isStale = revision !== this.#revision || isForbidden || this.#wasForbidden;
    if (isStale || !this.#isCovered(region)) this.#fillTable(region);
    this.#wasForbidden = isForbidden;
    this.#revision = revision;
    return this.#table;
  }

  #isCovered({ centre, radius, mapRange }: QueryRegion): boolean {
    const covered = this.#covered;
    if (radius === Infinity && covered.radius !== Infinity) return false;
    if (radius === Infinity && mapRange === Infinity) return covered.mapRange === Infinity;
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) squared += (centre[axis] - covered.centre[axis]) ** 2;
    const displacement = Math.sqrt(squared);
    if (radius !== Infinity) return displacement + radius <= covered.radius && covered.radius <= MAX_FACTOR * radius;
    // The distance to the nearest wall can grow by the displacement.
    return 2 * displacement + mapRange <= covered.mapRange && covered.mapRange <= MAX_FACTOR * mapRange;
  }

  #fillTable(region: QueryRegion): void {
    this.#covered.centre.set(region.centre);
    this.#covered.radius = RADIUS_FACTOR * region.radius;
    this.#covered.mapRange = RADIUS_FACTOR * region.mapRange;
    this.#table.clear();
    for (let i = 0; i < this.#providers.length; i++) this.#providers[i].appendRows(this.#covered, this.#table);
    this.#table.finish(this.#unions);
  }
}
