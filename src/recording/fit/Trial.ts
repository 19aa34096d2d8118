import { Belief } from "../../estimation/Belief.ts";
import { Ekf } from "../../estimation/Ekf.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { Response } from "./Response.ts";
import type { SensorSample, Stretch } from "./Tape.ts";
import type { Unknowns } from "./Unknowns.ts";

/** s. */
const LONGEST_STEP = 0.03;
/** Readings of each sensor that only place the belief, at the start of a stretch. */
const SETTLING = 5;
/** A stretch may start anywhere. */
const STARTING_VARIANCE = 1;
/** A squared innovation of more than this many variances is an outlier, much as at the gate, and counts for little more. */
export const OUTLYING = 25;
/** After this many outliers in a row, the belief is the one that is wrong. */
const LONGEST_RUN = 2;

/** One entry for each value that was read while the robot was driven. */
export interface Innovations {
  errors: Float64Array;
  variances: Float64Array;
  /** The negative log-likelihood. */
  cost: number;
}

/** Runs the EKF over a tape under trial values of the unknowns, and says how each reading surprised it. */
export class Trial {
  /** Whose each innovation is. */
  readonly sources: { sensor: number; value: number }[] = [];
  readonly #model: Model;
  readonly #ekf: Ekf;
  readonly #stretches: { response: Response; steps: Step[] }[];
  readonly #input: Float64Array;
  readonly #scratch: { expected: Float64Array; slopes: Float64Array; variances: Float64Array; runs: Int32Array }[];

  /** `model` has no process noise of its own, since that is compiled into its EKF. */
  constructor(model: Model, stretches: readonly Stretch[], timeout: number) {
    this.#model = model;
    this.#ekf = new Ekf(model);
    this.#input = new Float64Array(model.inputNames.length);
    this.#scratch = model.sensors.map(({ size }) => ({
      expected: new Float64Array(size),
      slopes: new Float64Array(size * model.size),
      variances: new Float64Array(size),
      runs: new Int32Array(size),
    }));
    this.#stretches = stretches.map((stretch) => ({
      response: new Response(stretch.commands, { until: stretch.readings[stretch.readings.length - 1].time, timeout }),
      steps: stepsOf(stretch, timeout),
    }));
    for (const { sensor, values, isScored } of this.#stretches.flatMap(({ steps }) => steps)) {
      values.forEach((read, value) => isScored && !Number.isNaN(read) && this.sources.push({ sensor, value }));
    }
  }

  run(unknowns: Unknowns): Innovations {
    const { length } = this.sources;
    const result = { errors: new Float64Array(length), variances: new Float64Array(length), cost: 0, count: 0 };
    for (const { response, steps } of this.#stretches) {
      const belief = this.#startOf(steps);
      response.shape(unknowns);
      for (const step of steps) {
        this.#predict(belief, step, response, unknowns);
        step.jump?.move(belief);
        this.#update(belief, step, unknowns, result);
      }
    }
    if (Number.isNaN(result.cost)) result.cost = Infinity;
    return result;
  }

  #startOf(steps: readonly Step[]): Belief {
    const { sensors, plantSize, size } = this.#model;
    const belief = Belief.initial(this.#model);
    belief.time = steps[0].time;
    for (let i = 0; i < plantSize; i++) belief.covariance[i * (size + 1)] += STARTING_VARIANCE;
    for (const { sensor, values } of steps.slice(0, SETTLING * sensors.length).reverse()) {
      sensors[sensor].stateIndex.forEach((state, i) => {
        if (state >= 0 && !Number.isNaN(values[i])) belief.mean[state] = values[i];
      });
    }
    for (const { runs } of this.#scratch) runs.fill(0);
    return belief;
  }

  #predict(belief: Belief, { time, isDriven }: Step, response: Response, { processNoise }: Unknowns): void {
    const { covariance, size, time: from } = belief;
    const count = Math.ceil((time - from) / LONGEST_STEP - 1e-3);
    const span = (time - from) / count;
    for (let k = 0; k < count; k++) {
      if (isDriven) response.average(from + k * span, from + (k + 1) * span, this.#input);
      else this.#input.fill(0);
      limitTurn(this.#model, this.#input);
      // Half of the noise before the step and half after it: the trapezoid rule.
      for (let i = 0; i < processNoise.length; i++) covariance[i * (size + 1)] += (processNoise[i].value * span) / 2;
      this.#ekf.predict(belief, this.#input, span, isDriven);
      for (let i = 0; i < processNoise.length; i++) covariance[i * (size + 1)] += (processNoise[i].value * span) / 2;
    }
    belief.time = time;
  }

  #update(belief: Belief, step: Step, { stddev }: Unknowns, result: Innovations & { count: number }): void {
    const { covariance, size } = belief;
    const sensor = this.#model.sensors[step.sensor];
    const scratch = this.#scratch[step.sensor];
    const { expected, slopes, variances, runs } = scratch;
    sensor.linearize(belief.mean, expected, slopes);
    for (let i = 0; i < sensor.size; i++) {
      if (Number.isNaN(step.values[i])) continue;
      const error = sensor.isAngle[i] ? wrapAngle(step.values[i] - expected[i]) : step.values[i] - expected[i];
      let variance = (variances[i] = stddev[step.sensor][i].value ** 2);
      for (let j = 0; j < size; j++) {
        const slope = slopes[i * size + j];
        if (slope !== 0)
          for (let k = 0; k < size; k++) variance += slope * covariance[j * size + k] * slopes[i * size + k];
      }
      const excess = error ** 2 / variance / OUTLYING;
      runs[i] = excess > 1 ? runs[i] + 1 : 0;
      const state = sensor.stateIndex[i];
      if (runs[i] > LONGEST_RUN && state >= 0) covariance[state * (size + 1)] += variance * (excess - 1);
      else if (excess > 1 && runs[i] <= LONGEST_RUN) variances[i] += variance * (excess - 1);
      if (!step.isScored) continue;
      result.errors[result.count] = error;
      result.variances[result.count++] = variance;
      result.cost += (Math.log(variance) + OUTLYING * (excess > 1 ? 1 + Math.log(excess) : excess)) / 2;
    }
    this.#ekf.update(belief, step.sensor, step.values, scratch);
  }
}

interface Step extends SensorSample {
  isDriven: boolean;
  isScored: boolean;
}

function stepsOf({ commands, readings }: Stretch, timeout: number): Step[] {
  const heard = new Map<number, number>();
  let sent = 0;
  return readings.map((reading) => {
    while (sent < commands.length && commands[sent].time < reading.time) sent++;
    const isDriven = sent > 0 && reading.time - commands[sent - 1].time <= timeout;
    const count = (heard.get(reading.sensor) ?? 0) + 1;
    heard.set(reading.sensor, count);
    return { ...reading, isDriven, isScored: isDriven && count > SETTLING };
  });
}
