import type { Parameters } from "../../config/Parameters.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { Model } from "../../model/Model.ts";
import { FlightLog } from "./FlightLog.ts";
import { ARRIVED } from "./swarmMembers.ts";
import { distanceBetween } from "../world/distances.ts";

type Position = readonly number[];

/** Something seen of a simulated swarm. Lists have an entry for each drone. It survives JSON. */
export type SwarmEvent = { time: number } & (
  | { topic: "ground_truth"; positions: readonly Position[] }
  | { topic: "flight_status"; drone: number; state: FlightState; reason: string }
  | { topic: "swap"; goals: readonly Position[] }
);

/** The record of a simulated swarm, judged on the true positions. */
export class SwarmLog {
  readonly flights: readonly FlightLog[];
  /** For each swap, its goals and which drones have reached theirs. */
  readonly swaps: { time: number; goals: readonly Position[]; arrived: boolean[] }[] = [];
  /** The least gap between the edges of two drones, in m, in the air or on the floor. */
  closest: { gap: number; drones: number[]; positions: Position[] } = { gap: Infinity, drones: [], positions: [] };
  time = 0;
  readonly #radius: number;

  constructor(parameters: Parameters, drones: number) {
    this.flights = Array.from({ length: drones }, () => new FlightLog(parameters));
    this.#radius = new Model(parameters.model).radius;
  }

  get isOver(): boolean {
    return this.flights.every(({ isOver }) => isOver);
  }

  /** The least distance from any drone's edge to that of the safe set, in m. */
  get toWalls(): number {
    return Math.min(...this.flights.map(({ closest }) => closest.distance));
  }

  add(event: SwarmEvent): void {
    const { time } = event;
    this.time = Math.max(this.time, time);
    if (event.topic === "flight_status") this.flights[event.drone].add(event);
    else if (event.topic === "swap") this.swaps.push({ ...event, arrived: event.goals.map(() => false) });
    else
      event.positions.forEach((_, drone) => {
        this.#judge(time, event.positions, drone);
      });
  }

  #judge(time: number, positions: readonly Position[], drone: number): void {
    const position = positions[drone];
    this.flights[drone].add({ topic: "ground_truth", time, position });
    const swap = this.swaps.at(-1);
    if (swap) swap.arrived[drone] ||= distanceBetween(position, swap.goals[drone]) <= ARRIVED;
    for (let other = 0; other < drone; other++) {
      const gap = distanceBetween(position, positions[other]) - 2 * this.#radius;
      if (gap >= this.closest.gap) continue;
      this.closest = { gap, drones: [other, drone], positions: [positions[other], position] };
    }
  }
}
