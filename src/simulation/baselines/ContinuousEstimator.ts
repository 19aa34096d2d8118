import { Belief } from "../../estimation/Belief.ts";
import { Ekf } from "../../estimation/Ekf.ts";
import type { Model } from "../../model/Model.ts";
import type { SimulatedMeasurement } from "../world/SimulatedSensor.ts";

/**
 * A Kalman–Bucy filter for sensors that are not continuous. Between real measurements it is fed the most likely
 * observation, which leaves the mean alone but shrinks the covariance as a sensor of noise density R/rate would.
 */
export class ContinuousEstimator {
  readonly belief: Belief;
  readonly #model: Model;
  readonly #ekf: Ekf;
  /** For each sensor: room for its made-up observation, and the time up to which it has been heard. */
  readonly #feeds: { values: Float64Array; variances: Float64Array; heardUntil: number }[];

  constructor(model: Model) {
    this.belief = Belief.initial(model);
    this.#model = model;
    this.#ekf = new Ekf(model);
    this.#feeds = model.sensors.map(({ size }) => ({
      values: new Float64Array(size),
      variances: new Float64Array(size),
      heardUntil: 0,
    }));
  }

  restart(belief: Belief): void {
    this.belief.copyFrom(belief);
    for (const feed of this.#feeds) feed.heardUntil = belief.time;
  }

  /** `input` has driven the robot since the last call of either method. */
  measure({ sensor, stamp, values, variances }: SimulatedMeasurement, input: Float64Array): void {
    this.#ekf.predict(this.belief, input, stamp - this.belief.time);
    this.#ekf.update(this.belief, sensor, values, { variances });
    this.#feeds[sensor].heardUntil = stamp;
  }

  advance(time: number, input: Float64Array): void {
    const { belief } = this;
    this.#ekf.predict(belief, input, time - belief.time);
    this.#model.sensors.forEach((sensor, index) => {
      const feed = this.#feeds[index];
      const readings = (time - feed.heardUntil) * sensor.rate;
      if (readings <= 0) return;
      sensor.observe(belief.mean, feed.values);
      for (let i = 0; i < sensor.size; i++) feed.variances[i] = sensor.variance[i] / readings;
      this.#ekf.update(belief, index, feed.values, { variances: feed.variances });
      feed.heardUntil = time;
    });
  }
}
