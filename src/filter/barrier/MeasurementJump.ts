import { Belief } from "../../estimation/Belief.ts";
import { Ekf } from "../../estimation/Ekf.ts";
import type { Model } from "../../model/Model.ts";
import { Clearances } from "../../safeSet/Clearances.ts";
import type { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import { tail } from "../../estimation/normal.ts";

/**
 * The jump of each barrier at the next measurement: h⁺ = h⁻ + ξ + noise of deviation s, with ξ = κ(σ⁻ − σ⁺) and s² =
 * (σ⁻)² − (σ⁺)². All sensors are assumed to report simultaneously.
 */
export class MeasurementJump {
  readonly #model: Model;
  readonly #ekf: Ekf;
  readonly #belief: Belief;
  readonly #prior: Clearances;
  readonly #posterior: Clearances;
  readonly #expected: Float64Array[];
  readonly #period: number;

  constructor(model: Model) {
    this.#model = model;
    this.#ekf = new Ekf(model);
    this.#belief = new Belief(model.size);
    this.#prior = new Clearances();
    this.#posterior = new Clearances();
    this.#expected = model.sensors.map((sensor) => new Float64Array(sensor.size));
    this.#period = model.sensors.length > 0 ? 1 / Math.max(...model.sensors.map(({ rate }) => rate)) : 0;
  }

  /** Predicts the belief to its next measurement, and fuses the expected value. */
  predictUpdate(table: ConstraintTable, belief: Belief, input: Float64Array): void {
    const next = this.#belief;
    next.copyFrom(belief);
    this.#ekf.predict(next, input, belief.lastMeasurement + this.#period - belief.time);
    this.#prior.evaluate(table, next);
    for (let i = 0; i < this.#expected.length; i++) {
      this.#model.sensors[i].observe(next.mean, this.#expected[i]);
      this.#ekf.update(next, i, this.#expected[i]);
    }
    this.#posterior.evaluate(table, next);
  }

  /** ξ. */
  getMeanJump(row: number, kappa: number): number {
    return kappa * (this.#prior.deviations[row] - this.#posterior.deviations[row]);
  }

  /** s. */
  getJumpDeviation(row: number): number {
    return Math.sqrt(Math.max(0, this.#prior.deviations[row] ** 2 - this.#posterior.deviations[row] ** 2));
  }

  /** Theorem 2: a belief with h⁻ ≥ 0 has h⁺ < 0 with at most this probability. */
  computeExitBound(row: number, kappa: number): number {
    return this.getJumpDeviation(row) > 0 ? tail(this.getMeanJump(row, kappa) / this.getJumpDeviation(row)) : 0;
  }

  /** Theorem 3: the γ for which h⁻ ≥ γ brings that probability down to ε. `epsilonKappa` is Φ⁻¹(1 − ε). */
  computeJumpMargin(row: number, kappa: number, epsilonKappa: number): number {
    return Math.max(0, epsilonKappa * this.getJumpDeviation(row) - this.getMeanJump(row, kappa));
  }
}
