import type { Model } from "../../model/Model.ts";
import type { QpSolver } from "../../optimize/qp/QpSolver.ts";

/** An input is weak if its effect on a row is less than this fraction of the strongest input's. */
const WEAK_FRACTION = 0.15;

/**
 * When no input satisfies every row, the solver saturates each input that helps at all. A weak gain whose sign is
 * mostly noise would throw its input from limit to limit for next to nothing, so the row takes it at the reference.
 */
export function dropWeakGains(model: Model, { gains, bounds }: QpSolver, row: number, reference: Float64Array): void {
  const { inputMin, inputMax } = model;
  const at = row * reference.length;
  let maxEffect = 0;
  for (let k = 0; k < reference.length; k++) {
    const effect = Math.abs(gains[at + k]) * (inputMax[k] - inputMin[k]);
    if (effect > maxEffect && effect < Infinity) maxEffect = effect;
  }
  for (let k = 0; k < reference.length; k++) {
    if (!(Math.abs(gains[at + k]) * (inputMax[k] - inputMin[k]) < WEAK_FRACTION * maxEffect)) continue;
    bounds[row] -= gains[at + k] * Math.min(Math.max(reference[k], inputMin[k]), inputMax[k]);
    gains[at + k] = 0;
  }
}
