import type { ConstraintTable, RowRange } from "../../safeSet/ConstraintTable.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";

/** Members that share a wall differ there by rounding only. */
const TIE_TOLERANCE = 1e-9;

/**
 * Constrains the robot to one member of each union, with all of that member's faces, so no wall is ever dropped. It
 * switches to a member that the reference violates less, once the robot is inside it and can stop there.
 */
export class UnionMemberSelector {
  /** For each union, the index of the selected member; −1 before the first selection. */
  readonly selected: Int32Array;
  // Results of #evaluateMember.
  #slack = NaN;
  #violation = NaN;

  constructor(table: ConstraintTable) {
    this.selected = new Int32Array(table.unions.length).fill(-1);
  }

  reset(): void {
    this.selected.fill(-1);
  }

  /** Disables the other members' rows in the solver. */
  selectMembers({ unions }: ConstraintTable, solver: QpSolver, slack: Float64Array, reference: Float64Array): void {
    for (let union = 0; union < unions.length; union++) {
      const members = unions[union];
      const current = this.selected[union];
      let selected = Math.max(current, 0);
      this.#evaluateMember(members[selected], solver, slack, reference);
      let minSlack = Math.min(0, this.#slack);
      let minViolation = this.#violation;
      for (let member = 0; member < members.length; member++) {
        this.#evaluateMember(members[member], solver, slack, reference);
        const isSafer = current < 0 && Math.min(0, this.#slack) > minSlack + TIE_TOLERANCE;
        if (isSafer) minSlack = Math.min(0, this.#slack);
        if (isSafer || (this.#slack >= minSlack - TIE_TOLERANCE && this.#violation < minViolation - TIE_TOLERANCE)) {
          selected = member;
          minViolation = this.#violation;
        }
      }
      this.selected[union] = selected;
      for (let member = 0; member < members.length; member++) {
        if (member !== selected) solver.bounds.fill(-Infinity, members[member].from, members[member].to);
      }
    }
  }

  #evaluateMember({ from, to }: RowRange, solver: QpSolver, slack: Float64Array, reference: Float64Array): void {
    this.#slack = Infinity;
    this.#violation = 0;
    for (let row = from; row < to; row++) {
      let deficit = solver.bounds[row];
      for (let k = 0; k < reference.length; k++) deficit -= solver.gains[row * reference.length + k] * reference[k];
      if (deficit > 0) this.#violation += deficit * deficit;
      this.#slack = Math.min(this.#slack, slack[row]);
    }
  }
}
