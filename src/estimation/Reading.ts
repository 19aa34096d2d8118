import type { Sensor } from "../model/Sensor.ts";
import { type CovarianceCheck, UNMEASURED_VARIANCE } from "./covariance.ts";
import type { UpdateOptions } from "./Ekf.ts";
import type { Measurement } from "./specs.ts";

/** No position, speed or angle is this large, and its square would swamp every other digit of a covariance. */
export const MAX_VALUE = 1e9;
const MIN_VARIANCE = 1e-18;

/** A checked copy of a measurement, with its noise filled in, in the form that `Ekf.update` takes. */
export class Reading implements UpdateOptions {
  /** NaN where nothing was measured. */
  readonly values: Float64Array;
  readonly variances: Float64Array;
  /** Only where the values' errors are correlated. */
  covariance: Float64Array | undefined;
  gate = Infinity;
  /** How many values were measured. */
  count = 0;
  /** Set once the reading is trusted over the belief: what to add to each variance if the gate would refuse it. */
  widening: readonly number[] | undefined;
  /** Set once the reading has revealed a gust: the error that the belief must allow for after it. */
  gust: Float64Array | undefined;

  readonly #matrix: Float64Array;

  /** `widest` is the size of the largest sensor. */
  constructor(widest: number) {
    this.values = new Float64Array(widest);
    this.variances = new Float64Array(widest);
    this.#matrix = new Float64Array(widest * widest);
  }

  /** Returns what makes the measurement unusable, if anything does. */
  load({ values, variances, covariance }: Measurement, sensor: Sensor, check: CovarianceCheck): string | undefined {
    const { size } = sensor;
    if (values.length !== size) return `it has ${values.length} values, and \`measures\` has ${size}`;
    if (variances && variances.length !== size) return `it has ${variances.length} variances for ${size} values`;
    if (covariance && covariance.length !== size * size) return `its covariance is not ${size} by ${size}`;

    this.count = 0;
    this.covariance = this.widening = this.gust = undefined;
    for (let i = 0; i < size; i++) {
      const given = covariance ? covariance[i * size + i] : variances ? variances[i] : 0;
      const isMeasured = !Number.isNaN(values[i]) && !(given >= UNMEASURED_VARIANCE);
      if (isMeasured && !(Math.abs(values[i]) <= MAX_VALUE)) return `it holds the value ${values[i]}`;
      if (isMeasured && !(given >= 0)) return `it holds the variance ${given}`;
      this.values[i] = isMeasured ? values[i] : NaN;
      this.variances[i] = isMeasured && given > 0 ? Math.max(given, MIN_VARIANCE) : sensor.variance[i];
      if (isMeasured) this.count++;
    }
    if (this.count === 0) return "none of its values is a number with a finite variance";
    return covariance && this.#loadCorrelations(covariance, size, check);
  }

  #loadCorrelations(given: ArrayLike<number>, size: number, check: CovarianceCheck): string | undefined {
    const matrix = this.#matrix;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const isUsed = !Number.isNaN(this.values[i] + this.values[j]);
        matrix[i * size + j] = i === j ? this.variances[i] : isUsed ? given[i * size + j] : 0;
        if (i !== j && matrix[i * size + j] !== 0) this.covariance = matrix;
      }
    }
    const fault = this.covariance && check.fault(matrix);
    return fault && `its covariance ${fault}`;
  }
}
