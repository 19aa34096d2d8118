import type { Parameters } from "../../config/Parameters.ts";
import { distanceBetween } from "./distances.ts";
import type { Clearance, Geometry } from "./Geometry.ts";
import { Solids } from "./sight/Solids.ts";
import { SimulatedRobot } from "./SimulatedRobot.ts";

/** Names the noise of one robot in a run. */
export function runKeyOf(runKey: string, robot: number): string {
  return robot === 0 ? runKey : `${runKey}/robot ${robot}`;
}

/**
 * The truth of a simulation: the geometry, the robots in it, and the time. A filter knows it only by its robot's readings.
 *
 *     const robot = world.add(parameters);
 *     world.restart(runKey);
 *     robot.command.set(command);
 *     world.tick();
 *     robot.sense(world.time, hear);
 */
export class World {
  /** s since the start of the run. */
  time = 0;
  readonly #geometry: Geometry;
  readonly #solids: Solids;
  readonly #tickRate: number;
  readonly #robots: SimulatedRobot[] = [];
  #ticks = 0;

  /** `tickRate` is in Hz. `solids` are what scanners see. */
  constructor(geometry: Geometry, tickRate: number, solids = new Solids({})) {
    this.#solids = solids;
    this.#geometry = geometry;
    this.#tickRate = tickRate;
  }

  get robots(): readonly SimulatedRobot[] {
    return this.#robots;
  }

  /** Takes the robot and its sensors from the parameters, but not their safe set. */
  add(parameters: Parameters): SimulatedRobot {
    const robot = new SimulatedRobot(parameters, 1 / this.#tickRate, this.#solids);
    this.#robots.push(robot);
    return robot;
  }

  /** Sets up the run that `runKey` names. Each robot has noise of its own, which later robots do not change. */
  restart(runKey: string): void {
    this.time = this.#ticks = 0;
    this.#robots.forEach((robot, index) => {
      robot.restart(runKeyOf(runKey, index));
    });
  }

  /** Moves every robot, so that all are read and judged at one instant. */
  tick(): void {
    for (let i = 0; i < this.#robots.length; i++) this.#robots[i].move(this.time);
    this.time = ++this.#ticks / this.#tickRate;
  }

  /** For any state of this robot, from the geometry and from `others` where they then are. */
  clearanceFor(robot: SimulatedRobot, others = this.robots): Clearance {
    const { model } = robot;
    const fromGeometry = this.#geometry.clearanceFor(model);
    const body = [model, ...model.points];
    const [position, theirs] = [new Float64Array(model.dimensions), new Float64Array(3)];
    return (state) => {
      let clearance = fromGeometry(state);
      for (const other of others) {
        if (other === robot) continue;
        for (const otherPoint of [other.model, ...other.model.points]) {
          otherPoint.computePosition(other.state, theirs);
          for (const point of body) {
            point.computePosition(state, position);
            const gap = distanceBetween(position, theirs, other.model.dimensions) - model.radius - other.model.radius;
            if (gap < clearance) clearance = gap;
          }
        }
      }
      return clearance;
    };
  }
}
