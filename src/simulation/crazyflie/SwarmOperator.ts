import type { Parameters } from "../../config/Parameters.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { mapAxes, type Triple } from "../../crazyflie/specs.ts";
import { type Member, ARRIVED } from "./swarmMembers.ts";
import { distanceBetween } from "../world/distances.ts";

export interface Order {
  goal?: Triple;
  request?: "takeoff" | "land";
}

/** s between the operator's orders. */
export const ORDER_PERIOD = 0.25;

/** Has a swarm take off, sends every drone straight through the middle of the others and back, and has them land. */
export class SwarmOperator {
  /** How many swaps have begun. */
  swap = 0;
  /** Of the present swap, for each drone. */
  goals: readonly Triple[] = [];
  readonly #places: readonly (readonly Triple[])[];
  readonly #swaps: number;
  readonly #patience: number;
  readonly #hasTakenOff: boolean[];
  #since = 0;
  #isOver = false;

  constructor(members: readonly Member[], { simulated_swarm, crazyflie }: Parameters) {
    const height = crazyflie.takeoff_height;
    const homes = members.map(({ settings: { start } }): Triple => [start[0], start[1], height]);
    const middle = mapAxes((i) => homes.reduce((sum, home) => sum + home[i], 0) / homes.length);
    this.#places = [homes, homes.map((home) => mapAxes((i) => 2 * middle[i] - home[i]))];
    this.#swaps = simulated_swarm.swaps;
    this.#patience = simulated_swarm.patience;
    this.#hasTakenOff = members.map(() => false);
  }

  /** `positions` are the true ones. They decide only when a swap is over: no filter hears of them. */
  step(now: number, states: readonly FlightState[], positions: readonly (readonly number[])[]): Order[] {
    states.forEach((state, i) => (this.#hasTakenOff[i] ||= state !== "grounded"));
    if (this.#hasTakenOff.includes(false) || states.includes("taking_off")) {
      return this.#hasTakenOff.map((has) => (has ? {} : { request: "takeoff" }));
    }
    const isUnderWay = this.goals.some(
      (goal, i) => states[i] === "flying" && distanceBetween(goal, positions[i]) > ARRIVED,
    );
    if (!isUnderWay || now - this.#since > this.#patience) this.#beginNext(now);
    return states.map((state, i) =>
      state !== "flying" ? {} : this.#isOver ? { request: "land" } : { goal: this.goals[i] },
    );
  }

  #beginNext(now: number): void {
    this.#isOver = this.swap === this.#swaps;
    if (this.#isOver) return;
    this.goals = this.#places[++this.swap % 2];
    this.#since = now;
  }
}
