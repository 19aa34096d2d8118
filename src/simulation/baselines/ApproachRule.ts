import type { Belief } from "../../estimation/Belief.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { type Observation, RAY } from "../../perception/Observation.ts";
import type { Controller, ControllerContext } from "../Controller.ts";
import { twistInputsOf, type TwistInputs } from "../pilots/twistInputs.ts";
import { planarPoseOf, type PlanarPose } from "../world/planarPose.ts";
import { PaddedFootprint } from "./PaddedFootprint.ts";

/** As in nav2_bringup's nav2_params.yaml. Times are in s. */
const SHIPPED = { timeBeforeCollision: 1.2, simulationTimeStep: 0.1, minPoints: 6, sourceTimeout: 1 };

interface Pose {
  time: number;
  x: number;
  y: number;
  heading: number;
}

/**
 * The "approach" action of Nav2's collision monitor. It holds the command in thought, finds when enough points of the
 * latest scans would be inside the footprint, and scales the command so that this is always some time away.
 */
export class ApproachRule implements Controller {
  readonly infeasible = false;
  readonly #pose: PlanarPose;
  readonly #twist: TwistInputs;
  readonly #footprint: PaddedFootprint;
  readonly #command: Float64Array;
  /** Each sensor's latest points: x and y, on the body as it was at the stamp. */
  readonly #sources: { stamp: number; points: number[] }[];
  /** The odometry of late, oldest first, for what Nav2 calls base shift correction. */
  #track: Pose[] = [];

  constructor({ model, parameters }: ControllerContext) {
    const [pose, twist] = [planarPoseOf(model), twistInputsOf(model)];
    if (!pose || !twist) throw new ParameterError("model", "nav2_approach needs a base that takes a Twist.");
    this.#sources = Object.keys(parameters.perception).map(() => ({ stamp: -Infinity, points: [] }));
    if (this.#sources.length === 0) throw new ParameterError("perception", "nav2_approach needs a sensor to see by.");
    this.#pose = pose;
    this.#twist = twist;
    this.#footprint = new PaddedFootprint(model);
    this.#command = new Float64Array(model.inputNames.length);
  }

  reset(): void {
    for (const source of this.#sources) source.stamp = -Infinity;
    this.#track = [];
  }

  observed({ sensor, stamp, count, kinds, ends }: Observation): void {
    const points: number[] = [];
    for (let ray = 0; ray < count; ray++) if (kinds[ray] === RAY.hit) points.push(ends[3 * ray], ends[3 * ray + 1]);
    this.#sources[sensor] = { stamp, points };
  }

  control(time: number, { mean }: Belief, reference: Float64Array): Float64Array {
    const now = { time, x: mean[this.#pose.x], y: mean[this.#pose.y], heading: mean[this.#pose.heading] };
    this.#track.push(now);
    while (this.#track[0].time < time - 2 * SHIPPED.sourceTimeout) this.#track.shift();
    if (this.#sources.some(({ stamp }) => time - stamp > SHIPPED.sourceTimeout)) return this.#command.fill(0);

    const { forward, left, turn } = this.#twist;
    const velocity = { x: reference[forward], y: left === undefined ? 0 : reference[left], turn: reference[turn] };
    const travel = Math.hypot(velocity.x, velocity.y) * (SHIPPED.timeBeforeCollision + SHIPPED.simulationTimeStep);
    const points = this.#pointsAround(now, travel + this.#footprint.reach);
    const share = this.#collisionTime(points, velocity) / SHIPPED.timeBeforeCollision;
    for (let i = 0; i < reference.length; i++) this.#command[i] = share * reference[i];
    return this.#command;
  }

  /** As in Nav2, a collision after a step is dated at that step's start. */
  #collisionTime(points: readonly number[], velocity: { x: number; y: number; turn: number }): number {
    const { timeBeforeCollision, simulationTimeStep: step, minPoints } = SHIPPED;
    const pose = { x: 0, y: 0, heading: 0 };
    if (this.#footprint.countInside(points, pose) >= minPoints) return 0;
    for (let time = 0; time <= timeBeforeCollision; time += step) {
      const [cos, sin] = [Math.cos(pose.heading), Math.sin(pose.heading)];
      pose.x += step * (cos * velocity.x - sin * velocity.y);
      pose.y += step * (sin * velocity.x + cos * velocity.y);
      pose.heading += step * velocity.turn;
      if (this.#footprint.countInside(points, pose) >= minPoints) return time;
    }
    return timeBeforeCollision;
  }

  /** On the body as it is now. */
  #pointsAround(now: Pose, reach: number): number[] {
    const near: number[] = [];
    for (const { stamp, points } of this.#sources) {
      const then = this.#poseAt(stamp);
      const [cos, sin] = [Math.cos(then.heading - now.heading), Math.sin(then.heading - now.heading)];
      const shiftX = Math.cos(now.heading) * (then.x - now.x) + Math.sin(now.heading) * (then.y - now.y);
      const shiftY = Math.cos(now.heading) * (then.y - now.y) - Math.sin(now.heading) * (then.x - now.x);
      for (let i = 0; i < points.length; i += 2) {
        const x = shiftX + cos * points[i] - sin * points[i + 1];
        const y = shiftY + sin * points[i] + cos * points[i + 1];
        if (x * x + y * y <= reach * reach) near.push(x, y);
      }
    }
    return near;
  }

  #poseAt(time: number): Pose {
    const track = this.#track;
    const next = track.findIndex((pose) => pose.time >= time);
    if (next <= 0) return track[next === 0 ? 0 : track.length - 1];
    const [before, after] = [track[next - 1], track[next]];
    const share = (time - before.time) / (after.time - before.time);
    return {
      time,
      x: before.x + share * (after.x - before.x),
      y: before.y + share * (after.y - before.y),
      heading: before.heading + share * wrapAngle(after.heading - before.heading),
    };
  }
}
