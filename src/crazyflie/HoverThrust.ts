import type { Measurement } from "../estimation/specs.ts";
import type { Model } from "../model/Model.ts";
import { LiftEstimator } from "./LiftEstimator.ts";
import { GRAVITY, hardestInput, MAX_THRUST, thrustFor } from "./setpoint.ts";
import { mapAxes, STREAM_PERIOD, type Triple } from "./specs.ts";

/** The least and the most that hovering can take, as shares of the first guess. */
const PLAUSIBLE = { least: 0.5, most: 2 };
/** The lift is known once its standard deviation is this share of it. */
const KNOWN = 0.025;
/**
 * s, and shares of the thrust in a second. Behind the filter a change shows first in the EKF's disturbance. The thrust
 * takes it over so slowly that to the EKF this is part of that disturbance's random walk.
 */
const FOLLOWING = { timeConstant: 2, fastest: 0.005 };
/** A share of the thrust, and s. A change that is this large for this long is no battery's. */
const SUDDEN = { change: 0.13, lasts: 0.25 };

/** The thrust that holds the drone's weight: guessed, then learnt in a hover, then followed as the battery sags. */
export class HoverThrust {
  /** What setpoints are scaled by. */
  counts: number;
  readonly estimator: LiftEstimator;
  readonly #model: Model;
  /** Counts. The estimator's unit of thrust. */
  readonly #guess: number;
  readonly #brakingShare: number;
  /** Counts, when the drone last flew well. */
  #proven: number;
  #suddenFor = 0;

  constructor(model: Model, guess: number, brakingShare: number) {
    this.#model = model;
    this.counts = this.#proven = this.#guess = guess;
    this.#brakingShare = brakingShare;
    this.estimator = new LiftEstimator(model);
  }

  get isKnown(): boolean {
    return this.estimator.doubt < KNOWN * this.estimator.lift;
  }

  /** Whether it has changed too fast to be followed. It stays so until the next flight. */
  get hasJumped(): boolean {
    return this.#suddenFor >= SUDDEN.lasts;
  }

  /** Why the filter cannot count on the motors. */
  get fault(): string | undefined {
    if (this.hasJumped) return this.suddenChange;
    const planned = hardestInput(this.#model, this.#brakingShare);
    if (thrustFor(planned, this.counts) <= MAX_THRUST) return undefined;
    return (
      `hovering takes a thrust of ${Math.round(this.counts)} of ${MAX_THRUST} counts, which leaves too little to brake ` +
      "with: charge or lighten the drone, or lower model.input_min and model.input_max"
    );
  }

  /** In words, if the drone has just lost or gained much of its thrust. */
  get suddenChange(): string | undefined {
    const change = this.#proven / this.#estimate - 1;
    if (Math.abs(change) < SUDDEN.change / 2) return undefined;
    const size = `${change < 0 ? "fell" : "rose"} by ${Math.round(100 * Math.abs(change))} %`;
    return `the thrust suddenly ${size}: check the propellers, the motors and the battery`;
  }

  /** Before each flight, as the battery or the load may be another. */
  doubt(): void {
    this.counts = this.#proven;
    this.#suddenFor = 0;
    this.estimator.guess(this.#guess / this.counts);
  }

  measure({ sensor, stamp, values }: Measurement, now: number): void {
    const { stateIndex, variance } = this.#model.sensors[sensor];
    const at = stateIndex.indexOf(this.#model.stateNames.indexOf("z"));
    if (at >= 0) this.estimator.measure({ height: values[at], variance: variance[at], stamp }, now);
  }

  /** Call it once for each stream period before the filter takes over, and once the thrust has jumped. */
  learn(): void {
    this.counts = this.#estimate;
  }

  /** Call it once for each stream period behind the filter. */
  follow(): void {
    const { timeConstant, fastest } = FOLLOWING;
    const gap = this.#estimate / this.counts - 1;
    this.counts *= 1 + STREAM_PERIOD * Math.max(-fastest, Math.min(fastest, gap / timeConstant));
    this.#proven = this.counts;
    this.#suddenFor = Math.abs(gap) > SUDDEN.change ? this.#suddenFor + STREAM_PERIOD : 0;
  }

  /** Call it once for each stream period, with the acceleration if one was sent to a drone in the air. */
  command(now: number, sent: Triple | undefined): void {
    this.estimator.command(now, sent && ((1 + sent[2] / GRAVITY) * this.counts) / this.#guess);
  }

  /** Held to the input limits. Where the motors cannot give that, the limits shrink until they can. */
  limit(wanted: Triple): Triple {
    const { inputMin, inputMax } = this.#model;
    const within = (share: number): Triple =>
      mapAxes((i) => Math.min(share * inputMax[i], Math.max((i === 2 ? 1 : share) * inputMin[i], wanted[i])));
    let share = 1;
    while (share > 0.2 && thrustFor(within(share), this.counts) > MAX_THRUST) share -= 0.02;
    return within(share);
  }

  get #estimate(): number {
    const lift = Math.min(1 / PLAUSIBLE.least, Math.max(1 / PLAUSIBLE.most, this.estimator.lift));
    return Math.min(MAX_THRUST, this.#guess / lift);
  }
}
