import { limitTurn } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";
import { HARD_ROW_SCALE } from "./inputRateRows.ts";

/** The rows that a solve adds after the constraints' own. */
export const STEERING_ROWS = 2;
/** The weight of a squared constraint violation, relative to the deviation from the reference. */
const VIOLATION_WEIGHT = 1e6;

/**
 * Solves the QP for a car. Its input set, |ω|·radius ≤ |v|, is not convex, but that of each gear is. So each gear is
 * solved separately, and the solution of lower cost is used.
 */
export class AckermannQpSolver {
  readonly #model: Model;
  #cost = NaN;

  constructor(model: Model) {
    this.#model = model;
  }

  /** Writes `solver.solution`, and returns whether it satisfies the first `rowCount` rows. */
  solve(solver: QpSolver, rowCount: number, reference: Float64Array): boolean {
    const gear = reference[0] < 0 ? -1 : 1;
    const isFeasible = this.#solveForGear(gear, solver, rowCount, reference);
    const cost = this.#cost;
    if (isFeasible && cost < 1e-12) return true;
    const isOtherFeasible = this.#solveForGear(-gear, solver, rowCount, reference);
    return this.#cost < cost - 1e-12 ? isOtherFeasible : this.#solveForGear(gear, solver, rowCount, reference);
  }

  #solveForGear(gear: number, solver: QpSolver, rowCount: number, reference: Float64Array): boolean {
    const { turningRadius, inputWeights } = this.#model;
    const { gains, bounds, solution } = solver;
    // In reverse the guard point trails, and steering it clear would swing the rear in. So the curvature is fixed.
    const keepsCurvature = gear < 0 && reference[0] < 0;
    const curvature = keepsCurvature ? reference[1] / reference[0] : 0;
    for (let side = 0; side < STEERING_ROWS; side++) {
      const yawGain = HARD_ROW_SCALE * turningRadius * (2 * side - 1);
      gains[2 * (rowCount + side)] = keepsCurvature ? -yawGain * curvature : HARD_ROW_SCALE * gear;
      gains[2 * (rowCount + side) + 1] = yawGain;
      bounds[rowCount + side] = 0;
    }
    const isFeasible = solver.solve(reference, rowCount + STEERING_ROWS) === "optimal";
    limitTurn(this.#model, solution);

    let cost = 0;
    for (let k = 0; k < 2; k++) cost += inputWeights[k] * (solution[k] - reference[k]) ** 2;
    for (let row = 0; row < rowCount && !isFeasible; row++) {
      const violation = bounds[row] - gains[2 * row] * solution[0] - gains[2 * row + 1] * solution[1];
      if (violation > 0) cost += VIOLATION_WEIGHT * violation * violation;
    }
    this.#cost = cost;
    return isFeasible;
  }
}
