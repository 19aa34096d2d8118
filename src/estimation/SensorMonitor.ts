import type { Sensor } from "../model/Sensor.ts";
import type { Warn } from "./specs.ts";
import type { Entry } from "./Timeline.ts";

/** The number of readings in the moving average of the normalized innovation squared (NIS). */
const NIS_WINDOW = 50;
/** The NIS of one reading is capped, so that a few outliers do not count as overconfidence. */
const MAX_NIS = 10;
/** Hysteresis of the moving average: overconfidence begins above `entry`, and ends below `exit`. */
const OVERCONFIDENT_NIS = { entry: 2, exit: 1.5 };
/** With few readings, the average must also be this many of its own standard deviations above 1. */
const SIGNIFICANCE = 7;
/** The number of readings over which the white part of the error is estimated. */
const WHITENESS_WINDOW = 200;

export interface SensorHealth {
  name: string;
  fused: number;
  /** Outliers, and measurements that were invalid or too late. */
  rejected: number;
  /** The mean NIS for each value: 1 when the noise settings fit. NaN before any reading. */
  meanNis: number;
  /** Whether recent innovations are far larger than the belief and the noise settings allow. */
  overconfident: boolean;
}

export function remedyForOverconfidence(sensor: string): string {
  return `Raise model.process_noise, or sensors.${sensor}.stddev with use_covariance: false if its messages carry a covariance`;
}

/** The statistics of one sensor: the outcomes of its readings, and the size and whiteness of their innovations. */
export class SensorMonitor {
  fused = 0;
  rejected = 0;
  recentNis = NaN;
  isOverconfident = false;
  /** s. */
  lastFusedTime = NaN;
  /** For each value: the variance of its last fused reading, and the part of that which is not shown to be white. */
  readonly variances: Float64Array;
  readonly correlatedVariances: Float64Array;

  readonly #sensor: Sensor;
  readonly #warn: Warn;
  #nisCount = 0;
  #nisSum = NaN;
  /** For each value: its last innovation, half the mean square of successive differences, and their count. */
  readonly #lastInnovations: Float64Array;
  readonly #whiteVariances: Float64Array;
  readonly #differenceCounts: Float64Array;

  constructor(sensor: Sensor, warn: Warn) {
    const createValues = () => new Float64Array(sensor.size);
    this.#sensor = sensor;
    this.#warn = warn;
    [this.variances, this.correlatedVariances] = Array.from({ length: 2 }, createValues);
    [this.#lastInnovations, this.#whiteVariances, this.#differenceCounts] = Array.from({ length: 3 }, createValues);
    this.clear();
  }

  get health(): SensorHealth {
    const { fused, rejected, isOverconfident: overconfident } = this;
    return { name: this.#sensor.name, fused, rejected, meanNis: this.#nisSum / this.#nisCount, overconfident };
  }

  recordNis(update: { distanceSquared: number; degreesOfFreedom: number }): void {
    const nis = Math.min(update.distanceSquared / update.degreesOfFreedom, MAX_NIS);
    const count = ++this.#nisCount;
    this.#nisSum += nis;
    this.recentNis += (nis - this.recentNis) / Math.min(count, NIS_WINDOW);
    const threshold = Math.max(OVERCONFIDENT_NIS.entry, 1 + SIGNIFICANCE * Math.sqrt(2 / count));
    if (this.isOverconfident) this.isOverconfident = this.recentNis >= OVERCONFIDENT_NIS.exit;
    else if (this.recentNis > threshold) this.#reportOverconfidence();
  }

  /**
   * A slow error cancels in the difference of successive innovations, so half their mean square, less one standard
   * error, bounds the white part from below. `isTypical` is false for a first reading or a jump.
   */
  recordFusedReading({ reading, time }: Entry, innovations: Float64Array, isTypical: boolean): void {
    const white = this.#whiteVariances;
    const counts = this.#differenceCounts;
    this.lastFusedTime = Math.max(this.lastFusedTime, time);
    for (let i = 0; i < white.length; i++) {
      if (Number.isNaN(reading.values[i])) continue;
      const difference = innovations[i] - this.#lastInnovations[i];
      this.#lastInnovations[i] = isTypical ? innovations[i] : NaN;
      if (isTypical && !Number.isNaN(difference)) {
        counts[i] = Math.min(counts[i] + 1, WHITENESS_WINDOW);
        white[i] += (0.5 * difference * difference - white[i]) / counts[i];
      }
      // An exponential average over n readings has the variance of a plain one over about 2n.
      const sampleCount = counts[i] < WHITENESS_WINDOW ? counts[i] : 2 * WHITENESS_WINDOW;
      const lowerBound = sampleCount > 3 ? white[i] * (1 - Math.sqrt(3 / sampleCount)) : 0;
      this.variances[i] = reading.variances[i];
      this.correlatedVariances[i] = Math.max(0, reading.variances[i] - lowerBound);
    }
  }

  clear(): void {
    this.fused = this.rejected = this.#nisCount = this.#nisSum = this.recentNis = 0;
    this.isOverconfident = false;
    this.lastFusedTime = -Infinity;
    this.variances.fill(Infinity);
    this.#lastInnovations.fill(NaN);
    for (const values of [this.correlatedVariances, this.#whiteVariances, this.#differenceCounts]) values.fill(0);
  }

  #reportOverconfidence(): void {
    const { name } = this.#sensor;
    this.isOverconfident = true;
    this.#warn(
      `overconfident:${name}`,
      `Sensor "${name}": its innovations are well above what the belief expects, so the belief is widened to ` +
        `match. ${remedyForOverconfidence(name)}.`,
    );
  }
}
