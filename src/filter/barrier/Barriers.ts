import { deviationsFor } from "../../estimation/normal.ts";
import type { CompiledLoop } from "../../expression/compile.ts";
import { MAX_RELATIVE_DEGREE } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import type { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { type Method, getRiskBudget } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import { compileBarrierKernel, SCALARS, STOP } from "./barrierKernel.ts";
import type { BrakingAuthority } from "./BrakingAuthority.ts";

/** The barrier of each constraint in a table, at one belief. */
export class Barriers {
  table: ConstraintTable;
  /** c(μ). */
  values = new Float64Array(0);
  /** σ. */
  deviations = new Float64Array(0);
  /** MAX_RELATIVE_DEGREE for each row: ḣ, ḧ, … up to its relative degree, the last at zero input. */
  rates = new Float64Array(0);
  /** For each row, the last rate's gradient in the input. */
  gains = new Float64Array(0);
  /** Laid out by STOP, for each row of degree 2 on the position, if braking is planned. */
  stops = new Float64Array(0);
  degrees = new Uint8Array(0);
  /** For each row, 1 if it is a static constraint on the position. */
  isFixed = new Uint8Array(0);
  /** Laid out by SCALARS. */
  readonly scalars = new Float64Array(SCALARS.size);

  readonly #model: Model;
  readonly #method: Method;
  readonly #compiled = new Map<ConstraintForm, CompiledLoop>();
  /** For each batch of the table. */
  readonly #kernels: CompiledLoop[] = [];
  #revision = 0;
  readonly #time = new Float64Array(1);
  readonly #zeroInverseDeceleration: Float64Array;
  #blindTime = NaN;

  /** Compiles the kernels of `table` now, and that of any other form on first use. */
  constructor(model: Model, table: ConstraintTable, method: Method) {
    this.#model = model;
    this.#method = method;
    this.#zeroInverseDeceleration = new Float64Array(model.input.length);
    this.table = table;
    this.#bindTable(table);
  }

  configure(settings: SafetySettings): void {
    this.scalars[SCALARS.kappa] = deviationsFor(getRiskBudget(settings));
    this.scalars[SCALARS.gain] = settings.gain;
    this.#blindTime = settings.blind_time;
  }

  evaluate(
    table: ConstraintTable,
    predicted: PredictedState,
    covariance: Float64Array,
    authority?: BrakingAuthority,
  ): Readonly<this> {
    if (table !== this.table || table.revision !== this.#revision) this.#bindTable(table);
    const { mean, input, belief } = predicted;
    const { values, deviations: sigmas, rates, gains, stops, scalars } = this;
    const time = this.#time;
    const remainingBlindTime = Math.max(0, belief.lastMeasurement + this.#blindTime - belief.time);
    time[0] = predicted.time;
    scalars[SCALARS.lead] = Math.max(0, predicted.time - belief.time) + remainingBlindTime;
    const braking = authority ? authority.inverseDeceleration : this.#zeroInverseDeceleration;
    const { batches, batchCount, geometry } = table;
    for (let i = 0; i < batchCount; i++) {
      const { from, to } = batches[i];
      const kernel = this.#kernels[i];
      kernel(from, to, mean, covariance, input, time, scalars, braking, geometry, values, sigmas, rates, gains, stops);
    }
    return this;
  }

  #bindTable(table: ConstraintTable): void {
    this.table = table;
    this.#revision = table.revision;
    if (this.values.length < table.size) this.#allocateRows(this.values.length === 0 ? table.size : 2 * table.size);
    for (let i = 0; i < table.batchCount; i++) {
      const { form, from, to } = table.batches[i];
      const kernel = this.#compiled.get(form) ?? compileBarrierKernel(this.#model, form, this.#method);
      this.#compiled.set(form, kernel);
      this.#kernels[i] = kernel;
      this.degrees.fill(form.degree, from, to);
    }
    for (let row = 0; row < table.size; row++) {
      const { isFixed, form } = table.at(row);
      this.isFixed[row] = isFixed && form.isOnPosition ? 1 : 0;
    }
  }

  #allocateRows(rows: number): void {
    this.values = new Float64Array(rows);
    this.deviations = new Float64Array(rows);
    this.rates = new Float64Array(rows * MAX_RELATIVE_DEGREE);
    this.gains = new Float64Array(rows * this.#model.input.length);
    this.stops = new Float64Array(rows * (STOP.gains + this.#model.input.length));
    this.degrees = new Uint8Array(rows);
    this.isFixed = new Uint8Array(rows);
  }
}
