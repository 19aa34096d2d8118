import type { Model } from "../model/Model.ts";
import { Belief } from "./Belief.ts";
import { Reading } from "./Reading.ts";

/** s. Without measurements the belief is still noted this often, so that no rewind has far to predict. */
export const CHECKPOINT_PERIOD = 0.25;

const MIN_CAPACITY = 128;
const MAX_CAPACITY = 2048;

export class Entry {
  time = 0;
  /** Whose reading this is; -1 for a checkpoint, which has none. */
  sensor = -1;
  readonly reading: Reading;
  /** As it was after the reading. */
  readonly belief: Belief;

  constructor(model: Model) {
    this.reading = new Reading(Math.max(0, ...model.sensors.map((sensor) => sensor.size)));
    this.belief = new Belief(model.size);
  }
}

/** The recent measurements in order of time, each with the belief that followed it. The oldest make room for the new. */
export class Timeline {
  length = 0;
  /** The entry that `insertDraft` will add. */
  draft: Entry;

  readonly #ring: Entry[];
  #first = 0;
  #startsWithGuess = false;

  /** Holds `seconds` of measurements, even from sensors that run at twice their stated rate. */
  constructor(model: Model, seconds: number) {
    const rate = model.sensors.reduce((sum, sensor) => sum + sensor.rate, 1 / CHECKPOINT_PERIOD);
    const capacity = Math.min(MAX_CAPACITY, Math.max(MIN_CAPACITY, Math.ceil(2 * rate * seconds)));
    this.#ring = Array.from({ length: capacity }, () => new Entry(model));
    this.draft = new Entry(model);
  }

  /** Leaves only this belief, at this time. A guess, such as `initial_state`, holds as well at any earlier time. */
  start(belief: Belief, { time, isGuess }: { time: number; isGuess: boolean }): void {
    const entry = this.at(0);
    entry.belief.copyFrom(belief);
    entry.time = entry.belief.time = entry.belief.lastMeasurement = time;
    entry.sensor = -1;
    this.length = 1;
    this.#startsWithGuess = isGuess;
  }

  /** Moves the start back to the moment, if it is a guess. */
  extendStartTo(moment: { time: number }): void {
    const entry = this.at(0);
    if (this.#startsWithGuess && moment.time < entry.time) entry.time = entry.belief.time = moment.time;
  }

  /** The oldest is 0. */
  at(index: number): Entry {
    return this.#ring[this.#toRingIndex(index)];
  }

  /** The index of the last entry that is no later than the moment, or -1. */
  findLastIndexUntil(moment: { time: number }): number {
    let index = this.length - 1;
    while (index >= 0 && this.at(index).time > moment.time) index--;
    return index;
  }

  /** Puts the draft after the entry at `previous`, and returns its index. */
  insertDraft(previous: number): number {
    let index = previous + 1;
    if (this.length === this.#ring.length) {
      this.#first = this.#toRingIndex(1);
      this.#startsWithGuess = false;
      index--;
    } else {
      this.length++;
    }
    const spare = this.at(this.length - 1);
    for (let i = this.length - 1; i > index; i--) this.#ring[this.#toRingIndex(i)] = this.at(i - 1);
    this.#ring[this.#toRingIndex(index)] = this.draft;
    this.draft = spare;
    return index;
  }

  clear(): void {
    this.length = 0;
  }

  #toRingIndex(index: number): number {
    return (this.#first + index) % this.#ring.length;
  }
}
