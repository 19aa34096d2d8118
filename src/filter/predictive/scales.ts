import type { Model } from "../../model/Model.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { computeHalfRange, type DiscreteDynamics } from "./DiscreteDynamics.ts";
import { createVectors, MAX_STAGE_FRACTION } from "./Plan.ts";

/** The characteristic scales of one robot. Every weight and tolerance of the planner is normalized by them. */
export interface Scales {
  /** For each state of a plan, by how much the inputs can change its rate within the safe set. */
  rates: Float64Array;
  /** s. */
  minHorizon: number;
  maxHorizon: number;
  /** Whether some speed grew throughout a probe, so that `rates` reflects the probe's duration and no limit. */
  isUnbounded: boolean;
}

/** Fractions of the input limits. A small input stays longer in the safe set, and so excites the slower states. */
const INPUT_FRACTIONS = [1, 0.3, 0.1, 0.03, 0.01];
/** s. */
const PROBE = { duration: 5, durationOutside: 1, step: 0.01 };
const HORIZON = { min: 1.5, maxAtRest: 10, maxRatio: 8 };
/** The minimum horizon covers this many rise times of a velocity, and periods of the slowest sensor. */
const HORIZON_MULTIPLES = { riseTime: 1.5, sensorPeriods: 4 };

/** Simulates step inputs from the initial state, each until the model leaves the safe set. */
export function computeScales(model: Model, safeSet: SafeSet, dynamics: DiscreteDynamics, trim: Float64Array): Scales {
  const rates = new Float64Array(dynamics.size);
  const [displacement, state, midpoint, rate, initialRate] = createVectors(5, model.size);
  const isInside = safeSet.computeClearance(model.initialState, 0) > 0;
  const duration = Math.min(isInside ? PROBE.duration : PROBE.durationOutside, 5 / dynamics.instability);
  const h = Math.min(PROBE.step, dynamics.maxStageDuration / 50);
  model.computeRates(model.initialState, trim, initialRate);

  for (const input of listProbeInputs(model, trim)) {
    state.set(model.initialState);
    for (let time = 0; time < duration && (!isInside || safeSet.computeClearance(state, 0) > 0); time += h) {
      model.computeRates(state, input, rate);
      if (!rate.every(Number.isFinite)) break;
      for (let i = 0; i < model.size; i++) {
        rates[i] = Math.max(rates[i], Math.abs(rate[i] - initialRate[i]));
        displacement[i] = Math.max(displacement[i], Math.abs(state[i] - model.initialState[i]));
        midpoint[i] = state[i] + 0.5 * h * rate[i];
      }
      model.computeRates(midpoint, input, rate);
      for (let i = 0; i < model.size; i++) state[i] += h * rate[i];
    }
  }
  dynamics.rampStates.forEach((rampState, k) => rampState >= 0 && (rates[rampState] = dynamics.inputScales[k]));

  const drivesAnother = (i: number) => dynamics.pattern.some((dependencies, j) => j !== i && dependencies.includes(i));
  const riseTimes = [...displacement.keys()]
    .filter((i) => rates[i] > 0 && drivesAnother(i) && !model.isAngle[i])
    .map((i) => (HORIZON_MULTIPLES.riseTime * displacement[i]) / rates[i]);
  const periods = model.sensors.map(({ rate: hertz }) => HORIZON_MULTIPLES.sensorPeriods / hertz);
  const desired = Math.min(Math.max(HORIZON.min, ...riseTimes, ...periods), HORIZON.maxAtRest);
  const maxHorizon = Math.min(HORIZON.maxRatio * desired, dynamics.maxStageDuration / MAX_STAGE_FRACTION);
  const isUnbounded = Math.max(...riseTimes) >= HORIZON_MULTIPLES.riseTime * (PROBE.duration - PROBE.step);
  return { rates, minHorizon: Math.min(desired, maxHorizon / 2), maxHorizon, isUnbounded };
}

/** Each input alone and each pair of inputs, in both directions. */
function listProbeInputs({ inputMin, inputMax }: Model, trim: Float64Array): Float64Array[] {
  const steps = [...trim.keys()].flatMap((k) =>
    [inputMin[k], inputMax[k]].map((limit) => ({
      k,
      size: Number.isFinite(limit) ? limit - trim[k] : Math.sign(limit) * computeHalfRange(inputMin[k], inputMax[k]),
    })),
  );
  const pairs = steps.flatMap((a) => steps.filter((b) => b === a || b.k > a.k).map((b) => [a, b]));
  return pairs.flatMap((pair) =>
    INPUT_FRACTIONS.map((fraction) =>
      trim.map((value, k) => value + fraction * (pair.find((step) => step.k === k)?.size ?? 0)),
    ),
  );
}
