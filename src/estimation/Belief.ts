import type { Model } from "../model/Model.ts";

/** A Gaussian over the model's state, at one time. */
export class Belief {
  /** s. */
  time = 0;
  /** s. The stamp of the newest measurement behind it. */
  lastMeasurement = 0;
  readonly mean: Float64Array;
  /** Row-major. */
  readonly covariance: Float64Array;

  constructor(readonly size: number) {
    this.mean = new Float64Array(size);
    this.covariance = new Float64Array(size * size);
  }

  static initial(model: Model): Belief {
    const belief = new Belief(model.size);
    belief.mean.set(model.initialState);
    model.initialVariance.forEach((variance, i) => (belief.covariance[i * model.size + i] = variance));
    return belief;
  }

  copyFrom(other: Belief): void {
    this.time = other.time;
    this.lastMeasurement = other.lastMeasurement;
    for (let i = 0; i < other.mean.length; i++) this.mean[i] = other.mean[i];
    this.covariance.set(other.covariance);
  }
}
