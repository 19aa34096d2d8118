import type { BeliefSource } from "../config/schema/sensorTopic.ts";
import type { Belief } from "../estimation/Belief.ts";
import { BeliefReader } from "./BeliefReader.ts";
import type { Context } from "./Context.ts";
import { toSeconds } from "./stamps.ts";
import type { AnyBeliefMessage } from "./types.ts";

/**
 * The beliefs of one topic, live or recorded, dated so that no stamp, whether zero, ahead or stuck, makes one seem
 * fresher than it is.
 */
export class BeliefStream {
  readonly rosType: string;
  readonly #reader: BeliefReader;
  readonly #estimates = new FirstSeen();
  readonly #measurements = new FirstSeen();

  constructor(context: Context, source: BeliefSource) {
    this.#reader = new BeliefReader(context, source);
    this.rosType = this.#reader.rosType;
  }

  /** Undefined if the message is refused. The result is reused by the next call. */
  read(message: AnyBeliefMessage, now: number): Belief | undefined {
    const belief = this.#reader.read(message, now);
    if (!belief) return undefined;
    const stamp = toSeconds(message.header.stamp);
    const measured = "last_measurement" in message ? toSeconds(message.last_measurement) : 0;
    // The sender's clock may differ from ours, but it agrees with itself.
    const measurementAge = stamp && measured ? Math.max(0, stamp - measured) : belief.time - belief.lastMeasurement;
    belief.time = this.#estimates.timeOf(stamp, belief.time);
    belief.lastMeasurement = Math.min(this.#measurements.timeOf(measured, belief.time - measurementAge), belief.time);
    return belief;
  }

  /** Call when a simulated clock restarts, after which stamps repeat. */
  reset(): void {
    this.#estimates.forget();
    this.#measurements.forget();
  }
}

/** A stamp that repeats is no news, so it keeps the time that it was given when it first came. */
class FirstSeen {
  #stamp = 0;
  #time = 0;

  timeOf(stamp: number, time: number): number {
    if (stamp === 0 || stamp !== this.#stamp) this.#time = time;
    this.#stamp = stamp;
    return this.#time;
  }

  forget(): void {
    this.#stamp = 0;
  }
}
