import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { jacobian, substitute } from "../../expression/calculus.ts";
import { compile, type Compiled } from "../../expression/compile.ts";
import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { createVectors, type Plan } from "./Plan.ts";
import { WorstCaseDisturbance } from "./WorstCaseDisturbance.ts";

/** Maximum Runge–Kutta step, in time constants of the fastest mode. The method is stable up to 2.5. */
const MAX_STEP_IN_TIME_CONSTANTS = 1.5;
const MAX_SUBSTEPS = 8;
/** Replaces the half range of an unbounded input. */
const UNBOUNDED_HALF_RANGE = 10;

/**
 * Integrates one stage of a plan by Kutta's third-order method, with the exact Jacobian of that step. A rate-limited
 * input becomes an additional state, and its rate becomes the plan's input.
 */
export class DiscreteDynamics {
  readonly size: number;
  readonly inputCount: number;
  /** The column count of a Jacobian: the states, then the inputs. */
  readonly width: number;
  /** For each input, the index of the state that holds its rate-limited value, or −1. */
  readonly rampStates: readonly number[];
  /** Sparsity pattern: for each state, the columns of the Jacobian that may be nonzero. */
  readonly pattern: readonly Int32Array[];
  /** The same pattern in compressed sparse column format. */
  readonly rowIndices: Int32Array;
  readonly columnStarts: Int32Array;
  /** The bounds of the plan's inputs, and half their range. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly inputScales: Float64Array;
  /** s. Over a longer stage the integration, or the open-loop robot, would diverge. */
  readonly maxStageDuration: number;
  /** 1/s. The growth rate of the most unstable mode at the initial state; 0 if there is none. */
  readonly instability: number;
  /** Excludes the worst-case disturbance, which `advance` adds. */
  readonly rates: Compiled;

  readonly #maxSubstep: number;
  readonly #linearize: Compiled;
  readonly #entries: { rows: Int32Array; columns: Int32Array; values: Float64Array };
  readonly #point: Float64Array;
  readonly #k: Float64Array[];
  readonly #pointJacobian: Float64Array;
  readonly #kJacobians: Float64Array[];
  /** The flat indices of `pattern` in a Jacobian. */
  readonly #indices: Int32Array;

