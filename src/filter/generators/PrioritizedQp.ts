import { copyVector, INPUT_TOLERANCE } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import { PRIORITY } from "../../safeSet/Priority.ts";
import type { AnalyticBraking } from "../backup/AnalyticBraking.ts";
import { METHODS } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import { AckermannQpSolver } from "./AckermannQpSolver.ts";
import { dropWeakGains } from "./dropWeakGains.ts";

/** Scales the rows of a higher priority. A power of two, so that it can be undone exactly. */
const PRIORITY_WEIGHT = 128;

/**
 * The stages of a conflict, in order. A moving body is first kept clear of without its uncertainty. Then no uncertainty
 * margin is entered further than braking would, and only then is the robot moved out of those that remain.
 */
const STAGES = [
  { priority: PRIORITY.static, demand: "full" },
  { priority: PRIORITY.observed, demand: "full" },
  { priority: PRIORITY.moving, demand: "body" },
  { priority: PRIORITY.moving, demand: "backup" },
  { priority: PRIORITY.moving, demand: "full" },
] as const;

type Stage = (typeof STAGES)[number];

/**
 * Solves the barrier conditions. If they conflict, it minimizes the violation lexicographically: no row gives way to
 * one of a lower priority. It allocates only to grow.
 */
export class PrioritizedQp {
  readonly #model: Model;
  readonly #rows: AnalyticBraking;
  readonly #ackermann: AckermannQpSolver | undefined;
  readonly #point: Float64Array;
  /** For each row: its bound, that of the present stage, and what the earlier stages have secured. */
  #original = new Float64Array(0);
  #demanded = new Float64Array(0);
  #secured = new Float64Array(0);
  #gain = NaN;
  #dropsWeakGains = false;

  constructor(model: Model, rows: AnalyticBraking) {
    this.#model = model;
    this.#rows = rows;
    this.#ackermann = model.turningRadius > 0 ? new AckermannQpSolver(model) : undefined;
    this.#point = new Float64Array(model.input.length);
  }

  configure({ gain, method }: SafetySettings): void {
    this.#gain = gain;
    this.#dropsWeakGains = METHODS[method].plansBraking && !this.#ackermann;
  }

  /** Leaves the solution in the solver, and returns whether it satisfies the first `rowCount` rows. */
  solve(context: StepContext, reference: Float64Array, rowCount: number): boolean {
    if (this.#solveOnce(reference, rowCount)) return true;
    const { solver, barriers } = this.#rows;
    const { table } = barriers;
    let lowest: number = PRIORITY.static;
    for (let row = 0; row < table.size; row++) lowest = Math.max(lowest, this.#getPriority(row));
    for (let row = 0; row < table.size && this.#dropsWeakGains; row++) {
      if (this.#getPriority(row) === lowest) dropWeakGains(this.#model, solver, row, reference);
    }
    if (lowest === PRIORITY.static) {
      this.#solveOnce(reference, rowCount);
      return false;
    }

    if (this.#original.length < table.size) {
      this.#original = new Float64Array(2 * table.size);
      this.#demanded = new Float64Array(2 * table.size);
      this.#secured = new Float64Array(2 * table.size);
    }
    for (let row = 0; row < table.size; row++) {
      this.#original[row] = solver.bounds[row];
      this.#secured[row] = -Infinity;
    }
    for (let i = 0; i < STAGES.length && STAGES[i].priority <= lowest; i++) {
      this.#writeDemands(context, STAGES[i]);
      this.#secureStage(STAGES[i], reference, rowCount);
    }
    this.#loadBounds(this.#secured);
    this.#solveOnce(reference, rowCount);
    this.#loadBounds(this.#original);
    this.#reportViolatedRows();
    return false;
  }

  #writeDemands(context: StepContext, { priority, demand }: Stage): void {
    const { solver, barriers, margins } = this.#rows;
    const stop = context.computeStopCommand();
    for (let row = 0; row < barriers.table.size; row++) {
      let bound = this.#getPriority(row) === priority ? this.#original[row] : -Infinity;
      if (demand === "body") {
        const uncertainty = margins.values[row] + (barriers.table.at(row).inflation ?? 0);
        bound -= this.#gain ** barriers.degrees[row] * uncertainty;
      } else if (demand === "backup") {
        let atStop = 0;
        for (let k = 0; k < stop.length; k++) atStop += solver.gains[row * stop.length + k] * stop[k];
        bound = Math.min(bound, atStop);
      }
      this.#demanded[row] = Math.max(bound, this.#secured[row]);
    }
  }

  /** Secures as much of the demands as the earlier stages leave. */
  #secureStage(stage: Stage, reference: Float64Array, rowCount: number): void {
    const { gains, bounds, solution } = this.#rows.solver;
    const { size } = this.#rows.barriers.table;
    const inputCount = solution.length;
    this.#loadBounds(this.#demanded);
    const isFeasible = this.#solveOnce(reference, rowCount);
    if (!isFeasible) {
      for (let pass = 0; pass < 2; pass++) {
        const weight = pass === 0 ? PRIORITY_WEIGHT : 1 / PRIORITY_WEIGHT;
        for (let row = 0; row < size; row++) {
          if (this.#getPriority(row) >= stage.priority) continue;
          bounds[row] *= weight;
          for (let k = 0; k < inputCount; k++) gains[row * inputCount + k] *= weight;
        }
        if (pass === 0) this.#solveOnce(reference, rowCount);
      }
      // Weights leave a small violation of the secured rows, which the projection onto them removes.
      copyVector(solution, this.#point);
      this.#loadBounds(this.#secured);
      this.#solveOnce(this.#point, rowCount);
    }
    for (let row = 0; row < size; row++) {
      let achieved = -INPUT_TOLERANCE;
      for (let k = 0; k < inputCount; k++) achieved += gains[row * inputCount + k] * solution[k];
      const bound = isFeasible ? this.#demanded[row] : Math.min(this.#demanded[row], achieved);
      this.#secured[row] = Math.max(this.#secured[row], bound);
    }
  }

  /** Makes the solver's active set the rows that bind the solution or are violated by it. */
  #reportViolatedRows(): void {
    const { solver, barriers } = this.#rows;
    const { gains, bounds, solution } = solver;
    solver.activeCount = 0;
    for (let row = 0; row < barriers.table.size; row++) {
      let slack = -bounds[row];
      for (let k = 0; k < solution.length; k++) slack += gains[row * solution.length + k] * solution[k];
      if (!(slack > 1e-6)) solver.active[solver.activeCount++] = row;
    }
  }

  #loadBounds(bounds: Float64Array): void {
    for (let row = 0; row < this.#rows.barriers.table.size; row++) this.#rows.solver.bounds[row] = bounds[row];
  }

  #getPriority(row: number): number {
    return this.#rows.barriers.table.at(row).priority ?? PRIORITY.static;
  }

  #solveOnce(reference: Float64Array, rowCount: number): boolean {
    const { solver } = this.#rows;
    return this.#ackermann
      ? this.#ackermann.solve(solver, rowCount, reference)
      : solver.solve(reference, rowCount) === "optimal";
  }
}
