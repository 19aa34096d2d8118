import type { Belief } from "../estimation/Belief.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { areEqual, copyVector } from "../model/inputVectors.ts";
import type { Model } from "../model/Model.ts";
import type { Assessment, SafeSet } from "../safeSet/SafeSet.ts";
import type { BackupPolicy, NamedMargin } from "./backup/BackupPolicy.ts";
import { PlannedBackup } from "./backup/PlannedBackup.ts";
import { ControlStep } from "./ControlStep.ts";
import type { ComponentOptions } from "./createComponents.ts";
import { type FilterState, type FilterStatus, UNGUARDED } from "./FilterStatus.ts";
import type { VelocityController } from "./guidance/VelocityController.ts";
import { HorizonRisk } from "./horizonRisk/HorizonRisk.ts";
import { METHODS, sharesRisk } from "./methods.ts";
import type { SafetySettings } from "./settings.ts";
import { assessTotalRisk, type Outage } from "./sources/ConstraintSource.ts";
import { PeerSource } from "./sources/peers/PeerSource.ts";
import type { Other, PeerSettings } from "./sources/peers/specs.ts";
import type { StepContext } from "./StepContext.ts";

/**
 * The filter's interface: it holds the newest belief and reference, applies their timeouts, runs the control step and
 * reports on it. A reference is an input, a velocity or a goal, and the newest counts. Times must be monotonic.
 *
 * ```ts
 * filter.setBelief(belief);
 * filter.setReference(now, [1, 0, 0]);
 * const command = filter.step(now);
 * ```
 */
export class Supervisor {
  readonly horizonRisk: HorizonRisk;
  /** Only once `enablePeers` has been called. */
  peers: PeerSource | undefined;

  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #control: ControlStep;
  readonly #context: StepContext;
  #settings: SafetySettings;
  #perInstant: SafetySettings;
  #isPaused = false;
  #hasBelief = false;
  #beliefStamp = -Infinity;
  /** Of the last step, before its risk is considered. */
  #state: FilterState = "waiting";
  /** Of the last step. It costs as much as the step does, so it is computed on request. */
  #assessment: Assessment | undefined;
  #assessedRevision = -1;

  constructor(
    model: Model,
    safeSet: SafeSet,
    settings: SafetySettings,
    options: ComponentOptions & { horizonRisk?: HorizonRisk } = {},
  ) {
    const { horizonRisk = new HorizonRisk(model, safeSet) } = options;
    this.#model = model;
    this.#safeSet = safeSet;
    this.#control = new ControlStep(model, safeSet, settings, options);
    this.#context = this.#control.context;
    this.horizonRisk = this.backup instanceof PlannedBackup ? horizonRisk.withoutSlack() : horizonRisk;
    this.#settings = this.#perInstant = settings;
    this.configure(settings);
  }

  /** Of the last step. It is `passing` only if the command is the reference and the risk is within δ. */
  get state(): FilterState {
    return this.#exceedsRisk() ? "infeasible" : this.#state;
  }

  get settings(): Readonly<SafetySettings> {
    return this.#settings;
  }

  /** The same settings, with the δ for each instant that keeps the one for `delta_over`. */
  get perInstant(): Readonly<SafetySettings> {
    return this.#perInstant;
  }

  /** Undefined under the method `none`. */
  get backup(): BackupPolicy | undefined {
    return this.#control.enforcement?.backup;
  }

  /** Only of a robot that can take a velocity or a goal. */
  get velocityController(): VelocityController | undefined {
    return this.#control.resolver.controller;
  }

  /** Whether the commands drive the robot. While they do not, the position to hold follows it. */
  get isApplied(): boolean {
    return this.#control.resolver.isApplied;
  }

  set isApplied(isApplied: boolean) {
    this.#control.resolver.isApplied = isApplied;
  }

  /** Whether anything keeps the robot in its safe set. */
  get isEnforcing(): boolean {
    return this.#control.isEnforcing && this.backup !== undefined;
  }

