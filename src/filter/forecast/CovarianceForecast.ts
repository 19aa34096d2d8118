import { Belief } from "../../estimation/Belief.ts";
import { Ekf } from "../../estimation/Ekf.ts";
import { dependsOn } from "../../expression/Graph.ts";
import type { Model } from "../../model/Model.ts";

/** s. The measurements of a faster sensor within one step are fused as one, with their combined information. */
const MAX_STEP = 0.1;
/** s. The minimum duration of a cycle. */
const MIN_CYCLE = 1;
/** s. A sensor with a longer period does not determine the duration of a cycle. */
const MAX_CYCLE = 10;

/**
 * The covariance of a stationary robot whose sensors report at their stated rates. It advances in cycles that end just
 * before a measurement of the slowest sensor, when the covariance peaks.
 */
export class CovarianceForecast {
  /** s. */
  readonly cycleDuration: number;
  /** At the end of the last cycle. */
  readonly peakCovariance: Float64Array;
  /** Per cycle. */
  readonly stepCount: number;
  /** Before the measurements of the last step, and after them. */
  readonly predicted: Float64Array;
  readonly covariance: Float64Array;

  readonly #model: Model;
  readonly #ekf: Ekf;
  readonly #belief: Belief;
  readonly #mean: Float64Array;
  readonly #input: Float64Array;
  /** The velocity states that are measured with a scale error. They are zeroed, as the robot is stationary. */
  readonly #scaledSpeeds: number[];
  /** `pendingCount` is the number of measurements not yet fused, and grows by `perStep`. */
  readonly #sensors: { perStep: number; pendingCount: number; values: Float64Array; variances: Float64Array }[];

  /** `rateFactor` multiplies the rate of every sensor. */
  constructor(model: Model, { maxStep = MAX_STEP, rateFactor = 1 } = {}) {
    const periods = model.sensors.map(({ rate }) => 1 / (rate * rateFactor)).filter((period) => period <= MAX_CYCLE);
    const period = Math.max(MAX_STEP, ...periods);
    const periodsPerCycle = Math.ceil(MIN_CYCLE / period);
    this.cycleDuration = periodsPerCycle * period;
    this.peakCovariance = new Float64Array(model.size ** 2);
    this.#model = model;
    this.#ekf = new Ekf(model);
    this.#belief = new Belief(model.size);
    this.predicted = this.peakCovariance.slice();
    this.covariance = this.#belief.covariance;
    this.#mean = new Float64Array(model.size);
    this.#input = new Float64Array(model.inputNames.length);
    this.stepCount = periodsPerCycle * Math.ceil(period / maxStep);
    const scaled = model.sensors.flatMap(({ hasScaleError, formulas }) => (hasScaleError ? formulas : []));
    this.#scaledSpeeds = model.state.flatMap((state, i) =>
      dependsOn(scaled, [state]) && !dependsOn(model.position, [state]) && !model.isAngle[i] ? i : [],
    );
    this.#sensors = model.sensors.map(({ rate, size }) => ({
      perStep: (rate * rateFactor * this.cycleDuration) / this.stepCount,
      pendingCount: 0,
      values: new Float64Array(size),
      variances: new Float64Array(size),
    }));
  }

  start(belief: Belief): void {
    this.#belief.copyFrom(belief);
    this.#mean.set(belief.mean);
    for (const state of this.#scaledSpeeds) this.#mean[state] = 0;
    this.peakCovariance.set(belief.covariance);
    for (const [index, sensor] of this.#sensors.entries()) {
      sensor.pendingCount = 0;
      // Σ does not depend on the measured values, and these leave the mean unchanged.
      this.#model.sensors[index].observe(this.#mean, sensor.values);
    }
  }

  /** Fuses one measurement of each periodic sensor, as happens before a robot first moves. */
  fuseAllSensors(): void {
    this.#sensors.forEach(({ values }, index) => {
      if (this.#model.sensors[index].rate * MAX_CYCLE >= 1) this.#ekf.update(this.#belief, index, values);
    });
  }

  /** Yields after each step. */
  *runCycle(): Generator<void, void> {
    for (let step = 1; step <= this.stepCount; step++) {
      this.#ekf.predict(this.#belief, this.#input, this.cycleDuration / this.stepCount);
      this.#belief.mean.set(this.#mean);
      this.predicted.set(this.covariance);
      this.#fuseSensors("fast");
      if (step === this.stepCount) this.peakCovariance.set(this.#belief.covariance);
      this.#fuseSensors("slow");
      yield;
    }
  }

  #fuseSensors(group: "fast" | "slow"): void {
    for (let index = 0; index < this.#sensors.length; index++) {
      const sensor = this.#sensors[index];
      if (sensor.perStep > 1 !== (group === "fast")) continue;
      sensor.pendingCount += sensor.perStep;
      const count = group === "fast" ? sensor.pendingCount : Math.floor(sensor.pendingCount + 1e-9);
      if (count === 0) continue;
      sensor.pendingCount -= count;
      const { variance } = this.#model.sensors[index];
      for (let i = 0; i < variance.length; i++) sensor.variances[i] = variance[i] / count;
      this.#ekf.update(this.#belief, index, sensor.values, sensor);
    }
  }
}
