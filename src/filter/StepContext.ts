import type { Model } from "../model/Model.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { BrakingController } from "./backup/BrakingController.ts";
import { DelayCompensator, type PredictedState } from "./DelayCompensator.ts";
import { ReferenceBuffer } from "./guidance/ReferenceBuffer.ts";
import { InputDecomposition } from "./policies/InputDecomposition.ts";
import { RiskAllocator } from "./RiskAllocator.ts";
import { VelocityController } from "./guidance/VelocityController.ts";
import { isZero } from "../model/inputVectors.ts";
import type { SafetySettings } from "./settings.ts";

/** The factor by which a long interval between steps is forgotten at each further step. */
const PERIOD_DECAY = 0.85;
/** s. */
const STEERING_MEMORY = 0.75;

/** The facts of one control step. One reused object, and every component's only source of time, period and state. */
export class StepContext {
  /** s, monotonic. */
  time = NaN;
  /** s since the last step; Infinity at the first. */
  elapsed = NaN;
  /** s for which a command is held: the larger of 1 / `safety.rate` and the measured period. */
  commandPeriod = NaN;
  /** s. When a generator last steered the base round an obstacle. */
  steeredAt = NaN;

  /** The state on which this step's command will act. */
  readonly predicted: PredictedState;
  readonly request: ReferenceBuffer;
  /** The input that this step tries to send, within the input limits. */
  readonly reference: Float64Array;
  readonly risk = new RiskAllocator();
  readonly delay: DelayCompensator;
  readonly brake: BrakingController;
  /** Only of a robot that can take a velocity or a goal. */
  readonly controller: VelocityController | undefined;
  /** Whether it is driven by force in every direction. At rest it then holds its position, as nothing else would. */
  readonly holdsPosition: boolean;
  /** Only while the robot may be parked, and so must not be moved unasked. */
  motion: InputDecomposition | undefined;

  readonly #safeSet: SafeSet;
  readonly #decomposition: InputDecomposition | undefined;
  #settings = { delta: NaN };
  readonly #stopCommand: Float64Array;
  #lastTime = NaN;
  #nominalPeriod = NaN;
  #measuredPeriod = NaN;
  #longestInterval = NaN;

  constructor(model: Model, safeSet: SafeSet) {
    const { analysis } = safeSet;
    this.delay = new DelayCompensator(model, this);
    this.predicted = this.delay.predicted;
    this.request = new ReferenceBuffer(model);
    this.brake = new BrakingController(model);
    this.reference = this.brake.trim.slice();
    this.#stopCommand = this.brake.trim.slice();
    this.controller = VelocityController.create(model, this.brake);
    this.holdsPosition = this.controller?.isAccelerated === true && (this.controller.hovers || analysis.canStandStill);
    this.#safeSet = safeSet;
    this.motion = this.#decomposition = analysis.canStandStill ? new InputDecomposition(model, safeSet) : undefined;
    this.reset();
  }

  /** Whether the base is being steered round an obstacle, and so must keep the room to turn. */
  get isSteering(): boolean {
    return this.time - this.steeredAt < STEERING_MEMORY;
  }

  configure(settings: SafetySettings): void {
    this.#settings = settings;
    this.commandPeriod = this.#nominalPeriod = 1 / settings.rate;
  }

  reset(): void {
    this.#lastTime = this.steeredAt = -Infinity;
    this.#measuredPeriod = this.#longestInterval = 0;
    this.request.reset();
    this.delay.commands.clear();
    this.#decomposition?.reset();
  }

  /** Measures the period at `time`. A long interval counts once it has recurred, so that one stall changes nothing. */
  measurePeriod(): void {
    const elapsed = (this.elapsed = this.time - this.#lastTime);
    this.#lastTime = this.time;
    if (elapsed > 0 && elapsed < Infinity) {
      this.#measuredPeriod = Math.max(PERIOD_DECAY * this.#measuredPeriod, Math.min(elapsed, this.#longestInterval));
      this.#longestInterval = Math.max(PERIOD_DECAY * this.#longestInterval, elapsed);
    }
    this.commandPeriod = Math.max(this.#nominalPeriod, this.#measuredPeriod);
  }

  predictState(): void {
    this.delay.predict();
    if (!this.#decomposition) return;
    this.#decomposition.update(this.predicted);
    this.motion = this.#mayPark() ? this.#decomposition : undefined;
  }

  /** The input that brakes the robot, and is zero at a standstill. The next call reuses it. */
  computeStopCommand(): Float64Array {
    this.brake.computeCommand(this.motion?.state ?? this.predicted.mean, this.predicted.input, this.#stopCommand);
    return this.#stopCommand;
  }

  /** A robot that holds its position still does not flee from a track, nor return from outside unless it is commanded. */
  #mayPark(): boolean {
    const { request } = this;
    if (!this.holdsPosition || this.#safeSet.tracks.size > 0) return true;
    const isCommanded = request.requestsMotion && (request.kind !== "input" || !isZero(request.input));
    return !isCommanded && this.#safeSet.isSurelyOutside(this.predicted.belief, this.#settings);
  }
}
