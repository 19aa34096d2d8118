import type { Model } from "../model/Model.ts";
import { Belief } from "./Belief.ts";
import { CovarianceCheck } from "./covariance.ts";
import { Ekf } from "./Ekf.ts";
import { InnovationGate } from "./InnovationGate.ts";
import { Moment } from "./moments.ts";
import { Predictor } from "./Predictor.ts";
import { MAX_VALUE } from "./Reading.ts";
import { type SensorHealth, SensorMonitor } from "./SensorMonitor.ts";
import {
  DEFAULT_ESTIMATOR,
  type EstimatorSettings,
  type Localised,
  type Measurement,
  type MeasurementOutcome,
  type Warn,
} from "./specs.ts";
import { StampCheck } from "./StampCheck.ts";
import { CHECKPOINT_PERIOD, Timeline } from "./Timeline.ts";
import { CovarianceInflation } from "./CovarianceInflation.ts";
import { RepeatDetector } from "./RepeatDetector.ts";

/** s. A clock that goes ahead by more is reported. */
const MAX_CLOCK_JUMP = 5;
/** A variance of zero may come out this far below it. */
const VARIANCE_TOLERANCE = 1e-12;

interface EstimatorOptions extends Partial<EstimatorSettings> {
  /** Whether `beliefAt` includes the errors that the EKF does not model. */
  inflatesCovariance?: boolean;
}

/**
 * Runs the EKF: time, the order of measurements, outliers and sensor health. Times must be monotonic between resets.
 * Measurements that come in order and fit the belief cost one prediction and one update, and allocate nothing.
 *
 *     estimator.command(now, input);
 *     estimator.measure({ sensor: 0, stamp, values }, now);
 *     const belief = estimator.beliefAt(now);
 */
export class Estimator {
  readonly #model: Model;
  readonly #history: number;
  readonly #warn: Warn;
  readonly #predictor: Predictor;
  readonly #gate: InnovationGate;
  readonly #timeline: Timeline;
  readonly #sensors: { monitor: SensorMonitor; stamps: StampCheck; check: CovarianceCheck; repeats: RepeatDetector }[];
  readonly #inflation: CovarianceInflation | undefined;
  readonly #initial: Belief;
  /** The timeline's newest belief, predicted as far as was asked for. */
  readonly #current: Belief;
  readonly #output: Belief;

  /** For each sensor that is read through a localiser, what came with its last reading. */
  readonly #localised = new Map<number, Localised>();
  #widen: Localised["widen"];

  readonly #given = new Moment();
  readonly #clock = { time: -Infinity };

