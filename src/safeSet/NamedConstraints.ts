import type { Constraint } from "./ConstraintFactory.ts";
import { type ConstraintForm, GEOMETRY } from "./ConstraintForm.ts";
import type { ConstraintTable } from "./ConstraintTable.ts";
import { WALL } from "./distances.ts";
import type { QueryRegion, RowProvider } from "./RowProvider.ts";

/** A bounding ball is its centre, then its radius. */
const BALL_STRIDE = 4;

/** Constraints by the name of their entry. Changing one entry costs the same however many others there are. */
export class NamedConstraints implements RowProvider {
  size = 0;
  revision = 0;
  readonly #entries = new Map<string, readonly Constraint[]>();
  readonly #groups: FormGroup[] = [];

  get(name: string): readonly Constraint[] | undefined {
    return this.#entries.get(name);
  }

  /** Adds or replaces an entry, or given undefined removes it. */
  set(name: string, constraints: readonly Constraint[] | undefined): void {
    if (!constraints && !this.#entries.has(name)) return;
    const previous = this.#entries.get(name) ?? [];
    for (const constraint of constraints ?? []) this.#getGroup(constraint.form).add(constraint);
    // Removal swaps in the last constraint, so a replacement ends up in the row of the one that it replaces.
    for (const constraint of previous) this.#getGroup(constraint.form).remove(constraint);
    if (constraints) this.#entries.set(name, constraints);
    else this.#entries.delete(name);
    this.size += (constraints?.length ?? 0) - previous.length;
    this.revision++;
  }

  appendRows(region: QueryRegion, table: ConstraintTable): void {
    for (let i = 0; i < this.#groups.length; i++) this.#groups[i].appendRows(region, table);
  }

  #getGroup(form: ConstraintForm): FormGroup {
    const known = this.#groups.find((group) => group.form === form);
    return known ?? this.#groups[this.#groups.push(new FormGroup(form)) - 1];
  }
}

/**
 * The constraints of one form, each with a bounding ball outside which the body satisfies it. The ball is infinite for
 * a face, for a moving obstacle, and for a body point, which may be anywhere.
 */
class FormGroup {
  readonly #constraints: Constraint[] = [];
  readonly #indices = new Map<Constraint, number>();
  readonly #balls: number[] = [];

  constructor(readonly form: ConstraintForm) {}

  add(constraint: Constraint): void {
    this.#store(constraint, this.#constraints.length);
  }

  remove(constraint: Constraint): void {
    const index = this.#indices.get(constraint);
    if (index === undefined) return;
    this.#store(this.#constraints[this.#constraints.length - 1], index);
    this.#constraints.pop();
    this.#indices.delete(constraint);
  }

  appendRows({ centre, radius }: QueryRegion, table: ConstraintTable): void {
    const balls = this.#balls;
    const height = this.form.roundAxes > 2 ? centre[2] : 0;
    for (let i = 0, offset = 0; i < this.#constraints.length; i++, offset += BALL_STRIDE) {
      const squared =
        (balls[offset] - centre[0]) ** 2 + (balls[offset + 1] - centre[1]) ** 2 + (balls[offset + 2] - height) ** 2;
      // Written so that a region that contains NaN culls nothing.
      if (!(squared > (radius + balls[offset + 3]) ** 2)) table.add(this.#constraints[i]);
    }
  }

  #store(constraint: Constraint, index: number): void {
    this.#constraints[index] = constraint;
    this.#indices.set(constraint, index);
    for (let i = 0; i < BALL_STRIDE; i++) this.#balls[index * BALL_STRIDE + i] = constraint.geometry[i];
    const { obstacleKind } = this.form;
    const isBounded = obstacleKind === "round" || obstacleKind === "wall" || obstacleKind === "wall end";
    if (!constraint.isFixed || !isBounded) this.#balls[index * BALL_STRIDE + GEOMETRY.size] = Infinity;
    if (obstacleKind !== "wall") return;
    this.#balls[index * BALL_STRIDE + GEOMETRY.size] += constraint.geometry[WALL.depth];
    this.#balls[index * BALL_STRIDE + WALL.depth] = 0;
  }
}
