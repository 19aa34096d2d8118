import { Matrix } from "ml-matrix";
import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import type { DiscreteDynamics } from "./DiscreteDynamics.ts";
import { APPROACH_STAGES, createVectors, type Plan } from "./Plan.ts";
import { RiccatiSolver } from "./RiccatiSolver.ts";
import type { Scales } from "./scales.ts";

/** The number of stages in which feedback rejects the corrections of the first measurements. */
export const SETTLING_STAGES = 8;
/** LQR weighting: this fraction of an input's scale costs as much as a state error of one standard deviation. */
const FEEDBACK_INPUT_FRACTION = 0.15;
/** The fraction of an input's scale reserved for feedback: this many standard deviations, within these bounds. */
const INPUT_RESERVE = { deviations: 1.5, min: 0.1, max: 0.35 };
/** A state's minimum standard deviation is the distance that it moves in this fraction of the minimum horizon. */
const FLOOR_FRACTION = 0.003;
/**
 * Unbounded scales come from speeds far above those of a plan. The floor then adds at most `varianceRatio` times a
 * state's own variance, but at least `minFraction` of itself.
 */
const FLOOR_CAP = { varianceRatio: 4, minFraction: 0.01 };
/** Hz. An external estimator is modelled as measuring each state at this rate, with twice its reported variance. */
const ASSUMED_RATE = 5;
/** s. A shorter prediction lead is negligible. */
const MIN_LEAD = 0.02;

/**
 * The covariance of the true state about a plan. One part is the estimation error P, which future measurements reduce.
 * The other is the dispersion Λ of the estimate: each measurement adds to it what it removes from P, and feedback then
 * reduces it. Neither depends on the measured values, so both can be propagated in advance.
 */
export class CovarianceTube {
  /** P + Λ over the model's states, at the start of each stage and at the end. */
  readonly covariances: Float64Array[];
  /** The feedback, laid out as a plan's gains. */
  readonly gains: Float64Array[];
  /** For each stage and input, the fraction of its scale that the plan must reserve for feedback. */
  readonly inputReserves: Float64Array[];

  readonly #model: Model;
  readonly #dynamics: DiscreteDynamics;
  readonly #riccati: RiccatiSolver;
  readonly #varianceFloor: Float64Array;
  readonly #isFloorCapped: boolean;
  readonly #jacobians: Float64Array[];
  readonly #dispersions: Float64Array[];
  readonly #error: Float64Array;
  readonly #reduction: Float64Array;
  readonly #transition: Float64Array;
  readonly #product: Float64Array;
  readonly #vector: Float64Array;
  readonly #feedforward: Float64Array;
  /** For each sensor, the number of measurements that have not been fused yet. */
  readonly #pendingCounts: Float64Array;
  readonly #measurements: { values: Float64Array; jacobian: Float64Array; variances: Float64Array; rate: number }[];
  /** s from the belief until the command acts. */
  #lead = 0;

  constructor(model: Model, dynamics: DiscreteDynamics, scales: Scales, stageCount: number) {
    const { size, inputCount, width } = dynamics;
    this.#model = model;
    this.#dynamics = dynamics;
    this.#riccati = new RiccatiSolver(dynamics);
    this.#varianceFloor = scales.rates.map((rate) => (FLOOR_FRACTION * scales.minHorizon * rate) ** 2);
    this.#isFloorCapped = scales.isUnbounded;
    this.covariances = createVectors(stageCount + 1, model.size ** 2);
    this.gains = createVectors(stageCount, inputCount * size);
    this.inputReserves = createVectors(stageCount, inputCount).map((fractions) => fractions.fill(INPUT_RESERVE.min));
    this.#jacobians = createVectors(stageCount, size * width);
    this.#dispersions = createVectors(stageCount + 1, size * size);
    [this.#error, this.#reduction, this.#transition, this.#product] = createVectors(4, size * size);
    this.#vector = new Float64Array(size);
    this.#feedforward = new Float64Array(inputCount);
    const assumed = { size: model.size, variance: new Float64Array(model.size), rate: ASSUMED_RATE };
    this.#measurements = (model.sensors.length > 0 ? model.sensors : [assumed]).map(
      ({ size: count, variance, rate }) => ({
        values: new Float64Array(count),
        // The identity is the assumed sensor's Jacobian. A real sensor overwrites it.
        jacobian: Float64Array.from(Matrix.eye(count, model.size).to1DArray()),
        variances: variance,
        rate,
      }),
    );
    this.#pendingCounts = new Float64Array(this.#measurements.length);
    for (const covariance of this.covariances) this.#addFloor(covariance);
  }