  constructor(model: Model, settings: EstimatorOptions = {}, warn: Warn = () => undefined) {
    const { history = DEFAULT_ESTIMATOR.history, input_timeout = DEFAULT_ESTIMATOR.input_timeout } = settings;
    const ekf = new Ekf(model);
    this.#model = model;
    this.#history = history;
    this.#warn = warn;
    this.#predictor = new Predictor(model, ekf, input_timeout);
    this.#sensors = model.sensors.map((sensor) => ({
      monitor: new SensorMonitor(sensor, warn),
      stamps: new StampCheck(`Sensor "${sensor.name}"`, warn),
      check: new CovarianceCheck(sensor.size),
      repeats: new RepeatDetector(model, sensor, this.#predictor, ekf),
    }));
    this.#inflation = settings.inflatesCovariance ? new CovarianceInflation(model, this.#sensors) : undefined;
    const monitors = this.#sensors.map(({ monitor }) => monitor);
    this.#gate = new InnovationGate(model, { ekf, input: this.#predictor.input, monitors, warn });
    this.#timeline = new Timeline(model, history);
    this.#initial = Belief.initial(model);
    this.#current = new Belief(model.size);
    this.#output = new Belief(model.size);
  }

  /** The input that acted on the robot just before the last belief; zero if it was unknown. Reused. */
  get input(): Float64Array {
    return this.#predictor.input;
  }

  /** What drives the robot from `time` on. After `input_timeout` without a command, the input is unknown. */
  command(time: number, input: ArrayLike<number>): void {
    this.#given.time = time;
    this.#command(input);
  }

  /** The belief is then what it would have been if all measurements had come in order. */
  measure(measurement: Measurement, now: number): MeasurementOutcome {
    this.#given.time = now;
    return this.#measure(measurement);
  }

  /** Undefined until the position is measured, or there is a belief to start from. Finite, and reused by the next call. */
  beliefAt(now: number): Belief | undefined {
    this.#given.time = now;
    return this.#computeBelief();
  }

  /** Discards all state. With a belief, starts from it at `now`, and ignores measurements from before. */
  reset(now: number, belief?: Belief): void {
    this.#clearState();
    this.#clock.time = now;
    for (const { monitor } of this.#sensors) monitor.clear();
    if (!belief) return;
    this.#gate.restart({ isBeliefKnown: true });
    this.#start(belief, this.#clock);
  }

  /** In the order of the model's sensors. */
  health(): SensorHealth[] {
    return this.#sensors.map(({ monitor }) => monitor.health);
  }

  #command(input: ArrayLike<number>): void {
    const sent = this.#given;
    let isUsable = input.length === this.input.length && Number.isFinite(sent.time);
    for (let i = 0; i < input.length; i++) isUsable &&= Math.abs(input[i]) <= MAX_VALUE;
    if (!isUsable) {
      this.#warn("command", `A command was dropped: it is not ${this.input.length} finite numbers at a finite time.`);
      return;
    }
    this.#predictor.record(sent, input);
    if (this.#timeline.length > 0 && sent.time + this.#model.delay < this.#current.time) {
      this.#replayAfter(Math.max(0, this.#timeline.findLastIndexUntil(sent)));
    }
  }

  #measure(measurement: Measurement): MeasurementOutcome {
    const { sensor, stamp } = measurement;
    if (!(sensor in this.#sensors)) throw new RangeError(`The model has no sensor ${sensor}.`);
    if (measurement.localised) this.#localise(sensor, measurement.localised);
    const { monitor, stamps, check } = this.#sensors[sensor];
    const hasTime = this.#advanceClock() && Number.isFinite(stamp);
    const { draft } = this.#timeline;
    const fault = hasTime ? draft.reading.load(measurement, this.#model.sensors[sensor], check) : "it has no time";
    let outcome: MeasurementOutcome;
    if (fault === undefined) {
      draft.sensor = sensor;
      draft.time = stamp;
      if (stamp === 0 || stamp > this.#clock.time) draft.time = stamps.timeOf(stamp, this.#clock.time);
      outcome = this.#fuseDraft();
    } else {
      outcome = this.#reject("invalid", sensor, fault);
    }
    if (outcome === "fused") monitor.fused++;
    else monitor.rejected++;
    return outcome;
  }

  /** A localiser's jump is neither motion nor an outlier: the belief and its past are carried along. */
  #localise(sensor: number, localised: Localised): void {
    const { jump } = localised;
    this.#localised.set(sensor, localised);
    this.#widen = [...this.#localised.values()].find(({ widen }) => widen)?.widen;
    if (!jump) return;
    jump.move(this.#current);
    for (let i = 0; i < this.#timeline.length; i++) {
      const entry = this.#timeline.at(i);
      if (this.#localised.has(entry.sensor)) jump.moveWithReading(entry, this.#model.sensors[entry.sensor]);
      else jump.move(entry.belief);
    }
  }

  #fuseDraft(): MeasurementOutcome {
    const timeline = this.#timeline;
    const current = this.#current;
    const entry = timeline.draft;
    if (this.#clock.time - entry.time > this.#history) return this.#rejectAsLate();
    const isFirst = timeline.length === 0;
    if (isFirst) this.#start(this.#initial, entry);
    timeline.extendStartTo(entry);
    const previous = timeline.findLastIndexUntil(entry);
    if (previous < 0) return this.#rejectAsLate();

    const { repeats } = this.#sensors[entry.sensor];
    const verdict = repeats.classifyReading(entry, timeline.at(previous).belief);
    if (verdict !== "valid") {
      const { sensor } = entry;
      if (verdict === "onset") this.#restoreBelief(repeats.commanded, previous);
      return this.#reject("invalid", sensor, "it repeats exactly while the robot is commanded to move");
    }

    if (current.time > entry.time) current.copyFrom(timeline.at(previous).belief);
    this.#predictor.advance(current, entry.time);
    const outcome = this.#gate.fuseReading(current, entry);
    if (outcome === "invalid") this.#reject(outcome, entry.sensor, "the model has no finite value for it");
    // An outlier is kept too: it may fit once an earlier measurement has come.
    const index = this.#insertDraft(previous);
    if (index < timeline.length - 1) this.#replayAfter(index);
    if (isFirst && outcome !== "fused") timeline.clear();
    this.#keepFinite();
    return outcome;
  }

  /** Replaces the belief at the draft's time, which undoes the repeats that were fused before it. */
  #restoreBelief(belief: Belief, previous: number): void {
    this.#timeline.draft.sensor = -1;
    this.#current.copyFrom(belief);
    this.#replayAfter(this.#insertDraft(previous));
  }

  #computeBelief(): Belief | undefined {
    const timeline = this.#timeline;
    const current = this.#current;
    if (!this.#advanceClock() || timeline.length === 0) return undefined;
    this.#predictor.advance(current, this.#clock.time);
    if (!this.#keepFinite()) return undefined;
    if (current.time - timeline.at(timeline.length - 1).time > CHECKPOINT_PERIOD) this.#addCheckpoint();
    if (!this.#gate.hasPosition()) return undefined;
    this.#output.copyFrom(current);
    this.#inflation?.inflate(this.#output);
    this.#widen?.(this.#output);
    return this.#output;
  }

  /** Moves the clock to the given time. False if that is no time at all. */
  #advanceClock(): boolean {
    const now = this.#given.time;
    const clock = this.#clock;
    if (!Number.isFinite(now)) return false;
    if (now > clock.time + MAX_CLOCK_JUMP && this.#timeline.length > 0) this.#warnOfClockJump();
    if (now > clock.time) clock.time = now;
    return true;
  }

  #warnOfClockJump(): void {
    const range = `from ${this.#clock.time.toFixed(2)} s to ${this.#given.time.toFixed(2)} s`;
    this.#warn("clock", `The clock leapt ${range}, or nothing came in between. The belief widens to match.`);
  }

  #start(belief: Belief, moment: { time: number }): void {
    this.#timeline.start(belief, { time: moment.time, isGuess: belief === this.#initial });
    this.#current.copyFrom(this.#timeline.at(0).belief);
  }

  #addCheckpoint(): void {
    const timeline = this.#timeline;
    timeline.draft.sensor = -1;
    timeline.draft.time = this.#current.time;
    this.#insertDraft(timeline.length - 1);
  }

  #insertDraft(previous: number): number {
    this.#timeline.draft.belief.copyFrom(this.#current);
    return this.#timeline.insertDraft(previous);
  }

  #replayAfter(index: number): void {
    const current = this.#current;
    current.copyFrom(this.#timeline.at(index).belief);
    for (let i = index + 1; i < this.#timeline.length; i++) {
      const entry = this.#timeline.at(i);
      this.#predictor.advance(current, entry.time);
      if (entry.sensor >= 0) this.#gate.replayReading(current, entry);
      entry.belief.copyFrom(current);
    }
  }

  /** False if the prediction has diverged, in which case the belief is discarded. */
  #keepFinite(): boolean {
    const { mean, covariance, size } = this.#current;
    let sum = 0;
    for (let i = 0, at = 0; i < size; i++, at += size + 1) {
      if (covariance[at] < 0) covariance[at] = covariance[at] > -VARIANCE_TOLERANCE ? 0 : NaN;
      sum += mean[i] + covariance[at];
    }
    if (Number.isFinite(sum)) return true;
    this.#warn("diverged", "The model's prediction has run away. The estimate starts afresh.");
    this.#clearState();
    this.#gate.invalidateInitialState();
    return false;
  }

  #clearState(): void {
    this.#timeline.clear();
    this.#predictor.clear();
    for (const { repeats } of this.#sensors) repeats.reset();
    this.#gate.restart({ isBeliefKnown: false });
  }

  #rejectAsLate(): MeasurementOutcome {
    const { sensor, time } = this.#timeline.draft;
    const age = this.#clock.time - time;
    const reason =
      age > this.#history
        ? "beyond estimator.history. Check that the clocks agree, and use_sim_time"
        : "from before the last reset, or before all that is remembered";
    return this.#reject("late", sensor, `it is ${age.toFixed(2)} s old, ${reason}`);
  }

  #reject(outcome: MeasurementOutcome, sensor: number, reason: string): MeasurementOutcome {
    const { name } = this.#model.sensors[sensor];
    this.#warn(`${outcome}:${name}`, `Sensor "${name}": a measurement was dropped: ${reason}.`);
    return outcome;
  }
}
