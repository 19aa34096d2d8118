import type { Robot } from "../config/buildRobot.ts";
import type { Belief } from "../estimation/Belief.ts";
import type { Estimator } from "../estimation/Estimator.ts";
import type { Measurement, MeasurementOutcome, Warn } from "../estimation/specs.ts";
import { EmptySetForecast } from "../filter/forecast/EmptySetForecast.ts";
import type { PeerBelief, PeerOptions } from "../filter/sources/peers/specs.ts";
import type { Supervisor } from "../filter/Supervisor.ts";
import type { Observation } from "../perception/Observation.ts";
import { IdleTimeout } from "./IdleTimeout.ts";
import { LatestStep } from "./LatestStep.ts";
import { MonotonicClock } from "./MonotonicClock.ts";
import type { StepRecord } from "./StepRecord.ts";
import { createEstimator } from "./createEstimator.ts";

/** s. If no command is recorded for this long, the filter's commands are taken not to drive the robot. */
const COMMAND_TIMEOUT = 0.25;

export interface PipelineOptions {
  warn?: Warn;
  /** `sliced` bounds the work of each step, for a control loop. `complete` finishes the forecast in one step. */
  forecast?: "sliced" | "complete" | "never";
  /** The topic names that `getCause` reports. */
  topics?: { belief: string; reference: string };
  /** s. For a command topic that is shared: see `command.idle_timeout`. */
  idleTimeout?: number;
  /** For a caller whose timers already run on a clock, as a node's do. Default: a new one. */
  clock?: MonotonicClock;
}

/**
 * The estimator and the filter of one robot, as the library, the nodes, replay and simulation all run them.
 * All times and stamps are monotonic. A caller whose clock may jump converts them with `clock`.
 *
 *     const now = pipeline.clock.updateAtStep(wallTime);
 *     pipeline.measure({ sensor: 0, stamp: pipeline.clock.convertStamp(stamp), values }, now);
 *     pipeline.setReference(now, [1, 0, 0]);
 *     const { command } = pipeline.step(now);
 */
export class Pipeline {
  readonly clock: MonotonicClock;
  readonly estimator: Estimator;
  readonly supervisor: Supervisor;
  readonly #forecast: EmptySetForecast;
  readonly #forecastMode: PipelineOptions["forecast"];
  readonly #record: LatestStep;
  readonly #idleTimeout: IdleTimeout | undefined;
  /** While it is set, the estimator's belief is not used. */
  #externalBelief: Belief | undefined;
  /** The last state received on `flight_status`. */
  #flightState: string | undefined;
  #hasNewCommand = false;
  #lastCommandTime = -Infinity;

