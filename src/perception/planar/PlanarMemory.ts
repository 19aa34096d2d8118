import type { Belief } from "../../estimation/Belief.ts";
import type { InputHistory } from "../../estimation/InputHistory.ts";
import { Moment } from "../../estimation/moments.ts";
import type { Model } from "../../model/Model.ts";
import type { Memory, Seen } from "../Memory.ts";
import type { Observation } from "../Observation.ts";
import type { PerceptionSpec } from "../specs.ts";
import { Errors } from "./Errors.ts";
import { FreeSpace } from "./FreeSpace.ts";
import { Odometer } from "./Odometer.ts";
import type { RobotBody } from "../../model/RobotBody.ts";
import { Points } from "./Points.ts";
import { Pose } from "./Pose.ts";
import { Projection } from "./Projection.ts";
import { SweptPath } from "./SweptPath.ts";

/** What a base on the ground has seen, in the frame of its odometer, which no error of localisation disturbs. */
export class PlanarMemory implements Memory {
  readonly names: readonly string[];
  /** Hz, of all sensors together. */
  readonly rate: number;
  readonly errors = new Errors();
  readonly body: RobotBody;
  readonly odometer: Odometer;
  readonly points: Points;
  readonly free: FreeSpace;
  readonly sweptPath: SweptPath;
  readonly #projection: Projection;
  readonly #stamp = new Moment();
  readonly #pose = new Pose();
  #hasObserved = false;

  /** It takes in what lies within `furthest` m of a sensor. */
  constructor(model: Model, specs: Readonly<Record<string, PerceptionSpec>>, furthest: number) {
    const stddevs = Object.values(specs).map(({ stddev }) => stddev);
    this.names = Object.keys(specs);
    this.rate = Object.values(specs).reduce((sum, { rate }) => sum + rate, 0);
    this.body = model.body;
    this.odometer = new Odometer(model, model.heading ?? 0);
    this.points = new Points(stddevs, this.errors, furthest, (index) => {
      this.sweptPath.excludePoint(index);
    });
    this.free = new FreeSpace(stddevs.length, this.body, this.errors);
    this.sweptPath = new SweptPath(this.body, this.errors, this.points, this.free);
    this.#projection = new Projection(this.body, furthest);
  }

  reckonBy(commands: InputHistory): void {
    this.odometer.commands = commands;
  }

  follow(belief: Belief): void {
    if (this.odometer.isRewoundBy(belief) || this.odometer.isLostAt(belief)) {
      const hasObserved = this.#hasObserved;
      this.reset();
      // This is no new start, so `safety.free_at_start` does not apply here.
      if (hasObserved) this.free.forget();
      this.#hasObserved = hasObserved;
    }
    this.odometer.follow(belief);
    // Without a sensor's observation, the space beside the body is not known to be clear of its points.
    if (this.#hasAllObservations()) this.sweptPath.recordPose(this.odometer.pose);
  }

  observe(observation: Observation): boolean {
    const projection = this.#projection;
    this.#stamp.time = observation.stamp;
    if (!this.odometer.poseAt(this.#stamp, this.#pose)) return false;
    projection.read(observation, this.#pose);
    // Space is free only as long as what stands in it is remembered.
    if (!this.points.update(observation, projection)) this.free.forget();
    this.free.add(observation.sensor, projection.view, this.#pose);
    this.sweptPath.limitPointDeviations(this.#pose);
    this.#hasObserved = true;
    return true;
  }

  hasObservation(sensor: number): boolean {
    return this.free.hasView(sensor);
  }

  reset(): void {
    this.odometer.reset();
    this.points.reset();
    this.sweptPath.reset();
    this.#hasObserved = false;
    this.free.reset();
  }

  seen(): Seen {
    const { x, y, z, count } = this.points;
    const points: number[] = [];
    for (let i = 0; i < count; i++) points.push(...this.toFixedFrame([x[i], y[i]]), z[i]);
    return { points, free: this.free.outlines().map((corners) => this.toFixedFrame(corners)) };
  }

  #hasAllObservations(): boolean {
    for (let sensor = 0; sensor < this.names.length; sensor++) if (!this.hasObservation(sensor)) return false;
    return true;
  }

  /** Of x and y, one place after another. It allocates. */
  toFixedFrame(places: readonly number[]): number[] {
    const { pose, believed } = this.odometer;
    const [cos, sin] = [Math.cos(believed.heading - pose.heading), Math.sin(believed.heading - pose.heading)];
    return places.map((_, i) => {
      const [x, y] = [places[i - (i % 2)] - pose.x, places[i - (i % 2) + 1] - pose.y];
      return i % 2 === 0 ? believed.x + cos * x - sin * y : believed.y + sin * x + cos * y;
    });
  }
}
