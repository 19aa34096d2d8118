import { jacobian, substitute } from "../expression/calculus.ts";
import { compile, type Compiled } from "../expression/compile.ts";
import type { Expr, Graph } from "../expression/Graph.ts";

/** One step of an optimal control problem. Besides its variables, formulas may read the array "given". */
export interface StageFormulas {
  graph: Graph;
  input: readonly Expr[];
  state: readonly Expr[];
  /** The state one step later. */
  next: readonly Expr[];
  /** The cost of every step is the sum of the squares of these. */
  residuals: readonly Expr[];
  /** The same, for the last step alone. */
  finalResiduals: readonly Expr[];
  /** Each must be at least zero. */
  hardConstraints: readonly Expr[];
  /** Each must be at least zero, or its shortfall is paid for. */
  softConstraints: readonly Expr[];
}

/**
 * A stage, compiled. Its variables are the inputs, then the states. Its rows are the next state, the residuals, the
 * final residuals, the hard constraints and the soft ones, and their Jacobian is held as compressed sparse rows.
 */
export class Stage {
  readonly inputs: number;
  readonly states: number;
  readonly firstFinal: number;
  readonly firstConstraint: number;
  readonly firstSoft: number;
  readonly rows: number;
  /** Where each row's slopes begin, and last of all their count. */
  readonly rowStarts: Int32Array;
  /** The variable that each slope belongs to. */
  readonly columns: Int32Array;
  /** Both take (variables, given, out). */
  readonly values: Compiled;
  readonly slopes: Compiled;

  constructor(formulas: StageFormulas) {
    const { graph, input, state, next, residuals, finalResiduals, hardConstraints, softConstraints } = formulas;
    this.inputs = input.length;
    this.states = state.length;
    this.firstFinal = this.states + residuals.length;
    this.firstConstraint = this.firstFinal + finalResiduals.length;
    this.firstSoft = this.firstConstraint + hardConstraints.length;
    this.rows = this.firstSoft + softConstraints.length;

    const variables = graph.vector("variables", input.length + state.length);
    const written = [...next, ...residuals, ...finalResiduals, ...hardConstraints, ...softConstraints];
    const rows = substitute(graph, written, [...input, ...state], variables);
    const entries = jacobian(graph, rows, variables).map((row) =>
      row.flatMap((slope, column) => (slope === graph.zero ? [] : [{ slope, column }])),
    );
    this.rowStarts = new Int32Array(this.rows + 1);
    entries.forEach((row, i) => (this.rowStarts[i + 1] = this.rowStarts[i] + row.length));
    this.columns = Int32Array.from(entries.flat(), ({ column }) => column);

    const arrays = ["variables", "given", "out"];
    this.values = compile({ arrays, outputs: { out: rows } });
    this.slopes = compile({ arrays, outputs: { out: entries.flat().map(({ slope }) => slope) } });
  }
}