  constructor(
    readonly robot: Robot,
    { warn, forecast = "sliced", topics, idleTimeout, clock = new MonotonicClock(warn) }: PipelineOptions = {},
  ) {
    const { model, safeSet, perception } = robot;
    this.clock = clock;
    this.estimator = createEstimator(robot, warn);
    this.supervisor = robot.supervisor;
    this.#forecast = new EmptySetForecast(model, safeSet);
    this.#forecastMode = forecast;
    this.#idleTimeout = idleTimeout === undefined ? undefined : new IdleTimeout(idleTimeout);
    this.#record = new LatestStep({
      safeSet,
      model,
      supervisor: this.supervisor,
      forecast: this.#forecast,
      perception,
      topics,
    });
  }

  /** The record of the last step. Before the first step, its state is `waiting`. */
  get record(): StepRecord {
    return this.#record;
  }

  /** Whether the robot is known to be landing, or on the ground. */
  get isLandingOrLanded(): boolean {
    return this.#flightState !== undefined && this.#flightState !== "taking_off" && this.#flightState !== "flying";
  }

  /** Whether the robot can hover, and no flight state has been received yet. */
  get awaitsFlightState(): boolean {
    return this.#flightState === undefined && this.supervisor.velocityController?.hovers === true;
  }

  /** Whether the last command was validated and drives the robot, so that peers may rely on it. */
  get isGuarding(): boolean {
    return this.supervisor.isGuarding && this.supervisor.isApplied;
  }

  /** Takes a state of FlightStatus.msg. The filter's commands are applied only in `flying`. */
  setFlightState(state: string): void {
    this.#flightState = state;
    this.supervisor.isApplied = state === "flying";
    if (this.isLandingOrLanded) this.supervisor.clearTargets();
  }

  measure(measurement: Measurement, now: number): MeasurementOutcome {
    return this.estimator.measure(measurement, now);
  }

  /** With `now`, the pose of the observation also reflects the measurements fused since the last step. */
  observe(observation: Observation, now?: number): void {
    const estimate = now === undefined || this.#externalBelief ? undefined : this.estimator.beliefAt(now);
    if (estimate) this.robot.perception?.memory.follow(estimate);
    this.robot.perception?.observe(observation);
  }

  /** Records the input that is applied from `now` on, for the estimator's prediction. */
  recordCommand(now: number, input: ArrayLike<number>): void {
    this.estimator.command(now, input);
    this.#hasNewCommand = true;
  }

  /** Sets an external estimator's belief, which replaces that of `estimator` until `reset`. */
  setBelief(belief: Belief): void {
    this.#externalBelief = belief;
    this.#distributeBelief(belief);
  }

  /** Updates a peer's belief. Returns an error message if it is invalid, and the last valid one keeps ageing. */
  setPeer(now: number, name: string, belief: PeerBelief, options: PeerOptions = {}): string | undefined {
    const validationError = this.supervisor
      .enablePeers(this.robot.parameters.peers)
      .setPeer(now, name, belief, options);
    return validationError === undefined ? undefined : `Dropped a belief of peer "${name}": ${validationError}.`;
  }

  /** Peers have no timeout: only this removes one. */
  removePeer(name: string): void {
    this.supervisor.peers?.removePeer(name);
  }

  /** Returns false, and keeps the last reference, if this one is not finite or has the wrong length. */
  setReference(now: number, reference: ArrayLike<number>): boolean {
    return this.supervisor.setReference(now, reference);
  }

  /** Likewise, and false too for a robot that cannot be steered in every direction. */
  setVelocity(now: number, velocity: ArrayLike<number>): boolean {
    return this.supervisor.setVelocity(now, velocity);
  }

  /** Likewise, and false too while `isLandingOrLanded`. */
  setGoal(goal: ArrayLike<number>): boolean {
    return !this.isLandingOrLanded && this.supervisor.setGoal(goal, this.robot.parameters.command.goal_speed);
  }

  /** Allocates nothing, except while the forecast is recomputed, which is at most once a second. */
  step(now: number): StepRecord {
    // This much is inlined into the caller, so V8 need not box `now`.
    this.#record.time = now;
    return this.#step();
  }

  /** Discards all state except the clock, obstacles and peers. The estimator starts from `belief`, if given. */
  reset(now: number, belief?: Belief): void {
    this.#externalBelief = undefined;
    this.#lastCommandTime = -Infinity;
    this.#record.clear();
    this.#idleTimeout?.reset();
    this.estimator.reset(now, belief);
    this.supervisor.reset();
    this.robot.perception?.reset();
    this.#forecast.reset();
  }

  #step(): StepRecord {
    const { supervisor } = this;
    const record = this.#record;
    const estimate = this.#externalBelief ? undefined : this.estimator.beliefAt(record.time);
    if (estimate) this.#distributeBelief(estimate);
    record.belief = this.#externalBelief ?? estimate ?? record.belief;
    if (this.#flightState === undefined) this.#inferIsApplied();
    record.command = supervisor.step(record.time);
    record.reference = supervisor.reference;
    if (this.#idleTimeout?.isIdle(record)) record.command = undefined;
    return record;
  }

  #inferIsApplied(): void {
    const { supervisor } = this;
    const { time } = this.#record;
    if (this.#hasNewCommand) this.#lastCommandTime = time;
    this.#hasNewCommand = false;
    const isApplied = this.#externalBelief !== undefined || time - this.#lastCommandTime <= COMMAND_TIMEOUT;
    if (supervisor.isApplied && !isApplied && this.#lastCommandTime > -Infinity) supervisor.clearTargets();
    supervisor.isApplied = isApplied;
  }

  /** The forecast advances with each belief, so that in a node it adds no latency to a command. */
  #distributeBelief(belief: Belief): void {
    const { supervisor } = this;
    supervisor.setBelief(belief);
    this.robot.perception?.memory.follow(belief);
    if (this.#forecastMode === "sliced") this.#forecast.advance(belief, supervisor.perInstant);
    if (this.#forecastMode === "complete") this.#forecast.complete(belief, supervisor.perInstant);
  }
}
