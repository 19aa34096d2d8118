import type { Model } from "../model/Model.ts";
import type { Belief } from "./Belief.ts";
import type { SensorMonitor } from "./SensorMonitor.ts";

/** A sensor counts while its last fused reading is within this many s, plus periods, of the newest of any sensor. */
const ACTIVE = { duration: 1, periodCount: 3 };

interface SensorErrors {
  readonly monitor: SensorMonitor;
  readonly repeats: { readonly unconfirmed: Float64Array };
}

/**
 * Adds to a published belief the errors that the EKF wrongly averages out. The gain is unchanged.
 *
 * Each measured value has a persistent error, which enters the states by that value's share of the information on
 * them. So a coarse sensor adds little beside a precise one. An overconfident belief is scaled as a whole.
 */
export class CovarianceInflation {
  readonly #model: Model;
  readonly #errors: readonly SensorErrors[];
  /** For each sensor: its Jacobian, and the information rate of each value, which is 0 while it is inactive. */
  readonly #jacobians: Float64Array[];
  readonly #weights: Float64Array[];
  /** The diagonal of the information rate of all sensors. */
  readonly #information: Float64Array;
  readonly #gain: Float64Array;
  readonly #values: Float64Array;

  constructor(model: Model, errors: readonly SensorErrors[]) {
    this.#model = model;
    this.#errors = errors;
    this.#jacobians = model.sensors.map(({ size }) => new Float64Array(size * model.size));
    this.#weights = model.sensors.map(({ size }) => new Float64Array(size));
    this.#information = new Float64Array(model.plantSize);
    this.#gain = new Float64Array(model.plantSize);
    this.#values = new Float64Array(Math.max(0, ...model.sensors.map(({ size }) => size)));
  }

  /** It allocates nothing. */
  inflate(belief: Belief): void {
    const { covariance } = belief;
    let scale = 1;
    for (let s = 0; s < this.#errors.length; s++) {
      this.#linearize(s, belief);
      const { monitor } = this.#errors[s];
      if (monitor.isOverconfident && this.#weights[s].some(Boolean)) scale = Math.max(scale, monitor.recentNis);
    }
    for (let i = 0; i < covariance.length && scale > 1; i++) covariance[i] *= scale;
    for (let s = 0; s < this.#errors.length; s++)
      for (let value = 0; value < this.#weights[s].length; value++) this.#addError(s, value, belief);
  }

  #linearize(index: number, { mean, lastMeasurement, size }: Belief): void {
    const sensor = this.#model.sensors[index];
    const { monitor } = this.#errors[index];
    const information = this.#information;
    const jacobian = this.#jacobians[index];
    const isActive = lastMeasurement - monitor.lastFusedTime < ACTIVE.duration + ACTIVE.periodCount / sensor.rate;
    sensor.linearize(mean, this.#values, jacobian);
    for (let j = 0; j < information.length && index === 0; j++) information[j] = 0;
    for (let value = 0; value < sensor.size; value++) {
      const weight = (this.#weights[index][value] = isActive ? sensor.rate / monitor.variances[value] : 0);
      for (let j = 0; j < information.length; j++) information[j] += weight * jacobian[value * size + j] ** 2 || 0;
    }
  }

  #addError(index: number, value: number, { covariance, size }: Belief): void {
    const { monitor, repeats } = this.#errors[index];
    const correlated = this.#model.sensors[index].hasBias ? 0 : monitor.correlatedVariances[value];
    const variance = correlated + repeats.unconfirmed[value] ** 2;
    const weight = this.#weights[index][value];
    const jacobian = this.#jacobians[index];
    const gain = this.#gain;
    let ownInformation = 0;
    for (let j = 0; j < gain.length; j++) ownInformation += weight * jacobian[value * size + j] ** 2;
    if (!(variance > 0 && ownInformation > 0 && ownInformation < Infinity)) return;
    for (let j = 0; j < gain.length; j++)
      gain[j] = (weight * jacobian[value * size + j]) / Math.max(this.#information[j], ownInformation);
    for (let i = 0; i < gain.length; i++) {
      for (let j = 0; j < gain.length && gain[i] !== 0; j++) covariance[i * size + j] += variance * (gain[i] * gain[j]);
    }
  }
}
