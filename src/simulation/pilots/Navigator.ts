import type { SimulationSettings } from "../../config/schema/simulation.ts";
import type { Model } from "../../model/Model.ts";
import { exactly } from "../exactly.ts";
import { Joystick, REACTION_TIME } from "./Joystick.ts";
import { Lqr } from "./Lqr.ts";
import { TIME_TOLERANCE, type Pilot } from "./Pilot.ts";

type Goal = NonNullable<SimulationSettings["goal"]>;

/** A way to drive a robot towards a point. */
interface Steering {
  restart?(): void;
  towards(target: Float64Array, time: number, mean: Float64Array): Float64Array;
}

/** Steers straight for each waypoint in turn, and then for the goal. */
export class Navigator implements Pilot {
  readonly #model: Model;
  readonly #steering: Steering;
  readonly #targets: Float64Array[];
  readonly #radius: number;
  readonly #position: Float64Array;
  #target = 0;

  constructor(model: Model, goal: Goal, lqr: SimulationSettings["lqr"]) {
    const point = (key: string, values: number[]): Float64Array =>
      exactly(values, model.dimensions, `simulation.goal.${key}`, "coordinate of the position");
    this.#model = model;
    this.#targets = Object.entries(goal.waypoints).map(([name, values]) => point(`waypoints.${name}`, values));
    this.#targets.push(point("position", goal.position));
    this.#radius = goal.radius;
    this.#position = new Float64Array(model.dimensions);
    this.#steering = lqr ? new Lqr(model, lqr) : new FullPush(model);
  }

  restart(): void {
    this.#target = 0;
    this.#steering.restart?.();
  }

  reference(time: number, mean: Float64Array): Float64Array {
    if (!this.#onLastLeg() && this.#isNearTarget(mean)) this.#target++;
    return this.#steering.towards(this.#targets[this.#target], time, mean);
  }

  hasArrived(trueState: Float64Array): boolean {
    return this.#onLastLeg() && this.#isNearTarget(trueState);
  }

  #onLastLeg(): boolean {
    return this.#target === this.#targets.length - 1;
  }

  #isNearTarget(state: Float64Array): boolean {
    const target = this.#targets[this.#target];
    this.#model.computePosition(state, this.#position);
    let squared = 0;
    for (let axis = 0; axis < target.length; axis++) squared += (target[axis] - this.#position[axis]) ** 2;
    return squared <= this.#radius ** 2;
  }
}

/** Pushes from where the robot is coasting to, which damps the approach. */
class FullPush implements Steering {
  readonly #joystick: Joystick;
  readonly #noInput: Float64Array;
  readonly #direction: Float64Array;
  #nextReaction = 0;

  constructor(model: Model) {
    this.#joystick = new Joystick(model, 1);
    this.#noInput = new Float64Array(model.inputNames.length);
    this.#direction = new Float64Array(model.dimensions);
  }

  restart(): void {
    this.#joystick.release();
    this.#nextReaction = 0;
  }

  towards(target: Float64Array, time: number, mean: Float64Array): Float64Array {
    if (time + TIME_TOLERANCE >= this.#nextReaction) {
      const direction = this.#direction;
      this.#joystick.lookAhead(mean, this.#noInput, direction);
      for (let axis = 0; axis < direction.length; axis++) direction[axis] = target[axis] - direction[axis];
      this.#joystick.push(mean, direction);
      this.#nextReaction = time + REACTION_TIME;
    }
    return this.#joystick.input;
  }
}
