import type { Model } from "../model/Model.ts";
import type { Sensor } from "../model/Sensor.ts";
import { numericJacobian } from "./numericJacobian.ts";

/** Covers the error itself as one deviation, twice over. */
const HEADROOM = 4;
/** A value whose slopes are smaller than this says nothing of the states. */
const MIN_SLOPE = 1e-3;

interface Residual {
  sensor: Sensor;
  /** Where the belief stands, and under which input. */
  mean: Float64Array;
  input: Float64Array;
  /** How far each value is from the expected one, and how fast it is moving away. NaN or absent: not at all. */
  offset: ArrayLike<number>;
  drift?: ArrayLike<number>;
}

/**
 * What to add to each state's variance, so that a belief that has proved wrong can follow its sensor again.
 * An offset is attributed to the states that the sensor measures, and a drift to the states that move those. So a jump in
 * position leaves the velocity unchanged, and a wrong velocity is corrected in one step.
 */
export function computeWidening(model: Model, { sensor, mean, input, offset, drift = [] }: Residual): number[] {
  const slopesAt = (state: Float64Array): Float64Array[] => {
    const slopes = new Float64Array(sensor.size * model.size);
    sensor.linearize(state, new Float64Array(sensor.size), slopes);
    return sensor.formulas.map((_, i) => slopes.subarray(i * model.size, (i + 1) * model.size));
  };
  const valueRatesAt = (state: Float64Array): number[] => {
    const rates = new Float64Array(model.size);
    model.computeRates(state, input, rates);
    return slopesAt(state).map((row) => row.slice(0, model.plantSize).reduce((sum, h, j) => sum + h * rates[j], 0));
  };

  const added = model.stateNames.map(() => 0);
  const attributeError = (slopes: number[], error: number): void => {
    const length = Math.hypot(...slopes);
    if (!(length > MIN_SLOPE && Number.isFinite(error))) return;
    slopes.forEach((slope, j) => (added[j] += HEADROOM * ((error * slope) / length ** 2) ** 2));
  };
  // A sensor's bias is bounded by its settings, so no error is attributed to it.
  for (const [i, row] of slopesAt(mean).entries()) attributeError([...row.subarray(0, model.plantSize)], offset[i]);
  for (const [i, row] of numericJacobian(valueRatesAt, mean).entries()) attributeError(row, drift[i]);
  return added.map((variance, j) => (model.isAngle[j] ? Math.min(variance, Math.PI ** 2) : variance));
}
