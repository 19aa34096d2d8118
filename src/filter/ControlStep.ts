import { clampInput, scaleIntoLimits } from "../model/inputLimits.ts";
import { areEqual, copyVector } from "../model/inputVectors.ts";
import type { Model } from "../model/Model.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { type ComponentOptions, createComponents, type Enforcement } from "./createComponents.ts";
import { type FilterState, INPUT_LIMITS } from "./FilterStatus.ts";
import { ReferenceResolver } from "./guidance/ReferenceResolver.ts";
import { METHODS } from "./methods.ts";
import type { SafetySettings } from "./settings.ts";
import type { ConstraintSource, Outage } from "./sources/ConstraintSource.ts";
import type { PeerSource } from "./sources/peers/PeerSource.ts";
import { StepContext } from "./StepContext.ts";
import { ValidationResult } from "./ValidationResult.ts";

/** Above this product of `safety.gain` and the command period, a held command overshoots its barrier. */
const MAX_GAIN_TIMES_PERIOD = 0.6;
/** The gain is lowered in steps of this factor, so that jitter in the period seldom changes it. */
const GAIN_STEP = 0.8;

/** Run-time assurance: generators propose commands, and one validator judges them. `run` is the whole step. */
export class ControlStep {
  readonly context: StepContext;
  readonly resolver: ReferenceResolver;
  readonly sources: ConstraintSource[];
  readonly enforcement: Enforcement | undefined;
  /** The results of `run`. The command is finite and within the limits. */
  readonly command: Float64Array;
  readonly result: ValidationResult;
  outage: Outage | undefined;
  /** While false, only the input limits apply. */
  isEnforcing = true;

  readonly #model: Model;
  readonly #scalesReference: boolean;
  /** What the generators start from: the desired input, as deadlock resolution has left it. */
  readonly #target: Float64Array;
  #peers: PeerSource | undefined;
  #perInstant: SafetySettings;
  #stated: SafetySettings;
  #gain = NaN;

  constructor(model: Model, safeSet: SafeSet, settings: SafetySettings, options: ComponentOptions) {
    const { isGroundVehicle, isVelocityControlled } = safeSet.analysis;
    this.context = new StepContext(model, safeSet);
    this.resolver = new ReferenceResolver(model, this.context);
    const { sources, enforcement } = createComponents(model, safeSet, this.context, settings, options);
    this.sources = sources;
    this.enforcement = enforcement;
    this.command = this.context.brake.trim.slice();
    this.result = enforcement?.validator.result ?? new ValidationResult();
    this.#model = model;
    this.#scalesReference = isGroundVehicle && isVelocityControlled;
    this.#target = this.command.slice();
    this.#perInstant = this.#stated = settings;
  }

  /** The δ of `perInstant` is for each instant. That of `stated` is the user's, which may be for a span of time. */
  configure(perInstant: SafetySettings, stated: SafetySettings): void {
    this.#perInstant = perInstant;
    this.#stated = stated;
    this.context.configure(perInstant);
    this.#configureComponents();
  }

