import type { Perception } from "../../perception/Perception.ts";
import type { StepContext } from "../StepContext.ts";
import type { ConstraintSource, Outage } from "./ConstraintSource.ts";

/** Unavailable while a sensor of `perception` has timed out, is blinded, or has no observation in the memory. */
export class PerceptionSource implements ConstraintSource {
  readonly #perception: Perception;
  readonly #outage: Outage = {
    state: "stale_belief",
    describe: () => this.#perception.describeOutage(this.#unavailableSensor, this.#time),
  };
  #unavailableSensor = -1;
  #time = NaN;

  constructor(perception: Perception) {
    this.#perception = perception;
  }

  findOutage(context: StepContext): Outage | undefined {
    this.#time = context.time;
    this.#unavailableSensor = this.#perception.findUnavailableSensor(context);
    return this.#unavailableSensor < 0 ? undefined : this.#outage;
  }
}