  propagate(plan: Plan, { time, belief }: Pick<PredictedState, "time" | "belief">): void {
    const modelSize = this.#model.size;
    const { size } = this.#dynamics;
    const error = this.#error.fill(0);
    for (let i = 0; i < modelSize; i++)
      for (let j = 0; j < modelSize; j++) error[i * size + j] = belief.covariance[i * modelSize + j];
    if (this.#model.sensors.length === 0) {
      for (let i = 0; i < modelSize; i++)
        this.#measurements[0].variances[i] = 2 * error[i * (size + 1)] + this.#varianceFloor[i];
    }
    this.#lead = time - belief.time;
    this.#pendingCounts.fill(0);
    this.#computeGains(plan);

    for (let k = 0; k < plan.stageCount; k++) {
      this.#storeError(plan, k, k);
      this.#propagateError(plan, k);
      this.#propagateDispersion(plan, k);
    }
    this.#storeError(plan, plan.stageCount - 1, plan.stageCount);

    // The dispersion from earlier plans persists, so the early stages use the settled value.
    for (let k = 0; k <= plan.stageCount; k++) {
      const dispersion = this.#dispersions[Math.max(k, SETTLING_STAGES)];
      const covariance = this.covariances[k];
      for (let i = 0; i < modelSize; i++)
        for (let j = 0; j < modelSize; j++) covariance[i * modelSize + j] += dispersion[i * size + j];
      this.#addFloor(covariance);
      if (k > 0 && k < APPROACH_STAGES) this.#computeInputReserve(k, dispersion);
    }
  }

