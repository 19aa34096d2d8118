import type { Model } from "../model/Model.ts";
import { wrapAngle } from "../model/numbers.ts";
import { Belief } from "./Belief.ts";
import { UNMEASURED_VARIANCE } from "./covariance.ts";
import { type Propagator, createPropagator } from "./propagators.ts";

export interface UpdateOptions {
  /** One for each value. Default: the sensor's. */
  variances?: ArrayLike<number> | undefined;
  /** Row-major and positive definite, in place of `variances`. */
  covariance?: ArrayLike<number> | undefined;
  /** The Mahalanobis distance beyond which the measurement is refused. Default: none. */
  gate?: number | undefined;
}

const NO_OPTIONS: UpdateOptions = {};

/** The continuous-discrete extended Kalman filter: the maths alone, in place, with nothing allocated. */
export class Ekf {
  /** Of the last update: z − ℓ(μ), NaN for a value that was skipped. */
  readonly innovation: Float64Array;
  /** Of the last update: the squared Mahalanobis distance, and how many values it sums. */
  distanceSquared = NaN;
  degreesOfFreedom = 0;

  readonly #model: Model;
  readonly #propagate: Propagator;
  readonly #span = new Float64Array(2);
  readonly #posterior: Belief;
  // The measurement as independent rows: residual = slopes·(x − μ) + noise.
  readonly #slopes: Float64Array;
  readonly #residuals: Float64Array;
  readonly #variances: Float64Array;
  readonly #kept: Int32Array;
  readonly #factor: Float64Array;
  readonly #spread: Float64Array;
  readonly #gain: Float64Array;
  readonly #remainder: Float64Array;

  constructor(model: Model) {
    const n = model.size;
    const widest = Math.max(0, ...model.sensors.map((sensor) => sensor.size));
    this.#model = model;
    this.#propagate = createPropagator(model, "belief");
    this.#posterior = new Belief(n);
    this.innovation = new Float64Array(widest);
    this.#slopes = new Float64Array(widest * n);
    this.#residuals = new Float64Array(widest);
    this.#variances = new Float64Array(widest);
    this.#kept = new Int32Array(widest);
    this.#factor = new Float64Array(widest * widest);
    this.#spread = new Float64Array(n);
    this.#gain = new Float64Array(n);
    this.#remainder = new Float64Array(n);
  }

  /** μ̇ = f + gu and Σ̇ = AΣ + ΣAᵀ + Q. An input that is not known adds the model's `unknown_input_noise`. */
  predict(belief: Belief, input: Float64Array, seconds: number, inputKnown = true): void {
    this.#span[0] = seconds;
    this.#predict(belief, input, inputKnown);
  }

