import type { Model } from "../model/Model.ts";
import type { Constraint, ConstraintFactory } from "./ConstraintFactory.ts";
import { type ConstraintForm, GEOMETRY, RELATIVE } from "./ConstraintForm.ts";
import type { ConstraintTable } from "./ConstraintTable.ts";
import type { QueryRegion, RowProvider } from "./RowProvider.ts";
import { PRIORITY } from "./Priority.ts";

/** A half-space constraint on the whole body. */
export class SeparatingPlane {
  /** m along the normal. */
  offset = NaN;
  /** The variance of its margin is `weight` times the robot's own, plus `variance`. */
  weight = NaN;
  variance = NaN;
}

/** The planes between this robot and its neighbours, rebuilt at each step. It allocates only to grow. */
export class SeparatingPlanes implements RowProvider {
  revision = 0;
  /** One for each corner of a footprint and each further point. */
  readonly forms: readonly ConstraintForm[];
  /** For each plane, a row of each form. They share their geometry. */
  readonly #rows: Constraint[][] = [];
  #count = 0;

  constructor(model: Model, factory: ConstraintFactory) {
    const faces = [{ name: "", key: "", normal: model.position.map(() => 1), offset: 0 }];
    const rows = factory.bodyPoints.flatMap((point) =>
      factory.createConvex("peers", "", { kind: "convex", faces }, point),
    );
    this.forms = rows.filter(({ form }) => form.isControllable).map(({ form }) => form.getRelativeForm());
  }

  get size(): number {
    return this.#count * this.forms.length;
  }

  clearPlanes(): void {
    if (this.#count > 0) this.revision++;
    this.#count = 0;
  }

  /** `normal` is the unit vector that points out of our side. */
  addPlane(name: string, normal: Float64Array, plane: SeparatingPlane): void {
    if (this.#count === this.#rows.length) this.#appendCapacity();
    const rows = this.#rows[this.#count++];
    const { geometry } = rows[0];
    for (let i = 0; i < rows.length; i++) rows[i].name = name;
    geometry.set(normal);
    geometry[GEOMETRY.size] = plane.offset;
    geometry[RELATIVE.weight] = plane.weight;
    geometry[RELATIVE.own] = plane.variance;
    this.revision++;
  }

  appendRows(_region: QueryRegion, table: ConstraintTable): void {
    for (let form = 0; form < this.forms.length; form++) {
      for (let i = 0; i < this.#count; i++) table.add(this.#rows[i][form]);
    }
  }

  #appendCapacity(): void {
    const geometry = new Float64Array(GEOMETRY.stride);
    this.#rows.push(
      this.forms.map((form) => ({ name: "", form, geometry, isFixed: !form.point, priority: PRIORITY.moving })),
    );
  }
}