  /** LQR along the plan. */
  #computeGains(plan: Plan): void {
    const { size, inputCount, width, inputScales } = this.#dynamics;
    const riccati = this.#riccati;
    riccati.valueHessian.fill(0);
    for (let k = plan.stageCount - 1; k >= 0; k--) {
      const duration = plan.durations[k];
      for (let i = 0; i < size; i++) {
        if (this.#varianceFloor[i] === 0) continue;
        const weight = k === plan.stageCount - 1 ? plan.horizon / 4 : duration;
        riccati.valueHessian[i * (size + 1)] += weight / (this.#error[i * (size + 1)] + this.#varianceFloor[i]);
      }
      this.#dynamics.advance(plan, k, this.#vector, this.#jacobians[k]);
      riccati.hessian.fill(0);
      riccati.addCostToGo(this.#jacobians[k]);
      for (let j = 0; j < inputCount; j++)
        riccati.hessian[(size + j) * (width + 1)] += duration / (FEEDBACK_INPUT_FRACTION * inputScales[j]) ** 2;
      riccati.solve(this.#feedforward, this.gains[k]);
    }
  }

  /** Writes to `#reduction` what the stage's measurements removed from the error covariance. */
  #propagateError(plan: Plan, stage: number): void {
    const { size, width } = this.#dynamics;
    const { processNoise } = this.#model;
    const error = this.#error;
    const jacobian = this.#jacobians[stage];
    const duration = plan.durations[stage];
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) this.#transition[i * size + j] = jacobian[i * width + j];
    for (let i = 0; i < processNoise.length; i++) error[i * (size + 1)] += 0.5 * duration * processNoise[i];
    this.#applyTransition(error);
    for (let i = 0; i < processNoise.length; i++) error[i * (size + 1)] += 0.5 * duration * processNoise[i];
    copyVector(error, this.#reduction);
    for (let s = 0; s < this.#measurements.length; s++) {
      this.#pendingCounts[s] += duration * this.#measurements[s].rate;
      if (this.#pendingCounts[s] >= 1) this.#fuseMeasurements(s, plan.states[stage + 1]);
    }
    for (let i = 0; i < error.length; i++) this.#reduction[i] -= error[i];
    this.#propagateOverLead(plan, stage, this.#reduction);
  }

  /** Fuses all pending measurements of a sensor as one, with their combined information. */
  #fuseMeasurements(sensor: number, state: Float64Array): void {
    const { size } = this.#dynamics;
    const modelSize = this.#model.size;
    const { values, jacobian, variances } = this.#measurements[sensor];
    const error = this.#error;
    const cross = this.#vector;
    const count = Math.floor(this.#pendingCounts[sensor]);
    this.#pendingCounts[sensor] -= count;
    if (sensor < this.#model.sensors.length) this.#model.sensors[sensor].linearize(state, values, jacobian);
    for (let value = 0; value < values.length; value++) {
      let innovation = variances[value] / count;
      for (let i = 0; i < modelSize; i++) {
        cross[i] = 0;
        for (let j = 0; j < modelSize; j++) cross[i] += error[i * size + j] * jacobian[value * modelSize + j];
        innovation += jacobian[value * modelSize + i] * cross[i];
      }
      if (!(innovation > 0)) continue;
      for (let i = 0; i < modelSize; i++) {
        const gain = cross[i] / innovation;
        for (let j = 0; j < modelSize; j++) error[i * size + j] -= gain * cross[j];
      }
    }
  }

  #propagateDispersion(plan: Plan, stage: number): void {
    const { size, inputCount, width } = this.#dynamics;
    const jacobian = this.#jacobians[stage];
    const gains = this.gains[stage];
    const dispersion = this.#dispersions[stage + 1];
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        let closed = jacobian[i * width + j];
        for (let k = 0; k < inputCount; k++) closed += jacobian[i * width + size + k] * gains[k * size + j];
        this.#transition[i * size + j] = closed;
      }
    }
    copyVector(this.#dispersions[stage], dispersion);
    this.#applyTransition(dispersion);
    for (let i = 0; i < dispersion.length; i++) dispersion[i] += this.#reduction[i];
  }

  /** Writes the error covariance at the time when a command issued at `knot` takes effect. */
  #storeError(plan: Plan, stage: number, knot: number): void {
    const { size } = this.#dynamics;
    const { size: modelSize, processNoise } = this.#model;
    const ahead = this.#reduction;
    const covariance = this.covariances[knot];
    copyVector(this.#error, ahead);
    this.#propagateOverLead(plan, stage, ahead);
    for (let i = 0; i < modelSize; i++) {
      for (let j = 0; j < modelSize; j++) covariance[i * modelSize + j] = ahead[i * size + j];
      covariance[i * modelSize + i] += Math.max(0, this.#lead) * processNoise[i];
    }
  }

  #propagateOverLead(plan: Plan, stage: number, covariance: Float64Array): void {
    if (this.#lead < MIN_LEAD) return;
    const { size, width } = this.#dynamics;
    const fraction = this.#lead / plan.durations[stage];
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const identity = i === j ? 1 : 0;
        this.#transition[i * size + j] = identity + fraction * (this.#jacobians[stage][i * width + j] - identity);
      }
    }
    this.#applyTransition(covariance);
  }

  #computeInputReserve(stage: number, dispersion: Float64Array): void {
    const { size, inputCount, inputScales } = this.#dynamics;
    const gains = this.gains[stage];
    for (let k = 0; k < inputCount; k++) {
      let variance = 0;
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) variance += gains[k * size + i] * dispersion[i * size + j] * gains[k * size + j];
      }
      const fraction = (INPUT_RESERVE.deviations * Math.sqrt(Math.max(0, variance))) / inputScales[k];
      this.inputReserves[stage][k] =
        fraction < INPUT_RESERVE.max ? Math.max(fraction, INPUT_RESERVE.min) : INPUT_RESERVE.max;
    }
  }

  /** X becomes TXTᵀ, for the T in `#transition`. */
  #applyTransition(matrix: Float64Array): void {
    const { size } = this.#dynamics;
    const transition = this.#transition;
    const product = this.#product.fill(0);
    for (let i = 0; i < size; i++) {
      for (let k = 0; k < size; k++) {
        const entry = transition[i * size + k];
        if (entry !== 0) for (let j = 0; j < size; j++) product[i * size + j] += entry * matrix[k * size + j];
      }
    }
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        let sum = 0;
        for (let k = 0; k < size; k++) sum += product[i * size + k] * transition[j * size + k];
        matrix[i * size + j] = matrix[j * size + i] = sum;
      }
    }
  }

  #addFloor(covariance: Float64Array): void {
    const modelSize = this.#model.size;
    for (let i = 0; i < modelSize; i++) {
      const floor = this.#varianceFloor[i];
      const cap = Math.max(FLOOR_CAP.varianceRatio * covariance[i * (modelSize + 1)], FLOOR_CAP.minFraction * floor);
      covariance[i * (modelSize + 1)] += this.#isFloorCapped ? Math.min(floor, cap) : floor;
    }
  }
}
