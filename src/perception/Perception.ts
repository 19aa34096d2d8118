import type { Memory } from "./Memory.ts";
import { type Observation, RANGE_ROUNDING, RAY } from "./Observation.ts";
import type { PerceptionSpec } from "./specs.ts";

/** A sensor is silent after this many of its periods, unless it states a timeout. */
const PERIODS = 3;
/** s. */
const LEAST_TIMEOUT = 0.3;

/** The robot's scanners and cameras: what they have shown, and whether each is still heard. */
export class Perception {
  readonly names: readonly string[];
  readonly #timeouts: Float64Array;
  readonly #stamps: Float64Array;
  /** Whether each sensor's newest message showed nothing. */
  readonly #isBlinded: boolean[];

  constructor(
    readonly specs: Readonly<Record<string, PerceptionSpec>>,
    readonly memory: Memory,
  ) {
    this.names = Object.keys(specs);
    this.#timeouts = Float64Array.from(
      Object.values(specs),
      ({ rate, timeout }) => timeout ?? Math.max(LEAST_TIMEOUT, PERIODS / rate),
    );
    this.#stamps = this.#timeouts.map(() => -Infinity);
    this.#isBlinded = this.names.map(() => false);
  }

  observe(observation: Observation): void {
    const { sensor, stamp } = observation;
    this.#isBlinded[sensor] = showsNothing(observation);
    if (!this.#isBlinded[sensor] && this.memory.observe(observation)) this.#stamps[sensor] = stamp;
  }

  /** The first sensor whose newest observation is too old or was erased, or −1. */
  findUnavailableSensor(now: { readonly time: number }): number {
    for (let i = 0; i < this.#stamps.length; i++) if (this.isUnavailable(i, now)) return i;
    return -1;
  }

  isUnavailable(sensor: number, { time }: { readonly time: number }): boolean {
    return !(Math.abs(time - this.#stamps[sensor]) <= this.#timeouts[sensor] && this.memory.hasObservation(sensor));
  }

  /** For a sensor that `findUnavailableSensor` named: the reason, as part of a sentence. */
  describeOutage(sensor: number, now: number): string {
    const key = `perception.${this.names[sensor]}`;
    const age = now - this.#stamps[sensor];
    if (this.#isBlinded[sensor]) return `${key} is blinded: its messages hold no reading`;
    if (age === Infinity) return `nothing usable has come from ${key}`;
    if (age <= this.#timeouts[sensor] && !this.memory.hasObservation(sensor))
      return `the obstacle memory was erased, and ${key} has sent no reading since`;
    return `the newest reading of ${key} is ${age.toFixed(2)} s old, beyond its timeout`;
  }

  reset(): void {
    this.#isBlinded.fill(false);
    this.#stamps.fill(-Infinity);
    this.memory.reset();
  }
}

/** A scanner with something over its window finds every beam too close. A lone ranger may well. */
function showsNothing({ count, kinds, ends, origin, nearest, isFan }: Observation): boolean {
  for (let i = 0; i < count; i++) {
    if (kinds[i] === RAY.unseen) continue;
    if (!isFan || kinds[i] === RAY.clear) return false;
    const range = Math.hypot(ends[3 * i] - origin[0], ends[3 * i + 1] - origin[1], ends[3 * i + 2] - origin[2]);
    if (range > nearest + RANGE_ROUNDING) return false;
  }
  return true;
}
