import type { Model } from "../../model/Model.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { PurePursuit } from "./PurePursuit.ts";
import type { VelocityController } from "./VelocityController.ts";

/** m/s, or m/s². Smaller values count as zero, since a change of frame leaves rounding errors. */
const ZERO_TOLERANCE = 1e-3;
/** m/s. An axis latches its setpoint once its stop point moves more slowly than this. */
const STOPPED_SPEED = 0.02;
/** m. A robot that can stop within this distance counts as hovering. */
const HOVER_DISTANCE = 0.15;
/** s. The setpoint follows a filter correction with this time constant, so that a transient margin does not move it. */
const SETPOINT_TIME_CONSTANT = 0.5;
/** Keeps an input that has no limits finite. */
const MAX_INPUT = 1e9;
/** 1/s. The maximum position gain, and its maximum product with the robot's delay plus lag. */
const MAX_POSITION_GAIN = 5;
const MAX_GAIN_TIMES_LATENCY = 0.75;
/** The maximum ratio of the position gain to `safety.gain`. */
const MAX_GAIN_RATIO = 1.25;
/** s. An input takes at least this long, and two steps, to cross its range. */
const MIN_SLEW_TIME = 0.1;
/** A belief has jumped if it moves more than this many m, standard deviations and m/s beyond its own speed. */
const JUMP = { distance: 0.1, deviations: 6, speed: 5 };

/**
 * Converts a velocity or a goal to the desired input, and holds the position on each axis of zero velocity. The
 * disturbance estimate replaces an integrator, so there is no windup. Each step calls `updateState`, `computeInput`,
 * `limitSlew` and `updateHold`, and allocates nothing.
 */
export class Guidance {
  /** m/s. The maximum speed towards a goal or the setpoint. */
  speed = 1;

  readonly #model: Model;
  readonly #controller: VelocityController;
  readonly #pursuit: PurePursuit | undefined;
  readonly #now: { readonly elapsed: number };
  #positionGain = MAX_POSITION_GAIN;

  /** NaN on an axis that is moving, or still braking as hard as it can. */
  readonly #setpoint: Float64Array;
  readonly #isHolding: Uint8Array;
  readonly #velocity: Float64Array;
  readonly #desiredVelocity: Float64Array;
  readonly #commandedVelocity: Float64Array;
  readonly #last: { position: Float64Array; variance: Float64Array; beliefTime: number };