  addPeerSource(peers: PeerSource): void {
    this.sources.push((this.#peers = peers));
    this.#configureComponents();
  }

  /** Discards the reference, the commands sent, and all that is carried from step to step. */
  reset(): void {
    const { context, enforcement } = this;
    context.reset();
    this.resolver.guidance?.releaseHold();
    this.result.clear();
    copyVector(context.brake.trim, this.command);
    enforcement?.backup.reset();
    for (const policy of enforcement?.policies ?? []) policy.reset?.();
    this.#peers?.deadlockResolver?.reset();
  }

  /** Writes `command` for `context.time`, and returns the state. With the closed form, it allocates nothing. */
  run(isBeliefFresh: boolean): FilterState {
    const { context, command, resolver, result } = this;
    const { request, reference } = context;
    const enforcement = this.isEnforcing ? this.enforcement : undefined;
    const target = this.#target;

    // 1. Predict the state. On a stale belief, follow the backup that was last validated, by dead reckoning.
    context.measurePeriod();
    if (this.#gain !== this.#selectGain()) this.#configureComponents();
    if (!isBeliefFresh) context.delay.deadReckon();
    context.predictState();
    this.outage = undefined;
    if (!isBeliefFresh) {
      copyVector(enforcement?.backup.computeFallbackCommand(context) ?? context.computeStopCommand(), command);
      resolver.guidance?.releaseHold();
      return "stale_belief";
    }

    // 2. Turn the request into an input. If it is stale, or a source is unavailable, that is a stop.
    for (let i = 0; i < this.sources.length; i++) this.outage ??= this.sources[i].findOutage?.(context);
    request.isActive = !this.outage && request.isFresh(context, this.#stated);
    resolver.resolveReference(context, command, result.isCorrected);
    result.clear();
    this.#setReference(resolver.desired);

    if (enforcement) {
      const { validator, generators, policies, lineSearch } = enforcement;
      // 3. Update the sources, and validate the reference. Only deadlock resolution between peers acts earlier.
      if (!validator.updateSources(context)) return this.#stopOnFault();
      if (this.#peers?.deadlockResolver?.generateCommand(context, target, target, result)) this.#setReference(target);
      if (!validator.prepareBackup(context, target)) return this.#stopOnFault();
      let isValid = validator.validateCommand(context, command, true);

      // 4. Try the generators in order, each from the last candidate.
      for (let i = 0, start = target; i < generators.length && !isValid; i++) {
        if (!generators[i].generateCommand(context, start, command, result)) continue;
        for (let p = 0; p < policies.length; p++) policies[p].constrainCandidate(context, command);
        clampInput(this.#model, command);
        isValid = validator.validateCommand(context, command);
        start = command;
      }

      // 5. If none passes, move the last candidate towards the backup's command, which always does.
      if (!isValid) lineSearch.findValidCommand(context, command);
      if (areEqual(command, reference)) copyVector(reference, command);

      // 6. Commit. Nothing changes the command after this.
      validator.commitCommand(context);
      for (let p = 0; p < policies.length; p++) policies[p].commitCommand(context, command);
    }
    resolver.commitCommand(context, command);
    return this.#deriveState();
  }

  /** Makes `desired` the generators' target and, within the input limits, the reference and the first candidate. */
  #setReference(desired: Float64Array): void {
    const { command, context } = this;
    const { reference } = context;
    const target = this.#target;
    for (let k = 0; k < desired.length; k++) target[k] = desired[k];
    if (this.#scalesReference) scaleIntoLimits(this.#model, target);
    for (let k = 0; k < target.length; k++) command[k] = target[k];
    clampInput(this.#model, command);
    for (let k = 0; k < command.length; k++) reference[k] = command[k];
  }

  #deriveState(): FilterState {
    const { result, resolver, context } = this;
    const isChanged = !areEqual(this.command, resolver.desired);
    result.isCorrected = isChanged || resolver.isEasing;
    if (!result.isCorrected && result.isFeasible) result.clearActiveConstraints();
    else if (!isChanged && resolver.isEasing) result.restoreActiveConstraints();
    else if (!result.hasActiveConstraints) result.addActiveConstraint(result.blockingConstraint ?? INPUT_LIMITS);
    if (this.outage) return this.outage.state;
    if (!result.isFeasible) return "infeasible";
    if (!context.request.isActive) return "stale_reference";
    return result.isCorrected ? "filtering" : "passing";
  }

  #stopOnFault(): FilterState {
    copyVector(this.context.computeStopCommand(), this.command);
    return "fault";
  }

  #selectGain(): number {
    const { gain, method } = this.#stated;
    const ratio = MAX_GAIN_TIMES_PERIOD / (gain * this.context.commandPeriod);
    if (ratio >= 1 || !METHODS[method].plansBraking) return gain;
    return gain * GAIN_STEP ** Math.ceil(Math.log(ratio) / Math.log(GAIN_STEP));
  }

  #configureComponents(): void {
    const { context, enforcement } = this;
    const settings = { ...this.#perInstant, gain: (this.#gain = this.#selectGain()) };
    context.risk.configure(settings);
    context.brake.configure(settings.gain);
    this.resolver.guidance?.configure(settings.gain);
    for (const source of this.sources) source.configure?.(settings, this.#stated);
    if (!enforcement) return;
    const { backup, validator, generators, policies, lineSearch } = enforcement;
    for (const component of [backup, validator, lineSearch, ...generators, ...policies])
      component.configure?.(settings);
  }
}
