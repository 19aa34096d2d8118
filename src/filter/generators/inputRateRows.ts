import type { Model } from "../../model/Model.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";
import type { PredictedState } from "../DelayCompensator.ts";

/** Scales a row that represents an actuator limit, so that in a conflict the constraints are relaxed instead. */
export const HARD_ROW_SCALE = 100;
/** s. */
const RATE_HORIZON = 0.2;

/**
 * Appends two rows per input that bound its magnitude to what its rate limit reaches within RATE_HORIZON. Without them
 * a correction would rely on a turn rate that takes seconds to reach. Returns the new row count.
 */
export function addInputRateRows(model: Model, { ramp }: PredictedState, solver: QpSolver, rowCount: number): number {
  const { gains, bounds } = solver;
  const inputCount = ramp.length;
  for (let i = 0; i < 2 * inputCount; i++) {
    const k = i >> 1;
    const sign = i % 2 === 0 ? 1 : -1;
    for (let j = 0; j < inputCount; j++) gains[(rowCount + i) * inputCount + j] = j === k ? -sign * HARD_ROW_SCALE : 0;
    bounds[rowCount + i] = -HARD_ROW_SCALE * (Math.max(0, sign * ramp[k]) + RATE_HORIZON * model.inputRate[k]);
  }
  return rowCount + 2 * inputCount;
}
