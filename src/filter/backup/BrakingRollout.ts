import type { ModelAnalysis } from "../../model/analyzeModel.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import { createPoseIntegrator, type PoseIntegrator } from "./poseIntegrators.ts";
import { MAX_POSES, type Trajectory } from "./Trajectory.ts";

/** s between poses, unless that would give more than MAX_POSES. A command is held for at least this long. */
const TIME_STEP = 0.05;
const MAX_HOLD_STEPS = MAX_POSES / 4;
/** s. The gentle stop begins at least this much later, so that the command eases off without chattering. */
const EASING_TIME = 0.1;
/** The end of the lag takes this many steps, each of this fraction of it, and one for all that then remains. */
const LAG_TAIL = { stepCount: 2, fraction: 0.6 };
/** Under feedback the time step grows by this factor at each pose beyond this count. */
const COARSENING = { afterPoses: 60, factor: 1.05 };
/** m/s. Under feedback, a slower robot is at rest. */
const REST_SPEED = 0.03;

/** s by which a gentle stop begins later. A robot that can stop at once closes in no faster than `gain` allows. */
function computeEasingTime({ inputRate }: Model, { gain }: SafetySettings): number {
  return inputRate.every(Number.isFinite) ? EASING_TIME : Math.max(EASING_TIME, 1 / gain);
}

/** s. With the command period added, no rollout covers more distance than the maximum inputs do in this time. */
export function boundStoppingTime(model: Model, settings: SafetySettings): number {
  const { inputMin, inputMax, inputRate, lag } = model;
  const rampTimes = inputRate.map((rate, k) => Math.max(-inputMin[k], inputMax[k]) / rate || 0);
  return TIME_STEP + computeEasingTime(model, settings) + lag + Math.max(...rampTimes) / (2 * settings.braking_share);
}

/**
 * The one model of stopping: the robot holds a command for one period and then brakes, with its inputs subject to
 * `model.input_rate` and `model.lag`. It allocates nothing.
 */
export class BrakingRollout {
  readonly #model: Model;
  readonly #isVelocityControlled: boolean;
  readonly #integrator: PoseIntegrator;
  readonly #gentleRates: Float64Array;
  /** The input after the rate limit, and after the lag. */
  readonly #ramp: Float64Array;
  readonly #actual: Float64Array;
  readonly #target: Float64Array;
  /** The mean input over one step, and that step's duration. */
  readonly #step: { input: Float64Array; duration: number };
  #easingTime = NaN;

  constructor(model: Model, analysis: ModelAnalysis) {
    const createInput = () => new Float64Array(model.input.length);
    this.#model = model;
    this.#isVelocityControlled = analysis.isVelocityControlled;
    this.#integrator = createPoseIntegrator(model, analysis);
    [this.#gentleRates, this.#ramp, this.#actual, this.#target] = Array.from({ length: 4 }, createInput);
    this.#step = { input: createInput(), duration: NaN };
  }

  configure(settings: SafetySettings): void {
    this.#gentleRates.set(this.#model.inputRate.map((rate) => settings.braking_share * rate));
    this.#easingTime = computeEasingTime(this.#model, settings);
  }

  computeTrajectory(context: StepContext, command: Float64Array, out: Trajectory): void {
    const { predicted } = context;
    const { inputRate, lag } = this.#model;
    copyVector(command, out.command);
    copyVector(predicted.ramp, this.#ramp);
    copyVector(predicted.input, this.#actual);
    for (let i = 0; i < predicted.mean.length; i++) out.states[0][i] = predicted.mean[i] - lag * predicted.rates[i];
    out.times[0] = predicted.time - lag;
    out.count = 1;
    this.#integrator.start(out);

    const hold = Math.max(context.commandPeriod, TIME_STEP) + (out.isGentle ? this.#easingTime : 0);
    const stepCount = Math.min(Math.ceil(hold / TIME_STEP - 1e-6), MAX_HOLD_STEPS);
    this.#step.duration = hold / stepCount;
    this.#advance(stepCount, command, inputRate, out);
    const rates = out.isGentle ? this.#gentleRates : inputRate;
    if (this.#isVelocityControlled) this.#rampDown(context.brake.trim, rates, out);
    else this.#brakeByFeedback(context, rates, out);
  }

  #rampDown(rest: Float64Array, rates: Float64Array, out: Trajectory): void {
    const { lag } = this.#model;
    const step = this.#step;
    let duration = 0;
    for (let k = 0; k < rest.length; k++) duration = Math.max(duration, Math.abs(this.#ramp[k] - rest[k]) / rates[k]);
    // One pose stays free for a source to append.
    const stepCount = Math.min(Math.ceil(duration / TIME_STEP), MAX_POSES - LAG_TAIL.stepCount - 2 - out.count);
    step.duration = Math.max(TIME_STEP, duration / Math.max(1, stepCount));
    this.#advance(stepCount, rest, rates, out);
    if (lag === 0) return;
    step.duration = LAG_TAIL.fraction * lag;
    this.#advance(LAG_TAIL.stepCount, rest, rates, out);
    // An exponential decay integrates to its first value times the time constant.
    step.duration = lag;
    copyVector(this.#actual, step.input);
    this.#appendPose(out);
  }

  #brakeByFeedback({ brake }: StepContext, rates: Float64Array, out: Trajectory): void {
    const { sweptDistance } = out;
    const step = this.#step;
    step.duration = TIME_STEP;
    for (let lastSpeed = -1; out.count < MAX_POSES - 1;) {
      brake.computeCommand(out.states[out.count - 1], this.#actual, this.#target);
      this.#advance(1, this.#target, rates, out);
      const speed = (sweptDistance[out.count - 1] - sweptDistance[out.count - 2]) / step.duration;
      if (speed < REST_SPEED && speed <= lastSpeed) return;
      lastSpeed = speed;
      if (out.count > COARSENING.afterPoses) step.duration *= COARSENING.factor;
    }
  }

  #advance(stepCount: number, target: Float64Array, rates: Float64Array, out: Trajectory): void {
    const { lag, acceleratesInstantly } = this.#model;
    const { input, duration } = this.#step;
    const ramp = this.#ramp;
    const actual = this.#actual;
    const decay = lag > 0 ? Math.exp(-duration / lag) : 0;
    const meanDecay = (lag * (1 - decay)) / duration;
    for (let i = 0; i < stepCount; i++) {
      for (let k = 0; k < input.length; k++) {
        const maxChange = rates[k] * duration;
        if (acceleratesInstantly && target[k] * ramp[k] >= 0 && Math.abs(target[k]) > Math.abs(ramp[k]))
          ramp[k] = target[k];
        const gap = target[k] - ramp[k];
        const change = gap > maxChange ? maxChange : gap < -maxChange ? -maxChange : gap;
        ramp[k] += change;
        const meanRamp = ramp[k] - (change * Math.abs(change)) / (2 * maxChange);
        input[k] = meanRamp + meanDecay * (actual[k] - meanRamp);
        actual[k] = meanRamp + decay * (actual[k] - meanRamp);
      }
      this.#appendPose(out);
    }
  }

  #appendPose(out: Trajectory): void {
    limitTurn(this.#model, this.#step.input);
    out.times[out.count] = out.times[out.count - 1] + this.#step.duration;
    this.#integrator.integrate(this.#step, out, out.count++);
  }
}