  /** Whether the last command was validated, on fresh data from every source. */
  get isGuarding(): boolean {
    return this.isEnforcing && !UNGUARDED.includes(this.#state);
  }

  /** The source for whose missing data the last step stopped the robot. */
  get outage(): Outage | undefined {
    return this.#hasBelief ? this.#control.outage : undefined;
  }

  /** Whether the last step left the risk above δ with a command that only keeps it from growing. */
  get isInMargin(): boolean {
    return this.#exceedsRisk();
  }

  /** The newest as an input, while it is fresh. */
  get reference(): Float64Array | undefined {
    const { request } = this.#context;
    return request.isFresh(this.#context, this.#settings) ? request.input : undefined;
  }

  configure(settings: SafetySettings): void {
    if (settings.method !== this.#settings.method) {
      throw new ParameterError("safety.method", "cannot change while running.");
    }
    this.#perInstant = this.horizonRisk.toPerInstant(settings);
    this.#settings = { ...settings };
    this.#control.configure(this.#perInstant, this.#settings);
  }

  /** From now on, a zero in an input requests to hold the position on that axis. */
  holdZeroAxes(): void {
    if (!this.velocityController?.isAxial || !this.velocityController.hovers) {
      const reason = "needs a drone whose inputs are its accelerations along x, y and z.";
      throw new ParameterError("command.hold_zero_axes", reason);
    }
    this.#context.request.holdsZeroAxes = true;
  }

  /** From the first call on, the robot keeps clear of the peers that the result is given. Throws ParameterError if it cannot. */
  enablePeers(settings: PeerSettings): PeerSource {
    if (this.peers) return this.peers;
    const planner = this.backup instanceof PlannedBackup ? this.backup : undefined;
    const parts = {
      safeSet: this.#safeSet,
      settings,
      context: this.#context,
      controller: this.velocityController,
      planner,
    };
    this.#control.addPeerSource((this.peers = new PeerSource(this.#model, parts)));
    return this.peers;
  }

  /** Holds the robot in `waiting` until `hasArrived` returns true. `description` completes "stopping, as …". */
  awaitInput(description: string, hasArrived: () => boolean): void {
    const outage: Outage = { state: "waiting", describe: () => description };
    this.#control.sources.push({ findOutage: () => (hasArrived() ? undefined : outage) });
  }

  /** The peers, at the time of the last step. */
  listOthers(): Other[] {
    const { time, delay } = this.#context;
    return this.peers?.listPeers(time, this.#hasBelief ? delay.predictPresent() : undefined) ?? [];
  }

  /** While paused it gives no commands. It resumes without the references that came before. */
  setPaused(isPaused: boolean): void {
    if (isPaused !== this.#isPaused) this.#control.reset();
    this.#isPaused = isPaused;
  }

  /** For simulated robots: while switched off, it applies only the input limits. */
  setSwitchedOff(isOff: boolean): void {
    this.#control.isEnforcing = !isOff;
    this.backup?.reset();
  }

  /** Discards the belief, the reference and the commands sent. */
  reset(): void {
    this.#state = "waiting";
    this.#hasBelief = false;
    this.#control.reset();
  }

  /** Keeps a copy. */
  setBelief(belief: Belief): void {
    this.#context.delay.belief.copyFrom(belief);
    this.#beliefStamp = belief.time;
    this.#hasBelief = true;
  }

  /** Returns false, and keeps the last reference, if this one is not finite or has the wrong length. */
  setReference(time: number, reference: ArrayLike<number>): boolean {
    return this.#context.request.setInput(time, reference);
  }

  /** Likewise, along the axes of the position. It is also refused if the robot has no velocity controller. */
  setVelocity(time: number, velocity: ArrayLike<number>): boolean {
    return this.velocityController !== undefined && this.#context.request.setVelocity(time, velocity);
  }

  /** Likewise, a position to go to at up to `speed`. It has no timeout. */
  setGoal(goal: ArrayLike<number>, speed: number): boolean {
    const { guidance } = this.#control.resolver;
    if (!guidance || !this.#context.request.setGoal(goal)) return false;
    guidance.speed = speed;
    return true;
  }

  /** Discards the goal and the held position. */
  clearTargets(): void {
    this.#control.resolver.guidance?.releaseHold();
    this.#context.request.dropGoal();
  }

  /**
   * The command for this time: finite, within the limits, and reused by the next call. The filter takes it as sent.
   * There is none while paused, nor before the first belief unless the robot can be stopped without one.
   */
  step(time: number): Float64Array | undefined {
    // This much is inlined into the caller, so V8 need not box `time`.
    this.#context.time = time;
    return this.#step();
  }

  /** Of the last step. */
  getStatus(): FilterStatus {
    const { state, reference } = this;
    if (state === "waiting" || !this.#hasBelief)
      return { state, margin: 0, risk: 1, activeConstraints: [], correction: 0 };
    const { command, result } = this.#control;
    const { margin, risk, nearest } = this.#assessRisk();
    const active = this.isGuarding || state === "filtering" ? result.listActiveConstraints() : [];
    const activeConstraints =
      nearest !== undefined && this.#exceedsRisk() ? [...new Set([nearest, ...active])] : active;
    const correction = reference ? Math.hypot(...command.map((value, k) => value - reference[k])) : 0;
    return { state, margin, risk, activeConstraints, correction };
  }

  /** How far the last step kept the guard point from each constraint, beyond the robot's radius. */
  listMargins(): NamedMargin[] {
    if (!this.isGuarding) return [];
    const margins = this.backup?.listMargins() ?? [];
    for (const source of this.#control.sources) source.appendMargins?.(this.#context, margins);
    return margins;
  }

  /** The positions that the last command's backup passes through, as a flat list. The closed form alone has none. */
  getPath(): number[] {
    const { enforcement, command } = this.#control;
    return this.isGuarding ? (enforcement?.validator.computePath(this.#context, command) ?? []) : [];
  }

  #step(): Float64Array | undefined {
    const context = this.#context;
    const { command } = this.#control;
    this.#assessment = undefined;
    if (this.#safeSet.tracks.size > 0) this.#safeSet.tracks.expire(context.time);
    if (this.#isPaused) {
      context.request.expire();
      this.#state = "paused";
      return undefined;
    }
    if (this.#hasBelief) {
      this.#state = this.#control.run(this.#hasFreshBelief());
    } else {
      this.#state = "waiting";
      if (context.brake.needsBelief) return undefined;
      copyVector(context.brake.trim, command);
    }
    context.delay.recordCommand(command);
    return command;
  }

  /** A stamp from the future is no fresher than an old one, and one that is NaN is never fresh. */
  #hasFreshBelief(): boolean {
    const { time, delay } = this.#context;
    return (
      Math.abs(time - this.#beliefStamp) <= this.#settings.belief_timeout &&
      Math.abs(time - delay.belief.lastMeasurement) <= this.#settings.measurement_timeout
    );
  }

  #assessRisk(): Assessment {
    if (this.#assessedRevision !== this.#safeSet.revision) this.#assessment = undefined;
    this.#assessedRevision = this.#safeSet.revision;
    return (this.#assessment ??= assessTotalRisk(this.#control.sources, this.#context, this.isGuarding));
  }

  /** A correction that satisfies every barrier is already leading the robot out of the margin, and stays `filtering`. */
  #exceedsRisk(): boolean {
    const { command, result } = this.#control;
    const isRecovering = result.isCorrected && !result.isFallback && !areEqual(command, this.#context.reference);
    const settings = this.#perInstant;
    if (!this.isGuarding || !METHODS[settings.method].countsRisk || isRecovering) return false;
    if (this.#state === "stale_reference" && !this.#safeSet.analysis.canStandStill) return false;
    const { risk, worstRisk } = this.#assessRisk();
    return (sharesRisk(settings) ? risk : worstRisk) > settings.delta;
  }
}
