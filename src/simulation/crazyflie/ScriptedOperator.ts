import type { OperatorSettings } from "../../config/schema/crazyflie.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { mapAxes, type Triple } from "../../crazyflie/specs.ts";

export interface OperatorAction {
  reference?: Triple;
  request?: "takeoff" | "land";
}

/** s between the operator's actions. */
export const OPERATOR_PERIOD = 0.02;
/** s before a request that has had no effect is made again. */
const ASK_AGAIN = 0.5;
/** At the walls, the corners, the ceiling and the floor in turn. */
const DIRECTIONS: readonly Triple[] = [
  [1, 0.1, 0],
  [-1, 0.5, 0.3],
  [0.15, -1, 0],
  [0.8, 1, -0.3],
  [-0.5, -1, 0],
];

/** Takes off once, does its best to leave the room for a while, and lands. It never looks where the drone is. */
export class ScriptedOperator {
  readonly #settings: OperatorSettings;
  #hasTakenOff = false;
  #flyingSince: number | undefined;
  #askedAt = -Infinity;

  constructor(settings: OperatorSettings) {
    this.#settings = settings;
  }

  step(now: number, state: FlightState): OperatorAction {
    const { duration, push, turn_every } = this.#settings;
    this.#hasTakenOff ||= state !== "grounded";
    if (state !== "flying") {
      this.#flyingSince = undefined;
      return this.#hasTakenOff ? {} : this.#ask("takeoff", now);
    }
    const elapsed = now - (this.#flyingSince ??= now);
    if (elapsed >= duration) return this.#ask("land", now);
    const direction = DIRECTIONS[Math.floor(elapsed / turn_every) % DIRECTIONS.length];
    return { reference: mapAxes((i) => (push * direction[i]) / Math.hypot(...direction)) };
  }

  #ask(request: "takeoff" | "land", now: number): OperatorAction {
    if (now - this.#askedAt < ASK_AGAIN) return {};
    this.#askedAt = now;
    return { request };
  }
}
