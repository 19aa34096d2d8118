import { tail } from "../estimation/normal.ts";
import { type CompiledLoop, compileLoop } from "../expression/compile.ts";
import { type ConstraintForm, GEOMETRY } from "./ConstraintForm.ts";
import { ConstraintTable } from "./ConstraintTable.ts";

const ARRAYS = ["state", "covariance", "time", "geometry", "values", "deviations"];
const STRIDES = { geometry: GEOMETRY.stride, values: 1, deviations: 1 };
/** In standard deviations. Beyond it a risk is below 1e-18, and not worth computing. */
export const NEGLIGIBLE_DEVIATIONS = 9;
const kernels = new WeakMap<ConstraintForm, CompiledLoop>();

/** A Gaussian over the state. Moving obstacles are taken at its time. */
export interface StateEstimate {
  time: number;
  mean: Float64Array;
  covariance: Float64Array;
}

export interface Assessment {
  /** The minimum of the paper's h = c(μ) − κσ. */
  margin: number;
  /** The sum of the constraints' risks, which bounds the probability of being outside. */
  risk: number;
  /** The maximum risk of any one constraint. */
  worstRisk: number;
  /** The name of the constraint that has the minimum margin. */
  nearest: string | undefined;
}

/** c(μ) and σ of each constraint of a table, at the robot's true position. A union counts as its best member. */
export class Clearances {
  values = new Float64Array(0);
  deviations = new Float64Array(0);
  /** The result of the last `computeMargin`, and the name of the constraint that has it. */
  margin = Infinity;
  nearestName: string | undefined;
  #margins = new Float64Array(0);
  #table = new ConstraintTable();
  readonly #time = new Float64Array(1);

  evaluate(table: ConstraintTable, { time, mean, covariance }: StateEstimate): this {
    if (this.values.length < table.size) {
      this.values = new Float64Array(2 * table.size);
      this.deviations = new Float64Array(2 * table.size);
      this.#margins = new Float64Array(2 * table.size);
    }
    this.#table = table;
    this.#time[0] = time;
    for (let i = 0; i < table.batchCount; i++) {
      const { form, from, to } = table.batches[i];
      const kernel = kernels.get(form) ?? compileKernel(form);
      kernel(from, to, mean, covariance, this.#time, table.geometry, this.values, this.deviations);
    }
    return this;
  }

  /** The minimum of c(μ) − κσ. */
  computeMargin(kappa: number): number {
    const table = this.#table;
    const margins = this.#margins;
    for (let row = 0; row < table.size; row++) {
      const margin = this.values[row] - kappa * this.deviations[row];
      margins[row] = Number.isNaN(margin) ? -Infinity : margin;
    }
    let nearestRow = -1;
    for (let group = 0; group < table.groupCount; group++) {
      const row = table.findDecidingRow(group, margins);
      if (nearestRow < 0 || margins[row] < margins[nearestRow]) nearestRow = row;
    }
    this.nearestName = nearestRow < 0 ? undefined : table.at(nearestRow).name;
    return (this.margin = nearestRow < 0 ? Infinity : margins[nearestRow]);
  }

  /** Adds the risks and the last computed margin to `total`. */
  addToAssessment(total: Assessment): void {
    let [risk, worstRisk] = this.#sumRisks(0, this.#table.requiredCount);
    for (const members of this.#table.unions) {
      const risks = members.map(({ from, to }) => this.#sumRisks(from, to));
      risk += Math.min(...risks.map(([sum]) => sum));
      worstRisk = Math.max(worstRisk, Math.min(...risks.map(([, worst]) => worst)));
    }
    if (this.margin < total.margin) total.nearest = this.nearestName;
    total.margin = Math.min(total.margin, this.margin);
    total.risk = Math.min(1, total.risk + risk);
    total.worstRisk = Math.max(total.worstRisk, worstRisk);
  }

  #sumRisks(from: number, to: number): [sum: number, worst: number] {
    const { values, deviations } = this;
    let sum = 0;
    let worst = 0;
    for (let row = from; row < to; row++) {
      if (values[row] >= NEGLIGIBLE_DEVIATIONS * deviations[row]) continue;
      const z = values[row] / deviations[row];
      const risk = Number.isNaN(z) ? 1 : tail(z);
      sum += risk;
      worst = Math.max(worst, risk);
    }
    return [sum, worst];
  }
}

function compileKernel(form: ConstraintForm): CompiledLoop {
  const deviation = form.buildDeviation(form.coordinates.clearance, form.buildCovariance("clearance"));
  const outputs = { values: [form.clearance], deviations: [deviation] };
  const kernel = compileLoop({ arrays: ARRAYS, outputs }, STRIDES);
  kernels.set(form, kernel);
  return kernel;
}
