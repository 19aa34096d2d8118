import { Belief } from "../estimation/Belief.ts";
import { Ekf } from "../estimation/Ekf.ts";
import { InputHistory } from "../estimation/InputHistory.ts";
import { Interval, Moment } from "../estimation/moments.ts";
import { type Propagator, createPropagator } from "../estimation/propagators.ts";
import { copyVector } from "../model/inputVectors.ts";
import type { Model } from "../model/Model.ts";

/** s. The commands in flight are averaged over substeps of about this duration. */
const SUBSTEP = 0.025;
const MAX_SUBSTEPS = 16;
/** s. The maximum duration of one prediction, whatever the age of the belief. */
const MAX_DURATION = 5;

/** The state that a new command will act on, its time, and the input that acts until then. */
export interface PredictedState {
  readonly time: number;
  readonly mean: Float64Array;
  /** The real input when the command starts to act. */
  readonly input: Float64Array;
  /** The same before the lag; it drives `mean`. It approaches a new command at `model.inputRate`. */
  readonly ramp: Float64Array;
  /** ẋ when the command starts to act, if the model has a lag. The true state is then mean − lag·rates. */
  readonly rates: Float64Array;
  /** What it was predicted from. */
  readonly belief: Belief;
}

/**
 * Predicts the state that a new command will act on: the last belief, propagated through the commands in flight, and
 * then extrapolated by the lag τ, x + τẋ. For a linear robot that state responds to the command without lag, and the
 * true state follows it without overshoot, so it stays inside any convex set that contains the former.
 */
export class DelayCompensator {
  /** The newest belief, or what dead reckoning has made of it. */
  readonly belief: Belief;
  readonly commands: InputHistory;
  /** The result of `predict`. */
  readonly predicted: PredictedState & { time: number };

  readonly #model: Model;
  readonly #now: Readonly<Moment>;
  readonly #ekf: Ekf;
  readonly #propagate: Propagator;
  readonly #present: Belief;
  readonly #interval = new Interval();
  readonly #actuation = new Moment();
  readonly #seconds = new Float64Array(2);
  readonly #rates: Float64Array;
  readonly #average: Float64Array;

  /** `now` is kept at the present by its owner. */
  constructor(model: Model, now: Readonly<Moment>) {
    const belief = (this.belief = new Belief(model.size));
    this.#model = model;
    this.#now = now;
    this.#present = new Belief(model.size);
    this.#rates = new Float64Array(model.size);
    this.#average = new Float64Array(model.input.length);
    this.commands = new InputHistory(model);
    const [input, ramp] = [this.#average.slice(), this.#average.slice()];
    this.predicted = { time: NaN, mean: this.#rates.slice(), input, ramp, rates: this.#rates, belief };
    this.#ekf = new Ekf(model);
    this.#propagate = createPropagator(model, "mean");
  }

  predict(): void {
    const { belief, mean, input, ramp } = this.predicted;
    const { size, delay, lag } = this.#model;
    const interval = this.#interval;
    copyVector(belief.mean, mean);
    const actuationTime = this.#now.time + delay;
    const duration = Math.min(actuationTime - belief.time, MAX_DURATION);
    const substepCount = Math.min(Math.ceil(duration / SUBSTEP), MAX_SUBSTEPS);
    const length = (this.#seconds[0] = duration / substepCount);
    for (let remaining = substepCount; remaining > 0; remaining--) {
      interval.from = actuationTime - remaining * length;
      interval.to = actuationTime - (remaining - 1) * length;
      this.commands.averageOver(interval, input);
      this.#propagate(mean, belief.covariance, input, this.#seconds);
    }
    this.#actuation.time = actuationTime;
    this.commands.inputAt(this.#actuation, input);
    copyVector(this.commands.ramp, ramp);
    if (lag > 0) {
      this.#model.computeRates(mean, input, this.#rates);
      for (let i = 0; i < size; i++) mean[i] += lag * this.#rates[i];
    }
    this.predicted.time = actuationTime + lag;
  }

  /** The whole belief at the present. It is reused by the next call. */
  predictPresent(): Belief {
    const present = this.#present;
    const now = this.#now.time;
    present.copyFrom(this.belief);
    if (now > present.time) {
      this.commands.average(present.time, now, this.#average);
      this.#ekf.predict(present, this.#average, Math.min(now - present.time, MAX_DURATION));
      present.time = now;
    }
    return present;
  }

  /** Advances a stale belief to the present, on the commands that were sent. */
  deadReckon(): void {
    this.belief.copyFrom(this.predictPresent());
  }

  /** Records a command as sent at the current time. */
  recordCommand(command: Float64Array): void {
    this.commands.recordAt(this.#now, command);
  }
}
