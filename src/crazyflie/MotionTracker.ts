import { Estimator } from "../estimation/Estimator.ts";
import { DEFAULT_ESTIMATOR, type Measurement } from "../estimation/specs.ts";
import type { Model } from "../model/Model.ts";
import { mapAxes, STREAM_PERIOD, type Triple } from "./specs.ts";

/** 1/s. Above the filter's usual gain, so that the drone stops sooner than the filter had planned to. */
const BRAKING_GAIN = 8;
/** 1/s² and 1/s. */
const HOLDING = { position: 8, velocity: 4 };
/** m/s. */
const STILL = 0.1;
const ZERO: Triple = [0, 0, 0];

/** The bridge's own estimate of the drone's motion, so that it can brake when the other nodes are dead. */
export class MotionTracker {
  position = ZERO;
  /** The commanded acceleration after delay and lag. */
  acceleration = ZERO;
  readonly #model: Model;
  readonly #estimator: Estimator;
  readonly #index: Record<"position" | "velocity" | "disturbance", number[]>;
  #velocity = ZERO;
  #disturbance = ZERO;

  constructor(model: Model) {
    this.#model = model;
    this.#estimator = new Estimator(model, { ...DEFAULT_ESTIMATOR, input_timeout: 0.25 });
    const indices = (name: (axis: string) => string): number[] =>
      ["x", "y", "z"].map((axis) => model.stateNames.indexOf(name(axis)));
    this.#index = {
      position: indices((axis) => axis),
      velocity: indices((axis) => `v${axis}`),
      disturbance: indices((axis) => `v${axis}_disturbance`),
    };
  }

  measure(measurement: Measurement, now: number): void {
    this.#estimator.measure(measurement, now);
  }

  /** Call it once for each stream period, with the acceleration if one was sent, and whether the drone will give it. */
  command(now: number, sent: Triple | undefined, isTrue: boolean): void {
    if (sent && isTrue) this.#estimator.command(now, Float64Array.from(sent));
    const acceleration = sent ?? ZERO;
    const share = STREAM_PERIOD / (STREAM_PERIOD + this.#responseTime);
    this.acceleration = mapAxes((i) => this.acceleration[i] + share * (acceleration[i] - this.acceleration[i]));
  }

  update(now: number): void {
    const mean = this.#estimator.beliefAt(now)?.mean;
    if (!mean?.every(Number.isFinite)) return;
    const read = (index: number[]): Triple => mapAxes((i) => (index[i] < 0 ? 0 : mean[index[i]]));
    this.position = read(this.#index.position);
    this.#velocity = read(this.#index.velocity);
    this.#disturbance = read(this.#index.disturbance);
  }

  get isStill(): boolean {
    return Math.hypot(...this.#velocity) < STILL && Math.hypot(...this.#comingVelocity) < STILL;
  }

  /** Where braking at this rate, in m/s², would bring it to rest. */
  restingPlace(deceleration: number): Triple {
    const seconds = this.#responseTime + Math.hypot(this.#velocity[0], this.#velocity[1]) / (2 * deceleration);
    return mapAxes((i) => this.position[i] + seconds * this.#velocity[i]);
  }

  /** The acceleration that draws it gently to a place. */
  holding(place: Triple): Triple {
    const coming = this.#comingVelocity;
    return mapAxes((i) => HOLDING.position * (place[i] - this.position[i]) - HOLDING.velocity * coming[i]);
  }

  /** The acceleration that brings the drone to rest, or to this velocity. It is not held to the input limits. */
  braking(velocity = ZERO): Triple {
    const coming = this.#comingVelocity;
    return mapAxes((i) => BRAKING_GAIN * (velocity[i] - coming[i]) - this.#disturbance[i]);
  }

  get #responseTime(): number {
    return this.#model.delay + this.#model.lag;
  }

  /** The velocity once the commands already sent have acted. */
  get #comingVelocity(): Triple {
    return mapAxes((i) => this.#velocity[i] + this.#responseTime * (this.acceleration[i] + this.#disturbance[i]));
  }
}
