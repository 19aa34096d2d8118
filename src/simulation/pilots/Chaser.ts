import { RandomStream } from "../RandomStream.ts";
import type { SimulatedRobot } from "../world/SimulatedRobot.ts";
import { Joystick, REACTION_TIME } from "./Joystick.ts";
import { type Pilot, TIME_TOLERANCE } from "./Pilot.ts";

/** s after which another quarry is drawn. */
const PATIENCE = 3;

/** Pushes at full input towards another robot. It watches that one by eye, so no lost message spares it. */
export class Chaser implements Pilot {
  readonly #robot: SimulatedRobot;
  readonly #everyone: readonly SimulatedRobot[];
  readonly #joystick: Joystick;
  readonly #random = new RandomStream("chaser");
  readonly #direction: Float64Array;
  #quarry: SimulatedRobot;
  #nextQuarry = 0;
  #nextReaction = 0;

  /** `everyone` must hold another robot by the time of the first run. */
  constructor(robot: SimulatedRobot, everyone: readonly SimulatedRobot[]) {
    this.#robot = this.#quarry = robot;
    this.#everyone = everyone;
    this.#joystick = new Joystick(robot.model, 1);
    this.#direction = new Float64Array(robot.model.dimensions);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#joystick.release();
    this.#nextQuarry = this.#nextReaction = 0;
  }

  reference(time: number, mean: Float64Array): Float64Array {
    if (time + TIME_TOLERANCE >= this.#nextQuarry) {
      this.#quarry = this.#random.pick(this.#everyone.filter((robot) => robot !== this.#robot));
      this.#nextQuarry = time + PATIENCE;
    }
    if (time + TIME_TOLERANCE >= this.#nextReaction) {
      const direction = this.#direction;
      const target = this.#quarry.position();
      this.#robot.model.computePosition(mean, direction);
      for (let axis = 0; axis < direction.length; axis++) direction[axis] = target[axis] - direction[axis];
      this.#joystick.push(mean, direction);
      this.#nextReaction = time + REACTION_TIME;
    }
    return this.#joystick.input;
  }
}