  /**
   * The Kalman update. Values that are not finite, or whose variance says that they are not measured, are skipped.
   * Returns false, and leaves the belief as it was, if the gate refuses the measurement or the result is not finite.
   */
  update(belief: Belief, sensor: number, values: ArrayLike<number>, options = NO_OPTIONS): boolean {
    this.#linearize(belief, sensor, values, options);
    if (options.covariance !== undefined) this.#decorrelate(options.covariance, this.#model.sensors[sensor].size);
    this.#posterior.copyFrom(belief);
    this.distanceSquared = 0;
    for (let row = 0; row < this.degreesOfFreedom; row++) this.#fuseRow(row, belief.mean);
    if (!Number.isFinite(this.distanceSquared)) return false;
    if (options.gate !== undefined && this.distanceSquared > options.gate * options.gate) return false;
    belief.copyFrom(this.#posterior);
    this.#wrapAngles(belief.mean);
    return true;
  }

  #predict(belief: Belief, input: Float64Array, inputKnown: boolean): void {
    if (!(this.#span[0] > 0)) return;
    this.#span[1] = inputKnown ? 0 : 1;
    this.#propagate(belief.mean, belief.covariance, input, this.#span);
    belief.time += this.#span[0];
    this.#wrapAngles(belief.mean);
  }

  #wrapAngles(mean: Float64Array): void {
    const { isAngle } = this.#model;
    for (let i = 0; i < isAngle.length; i++) if (isAngle[i]) mean[i] = wrapAngle(mean[i]);
  }

  #linearize(belief: Belief, index: number, values: ArrayLike<number>, options: UpdateOptions): void {
    const sensor = this.#model.sensors[index];
    const { covariance, variances = sensor.variance } = options;
    const { innovation } = this;
    const n = belief.size;
    sensor.linearize(belief.mean, innovation, this.#slopes);
    let rows = 0;
    for (let i = 0; i < sensor.size; i++) {
      const variance = covariance === undefined ? variances[i] : covariance[i * sensor.size + i];
      if (!(Number.isFinite(values[i]) && variance < UNMEASURED_VARIANCE)) {
        innovation[i] = NaN;
        continue;
      }
      // Two statements: as one choice, V8 would box every difference where it does not inline the call.
      innovation[i] = values[i] - innovation[i];
      if (sensor.isAngle[i]) innovation[i] = wrapAngle(innovation[i]);
      if (rows < i) this.#slopes.copyWithin(rows * n, i * n, (i + 1) * n);
      this.#residuals[rows] = innovation[i];
      this.#variances[rows] = variance;
      this.#kept[rows++] = i;
    }
    this.degreesOfFreedom = rows;
  }

  /** With R = LDLᵀ, multiplying the rows by L⁻¹ leaves them independent, with the variances D. */
  #decorrelate(covariance: ArrayLike<number>, size: number): void {
    const n = this.#model.size;
    const lower = this.#factor;
    const variances = this.#variances;
    for (let i = 1; i < this.degreesOfFreedom; i++) {
      for (let j = 0; j < i; j++) {
        let entry = covariance[this.#kept[i] * size + this.#kept[j]];
        for (let k = 0; k < j; k++) entry -= lower[i * size + k] * lower[j * size + k] * variances[k];
        const share = (lower[i * size + j] = variances[j] > 0 ? entry / variances[j] : 0);
        variances[i] = Math.max(0, variances[i] - share * entry);
        this.#residuals[i] -= share * this.#residuals[j];
        for (let k = 0; k < n; k++) this.#slopes[i * n + k] -= share * this.#slopes[j * n + k];
      }
    }
  }

  /** One scalar update in Joseph's form, Σ ← (I − kh)Σ(I − kh)ᵀ + krkᵀ, which rounding cannot make indefinite. */
  #fuseRow(row: number, priorMean: Float64Array): void {
    const { mean, covariance, size: n } = this.#posterior;
    const slopes = this.#slopes;
    const spread = this.#spread;
    const gain = this.#gain;
    const remainder = this.#remainder;
    const noise = this.#variances[row];

    let residual = this.#residuals[row];
    for (let i = 0; i < n; i++) spread[i] = remainder[i] = 0;
    for (let j = 0; j < n; j++) {
      const slope = slopes[row * n + j];
      if (slope === 0) continue;
      residual -= slope * (mean[j] - priorMean[j]);
      for (let i = 0; i < n; i++) spread[i] += covariance[j * n + i] * slope;
    }
    let total = noise;
    for (let j = 0; j < n; j++) total += slopes[row * n + j] * spread[j];
    this.distanceSquared += (residual * residual) / total;

    // The other gains stay zero (Schmidt's filter): a learnt scale would take up every error in the model's response.
    for (let i = 0; i < this.#model.estimatedSize; i++) {
      gain[i] = spread[i] / total;
      mean[i] += gain[i] * residual;
    }
    for (let j = 0; j < n; j++) {
      const slope = slopes[row * n + j];
      if (slope === 0) continue;
      for (let i = 0; i < n; i++) remainder[i] += (covariance[i * n + j] - gain[i] * spread[j]) * slope;
    }
    for (let i = 0; i < n; i++) {
      const k = gain[i];
      if (k === 0) continue;
      const correction = noise * k - remainder[i];
      for (let j = i; j < n; j++) {
        covariance[j * n + i] = covariance[i * n + j] = covariance[i * n + j] - k * spread[j] + correction * gain[j];
      }
    }
  }
}