  constructor(model: Model, controller: VelocityController, now: { readonly elapsed: number }) {
    const vector = () => new Float64Array(model.dimensions);
    this.#model = model;
    this.#controller = controller;
    this.#pursuit = model.turningRadius > 0 && model.dimensions === 2 ? new PurePursuit(model) : undefined;
    this.#now = now;
    this.#setpoint = vector().fill(NaN);
    this.#isHolding = new Uint8Array(model.dimensions);
    [this.#velocity, this.#desiredVelocity, this.#commandedVelocity] = [vector(), vector(), vector()];
    this.#last = { position: vector(), variance: vector(), beliefTime: NaN };
  }

  configure(gain: number): void {
    const { delay, lag } = this.#model;
    this.#controller.configure(gain);
    this.#positionGain = Math.min(MAX_GAIN_RATIO * gain, MAX_POSITION_GAIN, MAX_GAIN_TIMES_LATENCY / (delay + lag));
  }

  /** Discards the setpoint, so that the next step latches a new one. */
  releaseHold(): void {
    for (let i = 0; i < this.#setpoint.length; i++) this.#setpoint[i] = NaN;
    this.#last.beliefTime = NaN;
  }

  /** While another controller is active: tracks the position on each axis that can stop within HOVER_DISTANCE. */
  holdNearby(): void {
    const { position, stopPoint } = this.#controller;
    for (let i = 0; i < stopPoint.length; i++)
      this.#setpoint[i] = Math.abs(stopPoint[i] - position[i]) < HOVER_DISTANCE ? position[i] : NaN;
  }

  /** Returns false, and releases the hold, if the belief has jumped, which invalidates stored positions. */
  updateState(predicted: PredictedState): boolean {
    const { position, variance } = this.#controller;
    const last = this.#last;
    this.#controller.evaluateAt(predicted);
    const explained = JUMP.distance + JUMP.speed * Math.abs(predicted.belief.time - last.beliefTime);
    let hasJumped = false;
    for (let i = 0; i < position.length; i++) {
      const travel = Math.abs(this.#commandedVelocity[i] * (predicted.belief.time - last.beliefTime));
      const allowed = explained + travel + JUMP.deviations * Math.sqrt(last.variance[i]);
      if (Math.abs(position[i] - last.position[i]) > allowed) hasJumped = true;
      last.position[i] = position[i];
      last.variance[i] = variance[i];
    }
    if (hasJumped) this.releaseHold();
    last.beliefTime = predicted.belief.time;
    return !hasJumped;
  }

  /** Writes the input, within its limits, for a velocity or a goal. */
  computeInput(predicted: PredictedState, kind: "velocity" | "goal", target: Float64Array, out: Float64Array): void {
    const { stopPoint, isAccelerated, authority } = this.#controller;
    const { inputMin, inputMax } = this.#model;
    const velocity = this.#velocity;
    const setpoint = this.#setpoint;
    const isGoal = kind === "goal";
    let squared = 0;
    for (let i = 0; i < velocity.length; i++) {
      const isHolding = !isGoal && isAccelerated && Math.abs(target[i]) < ZERO_TOLERANCE;
      this.#isHolding[i] = isHolding ? 1 : 0;
      if (!isHolding) setpoint[i] = NaN;
      velocity[i] = isGoal ? target[i] - stopPoint[i] : Number.isNaN(setpoint[i]) ? 0 : setpoint[i] - stopPoint[i];
      squared += velocity[i] * velocity[i];
    }
    // Limits the speed so that the robot can stop with half of its authority.
    const distance = Math.sqrt(squared);
    const gain =
      distance > 0 ? Math.min(this.#positionGain, this.speed / distance, Math.sqrt(authority / distance)) : 0;
    for (let i = 0; i < velocity.length; i++)
      velocity[i] = isGoal || this.#isHolding[i] ? gain * velocity[i] : target[i];
    if (isGoal && this.#pursuit) this.#pursuit.computeInput(target, this, predicted.mean, out);
    else this.#controller.computeInput(predicted, velocity, out);
    for (let k = 0; k < out.length; k++) {
      out[k] = Math.min(Math.max(Number.isNaN(out[k]) ? 0 : out[k], inputMin[k], -MAX_INPUT), inputMax[k], MAX_INPUT);
    }
  }

  /** `computeInput` and `limitSlew` for the axes on which `given` is zero. The others pass unchanged. */
  holdZeroAxes(predicted: PredictedState, given: Float64Array, command: Float64Array, out: Float64Array): void {
    this.computeInput(predicted, "velocity", given, out);
    for (let k = 0; k < out.length; k++) if (!this.#isHolding[k]) out[k] = command[k];
    this.limitSlew(command, out);
    for (let k = 0; k < out.length; k++) if (!this.#isHolding[k]) out[k] = given[k];
  }

  /** Limits the change from `command` to `input` uniformly, which preserves its direction. */
  limitSlew(command: Float64Array, input: Float64Array): void {
    const { inputMin, inputMax } = this.#model;
    const maxFraction = Math.min(this.#now.elapsed / MIN_SLEW_TIME, 0.5);
    let fraction = 1;
    for (let k = 0; k < input.length; k++) {
      const allowed = (maxFraction * (inputMax[k] - inputMin[k])) / Math.abs(input[k] - command[k]);
      if (allowed < fraction) fraction = allowed;
    }
    for (let k = 0; k < input.length; k++) input[k] = command[k] + fraction * (input[k] - command[k]);
  }

  /** Latches the setpoint at the stop point, and moves it where the filter has displaced the robot from it. */
  updateHold(predicted: PredictedState, desired: Float64Array, command: Float64Array): void {
    const { stopPoint } = this.#controller;
    const setpoint = this.#setpoint;
    const commandedVelocity = this.#commandedVelocity;
    const fraction = Math.min(this.#now.elapsed, SETPOINT_TIME_CONSTANT / 10) / SETPOINT_TIME_CONSTANT;
    this.#controller.computeVelocity(predicted, desired, this.#desiredVelocity);
    this.#controller.computeVelocity(predicted, command, commandedVelocity);
    for (let i = 0; i < setpoint.length; i++) {
      if (!this.#isHolding[i]) continue;
      const correction = commandedVelocity[i] - this.#desiredVelocity[i];
      const canStop = Number.isNaN(setpoint[i]) && Math.abs(commandedVelocity[i]) < STOPPED_SPEED;
      if (canStop) setpoint[i] = stopPoint[i];
      else if (Math.abs(correction) > ZERO_TOLERANCE && correction * (setpoint[i] - stopPoint[i]) < 0)
        setpoint[i] += fraction * (stopPoint[i] - setpoint[i]);
    }
  }
}
