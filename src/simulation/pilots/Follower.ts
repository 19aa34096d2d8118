import type { SimulationSettings } from "../../config/schema/simulation.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { exactly } from "../exactly.ts";
import { CorrelatedNoise } from "../world/CorrelatedNoise.ts";
import { planarPoseOf, type PlanarPose } from "../world/planarPose.ts";
import type { SimulatedRobot } from "../world/SimulatedRobot.ts";
import { checkInputsAreLimited } from "./Joystick.ts";
import type { Pilot } from "./Pilot.ts";
import { Route } from "./Route.ts";
import { twistInputsOf, type TwistInputs } from "./twistInputs.ts";

type Goal = NonNullable<SimulationSettings["goal"]>;

/** 1/s. The rate of turn for each radian between the heading and the pursued point. */
const TURN_GAIN = 3;
/** The share of full speed is the cosine of that angle to this power: a half at 33°. */
const SLOWING = 4;
/** A car has to keep rolling to turn, at this share of full speed. */
const ROLLING = 0.3;

/** Pursues a point some way ahead on the path through the waypoints, as a planner's controller does. It sees no obstacle. */
export class Follower implements Pilot {
  readonly #robot: SimulatedRobot;
  readonly #pose: PlanarPose;
  readonly #twist: TwistInputs;
  readonly #route: Route;
  readonly #goal: Goal;
  readonly #lookAhead: number;
  /** The error of its own localiser, if it has one. */
  readonly #error: CorrelatedNoise | undefined;
  readonly #input: Float64Array;
  #time = 0;

  constructor(robot: SimulatedRobot, goal: Goal, { look_ahead, localiser }: NonNullable<Goal["follow"]>) {
    const { model } = robot;
    const [pose, twist] = [planarPoseOf(model), twistInputsOf(model)];
    if (!pose || !twist) {
      throw new ParameterError("simulation.goal.follow", "needs a base whose inputs are its speed and rate of turn.");
    }
    checkInputsAreLimited(model);
    const point = (key: string, values: number[]): Float64Array =>
      exactly(values, 2, `simulation.goal.${key}`, "coordinate of the position");
    this.#route = new Route([
      [model.initialState[pose.x], model.initialState[pose.y]],
      ...Object.entries(goal.waypoints).map(([name, values]) => point(`waypoints.${name}`, values)),
      point("position", goal.position),
    ]);
    this.#robot = robot;
    this.#pose = pose;
    this.#twist = twist;
    this.#goal = goal;
    this.#lookAhead = look_ahead;
    this.#error =
      localiser &&
      new CorrelatedNoise({
        name: "localiser",
        stddev: new Float64Array(2).fill(localiser.stddev),
        timeConstant: localiser.time_constant,
      });
    this.#input = new Float64Array(model.inputNames.length);
  }

  restart(runKey: string): void {
    this.#error?.restart(runKey);
    this.#route.restart();
    this.#time = 0;
  }

  reference(time: number, mean: Float64Array): Float64Array {
    const { model } = this.#robot;
    const { forward, turn } = this.#twist;
    const input = this.#input;
    const [x, y, heading] = this.#locate(time, mean);
    const target = this.#route.pursue(x, y, this.#lookAhead);
    const bearing = wrapAngle(Math.atan2(target[1] - y, target[0] - x) - heading);

    const share = Math.max(Math.cos(bearing), 0) ** SLOWING;
    input[forward] = model.inputMax[forward] * Math.max(share, model.turningRadius > 0 ? ROLLING : 0);
    input[turn] = Math.min(Math.max(TURN_GAIN * bearing, model.inputMin[turn]), model.inputMax[turn]);
    if (model.turningRadius > 0) limitTurn(model, input);
    return input;
  }

  hasArrived(trueState: Float64Array): boolean {
    const { position, radius } = this.#goal;
    const distance = Math.hypot(trueState[this.#pose.x] - position[0], trueState[this.#pose.y] - position[1]);
    return distance <= radius && this.#route.left() <= 2 * (radius + this.#lookAhead);
  }

  #locate(time: number, mean: Float64Array): [x: number, y: number, heading: number] {
    const { x, y, heading } = this.#pose;
    const error = this.#error;
    if (!error) return [mean[x], mean[y], mean[heading]];
    error.advance(time - this.#time);
    this.#time = time;
    const { state } = this.#robot;
    return [state[x] + error.values[0], state[y] + error.values[1], state[heading]];
  }
}
