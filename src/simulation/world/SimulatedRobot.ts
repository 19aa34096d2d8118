import type { Parameters } from "../../config/Parameters.ts";
import type { Model } from "../../model/Model.ts";
import { Plant } from "./Plant.ts";
import { SimulatedScanner, type SimulatedSighting } from "./sight/SimulatedScanner.ts";
import type { Solids } from "./sight/Solids.ts";
import { type SimulatedMeasurement, SimulatedSensor } from "./SimulatedSensor.ts";
import { trueModel } from "./trueModel.ts";

/** One robot as it truly is. Commands go in and readings come out; only a judge may look at the rest. */
export class SimulatedRobot {
  readonly model: Model;
  /** What is being sent to it. It holds until it is overwritten. */
  readonly command: Float64Array;
  readonly #plant: Plant;
  readonly #sensors: SimulatedSensor[];
  readonly #scanners: SimulatedScanner[];
  readonly #position: Float64Array;

  /** `tick` is the step of integration, s. */
  constructor(parameters: Parameters, tick: number, solids: Solids) {
    const { simulation: settings, sensors, perception } = parameters;
    const model = (this.model = trueModel(parameters));
    this.command = new Float64Array(model.inputNames.length);
    this.#plant = new Plant(model, settings, tick);
    this.#sensors = Object.values(sensors).map((spec, index) => new SimulatedSensor({ model, index, spec, settings }));
    this.#scanners = Object.entries(perception).map(([name, spec], index) => {
      const truth = Object.hasOwn(settings.perception, name) ? settings.perception[name] : {};
      return new SimulatedScanner({ model, solids, index, name, spec, truth });
    });
    this.#position = new Float64Array(model.dimensions);
  }

  get state(): Float64Array {
    return this.#plant.state;
  }

  /** The next call reuses the array. */
  position(): Float64Array {
    this.model.computePosition(this.state, this.#position);
    return this.#position;
  }

  /** Where each further point of its body is. */
  points(): number[][] {
    return this.model.points.map(({ computePosition }) => {
      const position = new Float64Array(this.model.dimensions);
      computePosition(this.state, position);
      return [...position];
    });
  }

  restart(runKey: string): void {
    this.command.fill(0);
    this.#plant.restart(runKey);
    for (const sensor of this.#sensors) sensor.restart(runKey, this.state);
    for (const scanner of this.#scanners) scanner.restart(runKey);
  }

  /** Moves on one tick from `time`. */
  move(time: number): void {
    this.#plant.advance(time, this.command);
  }

  /** Hands over each reading that is due by `time`. */
  sense(time: number, hear: (measurement: SimulatedMeasurement) => void): void {
    for (let i = 0; i < this.#sensors.length; i++) {
      const measurement = this.#sensors[i].read(time, this.state);
      if (measurement) hear(measurement);
    }
  }

  /** Likewise for the messages of its scanners. */
  look(time: number, see: (sighting: SimulatedSighting) => void): void {
    for (let i = 0; i < this.#scanners.length; i++) {
      const sighting = this.#scanners[i].read(time, this.state);
      if (sighting) see(sighting);
    }
  }
}
