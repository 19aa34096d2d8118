import { Belief } from "../../estimation/Belief.ts";
import type { Model } from "../../model/Model.ts";
import type { UnknownRate } from "../../model/unknownRates.ts";
import { Clearances } from "../../safeSet/Clearances.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { PredictedState } from "../DelayCompensator.ts";

/** Each end of a bound is simulated for this many steps of this duration, to find its effect on the clearances. */
const PROBE = { steps: 100, seconds: 0.01 };
const CLEARANCE_TOLERANCE = 1e-9;

/** The end of an unknown rate's bound that plans must withstand. */
export interface Disturbance {
  readonly key: string;
  readonly state: number;
  readonly rate: number;
  /** The value of the state at which the disturbance saturates; infinite if it never does. */
  readonly until: number;
  /** Whether the other end also reduces some clearance. */
  readonly isTwoSided: boolean;
}

/** The worst case of `model.unknown_rates`: each such state changes at its bound from now until it saturates. */
export class WorstCaseDisturbance {
  /** The rate of each disturbance in the current integration step. */
  readonly #stepRates: Float64Array;
  readonly #model: Model;

  constructor(
    model: Model,
    readonly disturbances: readonly Disturbance[] = [],
  ) {
    this.#model = model;
    this.#stepRates = new Float64Array(disturbances.length);
  }

  /** Sets the rates for a step of `seconds` from `state`, so that none overshoots its saturation value. */
  setStep(state: Float64Array, seconds: number): void {
    for (let p = 0; p < this.disturbances.length; p++) {
      const { state: i, rate, until } = this.disturbances[p];
      this.#stepRates[p] = rate * Math.min(Math.max((until - state[i]) / (rate * seconds), 0), 1);
    }
  }

  addTo(rates: Float64Array): void {
    for (let p = 0; p < this.disturbances.length; p++) rates[this.disturbances[p].state] += this.#stepRates[p];
  }

  /** s until the last bounded disturbance saturates. */
  computeDuration(state: Float64Array): number {
    let duration = 0;
    for (const { state: i, rate, until } of this.disturbances) {
      if (Number.isFinite(until)) duration = Math.max(duration, (until - state[i]) / rate);
    }
    return duration;
  }

  /**
   * The disturbance may already be acting, and the estimate then lags the true state. A Kalman filter that models a
   * constant rate w of state i as noise of density q has a steady-state lag of w/q times column i of its covariance.
   */
  addEstimatorLag({ time, belief }: Pick<PredictedState, "time" | "belief">, state: Float64Array): void {
    const { size, processNoise } = this.#model;
    for (const { state: i, rate, until } of this.disturbances) {
      const remaining = Math.max(0, (until - state[i]) / rate);
      const lagTime = belief.covariance[i * (size + 1)] / processNoise[i];
      const fraction = lagTime > remaining ? remaining / lagTime : 1;
      for (let j = 0; j < size; j++) state[j] += (fraction * rate * belief.covariance[j * size + i]) / processNoise[i];
      state[i] += rate * Math.min(Math.max(0, time - belief.time), remaining - fraction * lagTime);
    }
  }
}

/** For each bound, the end that reduces a clearance more, from the initial state. */
export function findWorstDisturbances(model: Model, safeSet: SafeSet, trim: Float64Array): Disturbance[] {
  const computeClearanceLoss = ({ state }: UnknownRate, rate: number): number => {
    const [nominal, disturbed] = [0, rate].map((applied) => simulateClearances(model, safeSet, trim, state, applied));
    return Math.max(0, ...nominal.map((value, row) => value - disturbed[row] || 0));
  };
  return model.unknownRates.flatMap((bound) => {
    const { key, state, min, max, lowest, highest } = bound;
    if (min === max) return [];
    const [down, up] = [computeClearanceLoss(bound, min), computeClearanceLoss(bound, max)];
    const isDown = Math.abs(down - up) > CLEARANCE_TOLERANCE ? down > up : -min >= max;
    const isTwoSided = Math.min(down, up) > CLEARANCE_TOLERANCE;
    return { key, state, rate: isDown ? min : max, until: isDown ? lowest : highest, isTwoSided };
  });
}

function simulateClearances(model: Model, safeSet: SafeSet, trim: Float64Array, state: number, rate: number): number[] {
  const [mean, rates] = [model.initialState.slice(), model.initialState.slice()];
  for (let step = 0; step < PROBE.steps; step++) {
    model.computeRates(mean, trim, rates);
    rates[state] += rate;
    for (let i = 0; i < mean.length; i++) mean[i] += PROBE.seconds * rates[i];
  }
  const { table } = safeSet;
  const { values } = new Clearances().evaluate(table, { time: 0, mean, covariance: new Belief(model.size).covariance });
  return [...values.subarray(0, table.size)];
}