  constructor(
    readonly model: Model,
    readonly disturbance = new WorstCaseDisturbance(model),
  ) {
    const { graph, inputRate, inputMin, inputMax } = model;
    const ramped = [...inputRate.keys()].filter((k) => Number.isFinite(inputRate[k]));
    const size = (this.size = model.size + ramped.length);
    const width = (this.width = size + (this.inputCount = model.input.length));
    this.rampStates = model.input.map((_, k) => (ramped.includes(k) ? model.size + ramped.indexOf(k) : -1));
    this.lower = inputMin.map((min, k) => (ramped.includes(k) ? -inputRate[k] : min));
    this.upper = inputMax.map((max, k) => (ramped.includes(k) ? inputRate[k] : max));
    this.inputScales = this.upper.map((max, k) => computeHalfRange(this.lower[k], max));

    const state = graph.vector("state", size);
    const rampInputs = ramped.map((k) => model.input[k]);
    const rates = [...substitute(graph, model.dynamics, rampInputs, state.slice(model.size)), ...rampInputs];
    const entries = jacobian(graph, rates, [...state, ...model.input]).flatMap((derivatives, row) =>
      derivatives.flatMap((partial, column) => (partial === graph.zero ? [] : { row, column, partial })),
    );
    const arrays = ["state", "input", "rates", "derivatives"];
    this.rates = compile({ arrays: arrays.slice(0, 3), outputs: { rates } });
    this.#linearize = compile({ arrays, outputs: { rates, derivatives: entries.map(({ partial }) => partial) } });
    this.#entries = {
      rows: Int32Array.from(entries, ({ row }) => row),
      columns: Int32Array.from(entries, ({ column }) => column),
      values: new Float64Array(entries.length),
    };
    this.pattern = state.map((_, row) => {
      const dependencies = new Set([row]);
      for (const column of dependencies)
        for (const entry of entries) if (entry.row === column) dependencies.add(entry.column);
      return Int32Array.from(dependencies).sort();
    });
    const byColumn = [...Array(width).keys()].map((column) =>
      [...state.keys()].filter((row) => this.pattern[row].includes(column)),
    );
    this.rowIndices = Int32Array.from(byColumn.flat());
    this.columnStarts = Int32Array.from({ length: width + 1 }, (_, column) => byColumn.slice(0, column).flat().length);
    this.#indices = Int32Array.from(this.pattern.flatMap((columns, row) => [...columns].map((c) => row * width + c)));
    [this.#point, ...this.#k] = createVectors(4, size);
    [this.#pointJacobian, ...this.#kJacobians] = createVectors(4, size * width);

    const stateMatrix = Matrix.zeros(size, size);
    this.#point.set(model.initialState);
    this.#linearize(this.#point, new Float64Array(this.inputCount), this.#k[0], this.#entries.values);
    entries.forEach(({ row, column }, i) => column < size && stateMatrix.set(row, column, this.#entries.values[i]));
    const { realEigenvalues: real, imaginaryEigenvalues: imaginary } = new EigenvalueDecomposition(stateMatrix);
    this.instability = Math.max(0, ...real);
    const spectralRadius = Math.max(...real.map((part, i) => Math.hypot(part, imaginary[i])));
    this.#maxSubstep = MAX_STEP_IN_TIME_CONSTANTS / spectralRadius;
    this.maxStageDuration = Math.min(MAX_SUBSTEPS * this.#maxSubstep, 1 / this.instability);
  }

  /** Writes the state at the end of a stage and, if given, its `jacobian`. Only the entries of `pattern` are written. */
  advance(plan: Plan, stage: number, state: Float64Array, jacobian?: Float64Array): void {
    const { size, width } = this;
    const point = this.#point;
    const indices = this.#indices;
    const at = this.#pointJacobian;
    const k1 = this.#k[0];
    const k2 = this.#k[1];
    const k3 = this.#k[2];
    const s1 = this.#kJacobians[0];
    const s2 = this.#kJacobians[1];
    const s3 = this.#kJacobians[2];
    const input = plan.inputs[stage];
    const stepCount = Math.max(1, Math.min(Math.ceil(plan.durations[stage] / this.#maxSubstep), MAX_SUBSTEPS));
    const h = plan.durations[stage] / stepCount;
    const out = jacobian ?? at;
    const count = jacobian ? indices.length : 0;
    copyVector(plan.states[stage], state);
    for (let p = 0; p < count; p++) out[indices[p]] = 0;
    if (jacobian) for (let i = 0; i < size; i++) out[i * width + i] = 1;
    for (let step = 0; step < stepCount; step++) {
      this.disturbance.setStep(state, h);
      this.#evaluateRates(state, input, 0, jacobian);
      for (let i = 0; i < size; i++) point[i] = state[i] + 0.5 * h * k1[i];
      for (let p = 0; p < count; p++) at[indices[p]] = out[indices[p]] + 0.5 * h * s1[indices[p]];
      this.#evaluateRates(point, input, 1, jacobian && at);
      for (let i = 0; i < size; i++) point[i] = state[i] + h * (2 * k2[i] - k1[i]);
      for (let p = 0; p < count; p++) at[indices[p]] = out[indices[p]] + h * (2 * s2[indices[p]] - s1[indices[p]]);
      this.#evaluateRates(point, input, 2, jacobian && at);
      for (let i = 0; i < size; i++) state[i] += (h / 6) * (k1[i] + 4 * k2[i] + k3[i]);
      for (let p = 0; p < count; p++)
        out[indices[p]] += (h / 6) * (s1[indices[p]] + 4 * s2[indices[p]] + s3[indices[p]]);
    }
  }

  /** Converts a model input to the plan input that reaches it from `state` in `duration` s, within the limits. */
  toPlanInput(input: Float64Array, state: Float64Array, duration: number, out: Float64Array): void {
    for (let k = 0; k < input.length; k++) {
      const value = this.rampStates[k] < 0 ? input[k] : (input[k] - state[this.rampStates[k]]) / duration;
      out[k] = Math.min(Math.max(value, this.lower[k]), this.upper[k]);
    }
  }

  /** The input bounds of a stage, tightened so that each rate-limited value stays within its limits. */
  computeInputBounds(plan: Plan, stage: number, lower: Float64Array, upper: Float64Array): void {
    for (let k = 0; k < this.inputCount; k++) {
      lower[k] = this.lower[k];
      upper[k] = this.upper[k];
      if (this.rampStates[k] < 0) continue;
      const actual = plan.states[stage][this.rampStates[k]];
      lower[k] = Math.max(lower[k], Math.min(0, (this.model.inputMin[k] - actual) / plan.durations[stage]));
      upper[k] = Math.min(upper[k], Math.max(0, (this.model.inputMax[k] - actual) / plan.durations[stage]));
    }
  }

  /** `state` − `planned`, with angles wrapped to ±π. */
  computeDeviation(state: Float64Array, planned: Float64Array, out: Float64Array): void {
    const { isAngle } = this.model;
    for (let i = 0; i < this.size; i++) {
      const error = state[i] - planned[i];
      out[i] = i < isAngle.length && isAngle[i] ? wrapAngle(error) : error;
    }
  }

  /** Writes the Runge–Kutta derivative k[order] at `point`, and its Jacobian if that of `point` is given. */
  #evaluateRates(point: Float64Array, input: Float64Array, order: number, pointJacobian?: Float64Array): void {
    if (pointJacobian) this.#differentiate(point, input, order, pointJacobian);
    else this.rates(point, input, this.#k[order]);
    this.disturbance.addTo(this.#k[order]);
  }

  #differentiate(point: Float64Array, input: Float64Array, order: number, pointJacobian: Float64Array): void {
    const { size, width, pattern } = this;
    const { rows, columns, values } = this.#entries;
    const indices = this.#indices;
    const out = this.#kJacobians[order];
    this.#linearize(point, input, this.#k[order], values);
    for (let p = 0; p < indices.length; p++) out[indices[p]] = 0;
    for (let entry = 0; entry < values.length; entry++) {
      const row = rows[entry] * width;
      const column = columns[entry];
      if (column >= size) {
        out[row + column] += values[entry];
        continue;
      }
      const used = pattern[column];
      for (let c = 0; c < used.length; c++)
        out[row + used[c]] += values[entry] * pointJacobian[column * width + used[c]];
    }
  }
}

export function computeHalfRange(min: number, max: number): number {
  if (Number.isFinite(max - min)) return (max - min) / 2;
  return Math.max(UNBOUNDED_HALF_RANGE, ...[min, max].filter(Number.isFinite).map(Math.abs));
}
