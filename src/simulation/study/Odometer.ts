import { distanceBetween } from "../world/distances.ts";
import type { SimulatedRobot } from "../world/SimulatedRobot.ts";

/** Adds up how far a robot truly goes. */
export class Odometer {
  /** m since the start of the run. */
  distance = 0;
  readonly #robot: SimulatedRobot;
  readonly #last: Float64Array;

  constructor(robot: SimulatedRobot) {
    this.#robot = robot;
    this.#last = new Float64Array(robot.model.dimensions);
  }

  restart(): void {
    this.distance = 0;
    this.#last.set(this.#robot.position());
  }

  follow(): void {
    const position = this.#robot.position();
    this.distance += distanceBetween(position, this.#last);
    this.#last.set(position);
  }
}
