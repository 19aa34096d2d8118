import type { Constraint } from "./ConstraintFactory.ts";
import { type ConstraintForm, GEOMETRY } from "./ConstraintForm.ts";

/** Rows `from` to just before `to`. */
export interface RowRange {
  from: number;
  to: number;
}

/**
 * Constraints laid out for compiled loops: first those that always hold, then the members of each union.
 * It is refilled repeatedly, and allocates only to grow.
 */
export class ConstraintTable {
  size = 0;
  /** How many rows, from the first, belong to no union. */
  requiredCount = 0;
  /** Increases with each refill, so that a reader can detect a change of the rows. */
  revision = 0;
  geometry = new Float64Array(0);
  /** For each union, the rows of each member. */
  readonly unions: RowRange[][] = [];
  /** The first `batchCount` are runs of rows with one form. */
  readonly batches: (RowRange & { form: ConstraintForm })[] = [];
  batchCount = 0;
  readonly #rows: Constraint[] = [];

  static of(constraints: readonly Constraint[]): ConstraintTable {
    const table = new ConstraintTable();
    for (const constraint of constraints) table.add(constraint);
    table.finish([]);
    return table;
  }

  /** A copy. */
  get constraints(): Constraint[] {
    return this.#rows.slice(0, this.size);
  }

  at(row: number): Constraint {
    return this.#rows[row];
  }

  /** Each row that belongs to no union is a group, and so is each union. The robot must satisfy every group. */
  get groupCount(): number {
    return this.requiredCount + this.unions.length;
  }

  /** The row whose value is the group's. Of a union: the nearest face of the member that the robot is deepest in. */
  findDecidingRow(group: number, values: Float64Array): number {
    if (group < this.requiredCount) return group;
    const members = this.unions[group - this.requiredCount];
    let best = -1;
    for (let member = 0; member < members.length; member++) {
      const { from, to } = members[member];
      let nearest = from;
      for (let row = from + 1; row < to; row++) if (values[row] < values[nearest]) nearest = row;
      if (best < 0 || values[nearest] > values[best]) best = nearest;
    }
    return best;
  }

  clear(): void {
    this.size = this.requiredCount = this.batchCount = 0;
  }

  add(constraint: Constraint): void {
    const row = this.size++;
    const { stride } = GEOMETRY;
    if (this.size * stride > this.geometry.length) this.#grow();
    this.#rows[row] = constraint;
    for (let i = 0; i < stride; i++) this.geometry[row * stride + i] = constraint.geometry[i];

    const { form } = constraint;
    if (this.batchCount === 0 || this.batches[this.batchCount - 1].form !== form) {
      const batch = (this.batches[this.batchCount++] ??= { form, from: row, to: row });
      batch.form = form;
      batch.from = row;
    }
    this.batches[this.batchCount - 1].to = this.size;
  }

  /** Completes a refill. A table is always given the same unions. */
  finish(unions: readonly (readonly Constraint[])[][]): void {
    this.requiredCount = this.size;
    this.revision++;
    for (let union = 0; union < unions.length; union++) {
      for (let member = 0; member < unions[union].length; member++) {
        const rows = ((this.unions[union] ??= [])[member] ??= { from: 0, to: 0 });
        const faces = unions[union][member];
        rows.from = this.size;
        for (let face = 0; face < faces.length; face++) this.add(faces[face]);
        rows.to = this.size;
      }
    }
  }

  #grow(): void {
    const larger = new Float64Array(2 * this.size * GEOMETRY.stride);
    larger.set(this.geometry);
    this.geometry = larger;
  }
}
