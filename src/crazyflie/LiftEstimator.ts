import type { Model } from "../model/Model.ts";
import { GRAVITY } from "./setpoint.ts";
import { mapAxes, type Triple } from "./specs.ts";

/** Standard deviation of the lift before a flight, as a share of it. */
const DOUBT = 0.2;
/** The variance gained in a second: by the rate of climb, in (m/s)², with and without known thrust, and by the lift. */
const NOISE = { climb: 0.005, unknownThrust: 1, lift: 0.0005 };
/** m, and s. A height this far from the expected one is left out, until such heights have gone on for this long. */
const JUMP = { size: 0.15, believedAfter: 0.2 };

/**
 * A Kalman filter on height, rate of climb and lift: the weights that one unit of thrust carries. It is told the thrust
 * that was truly sent, so nothing that the bridge or the safety filter makes of its estimate can bias it.
 */
export class LiftEstimator {
  readonly #model: Pick<Model, "delay" | "lag">;
  readonly #waiting: { due: number; thrust: number | undefined }[] = [];
  #mean: Triple = [NaN, 0, 1];
  #covariance: Triple[] = diagonal([1, 1, DOUBT ** 2]);
  #thrust: number | undefined;
  /** After the lag: our thrust, and the share of the weight that the firmware's own thrust no longer carries. */
  #acting = { thrust: 0, weight: 0 };
  #time = NaN;
  #fittedAt = -Infinity;

  constructor(model: Pick<Model, "delay" | "lag">) {
    this.#model = model;
  }

  get height(): number {
    return this.#mean[0];
  }

  get climb(): number {
    return this.#mean[1];
  }

  get lift(): number {
    return this.#mean[2];
  }

  /** The standard deviation of `lift`. */
  get doubt(): number {
    return Math.sqrt(this.#covariance[2][2]);
  }

  /** Starts again from a guess. */
  guess(lift: number): void {
    this.#mean = [this.height, this.climb, lift];
    this.#covariance = diagonal([this.#covariance[0][0], this.#covariance[1][1], (DOUBT * lift) ** 2]);
  }

  /** The upward part of the thrust that was sent. Undefined while the firmware flies, or the floor carries the drone. */
  command(now: number, thrust: number | undefined): void {
    this.#advance(now);
    this.#waiting.push({ due: now + this.#model.delay, thrust });
  }

  measure(reading: { height: number; variance: number; stamp: number }, now: number): void {
    this.#advance(now);
    const height = reading.height + this.climb * Math.max(0, now - reading.stamp);
    const error = height - this.height;
    if (Math.abs(error) < JUMP.size) {
      const [column] = this.#covariance;
      const gain = mapAxes((i) => column[i] / (column[0] + reading.variance));
      this.#mean = mapAxes((i) => this.#mean[i] + gain[i] * error);
      this.#covariance = this.#covariance.map((row, i) => mapAxes((j) => row[j] - gain[i] * column[j]));
      this.#fittedAt = now;
    } else if (now - this.#fittedAt > JUMP.believedAfter) {
      this.#mean = [height, 0, this.lift];
      this.#covariance = diagonal([reading.variance, 1, this.doubt ** 2]);
    }
  }

  #advance(now: number): void {
    const seconds = now - this.#time;
    this.#time = now;
    if (!(seconds > 0)) return;
    while (this.#waiting.length > 0 && this.#waiting[0].due <= now - seconds / 2) {
      this.#thrust = this.#waiting.shift()?.thrust;
    }
    const isKnown = this.#thrust !== undefined;
    const share = 1 - Math.exp(-seconds / this.#model.lag);
    const { thrust, weight } = this.#acting;
    this.#acting =
      this.#thrust === undefined
        ? { thrust: 0, weight: 0 }
        : { thrust: thrust + share * (this.#thrust - thrust), weight: weight + share * (1 - weight) };

    const move = ([height, climb, lift]: Triple, load = 0): Triple => {
      const gained = seconds * GRAVITY * (lift * this.#acting.thrust - load);
      return [height + seconds * (climb + gained / 2), climb + gained, lift];
    };
    const noise = diagonal(isKnown ? [0, NOISE.climb, NOISE.lift] : [0, NOISE.unknownThrust, 0]);
    const half = this.#covariance.map((row) => move(row));
    this.#mean = move(this.#mean, this.#acting.weight);
    this.#covariance = noise.map((added, i) => {
      const row = move(mapAxes((j) => half[j][i]));
      return mapAxes((j) => row[j] + seconds * added[j]);
    });
  }
}

function diagonal(entries: Triple): Triple[] {
  return entries.map((entry, i) => mapAxes((j) => (i === j ? entry : 0)));
}
