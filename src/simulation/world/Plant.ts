import type { SimulationSettings } from "../../config/schema/simulation.ts";
import type { Model } from "../../model/Model.ts";
import { exactly } from "../exactly.ts";
import { RandomStream } from "../RandomStream.ts";
import { Actuator } from "./Actuator.ts";
import { Wind } from "./Wind.ts";

/** The true robot: its dynamics by the midpoint rule, then the noise of the tick. */
export class Plant {
  readonly state: Float64Array;
  readonly #model: Model;
  readonly #tick: number;
  readonly #actuator: Actuator;
  readonly #wind: Wind | undefined;
  readonly #random = new RandomStream("plant");
  readonly #noisePerTick: Float64Array;
  readonly #draws: Float64Array;
  readonly #windRates: Float64Array;
  readonly #rates: Float64Array;
  readonly #midpoint: Float64Array;

  /** `model` has the robot's own states alone. `tick` is the step of integration, s. */
  constructor(model: Model, settings: SimulationSettings, tick: number) {
    this.#model = model;
    this.#tick = tick;
    this.#actuator = new Actuator({
      inputs: model.inputNames.length,
      delay: settings.delay ?? model.delay,
      lag: settings.lag ?? model.lag,
      rates: model.statedInputRate,
      turningRadius: model.turningRadius,
      tick,
    });
    this.#wind = settings.wind && new Wind(model.stateNames, settings.wind);
    const density =
      settings.process_noise === undefined
        ? model.processNoise
        : exactly(settings.process_noise, model.size, "simulation.process_noise", "state");
    this.#noisePerTick = density.map((variancePerSecond) => Math.sqrt(variancePerSecond * tick));
    this.state = new Float64Array(model.size);
    this.#draws = new Float64Array(model.size);
    this.#windRates = new Float64Array(model.size);
    this.#rates = new Float64Array(model.size);
    this.#midpoint = new Float64Array(model.size);
  }

  /** Draws the start from the initial belief. */
  restart(runKey: string): void {
    const { initialState, initialVariance } = this.#model;
    this.#actuator.restart();
    this.#wind?.restart(runKey);
    this.#random.restart(runKey);
    this.#random.fillNormal(this.#draws);
    for (let i = 0; i < this.state.length; i++) {
      this.state[i] = initialState[i] + Math.sqrt(initialVariance[i]) * this.#draws[i];
    }
  }

  /** Moves on one tick from `time`, while `command` is being sent. */
  advance(time: number, command: Float64Array): void {
    const { state } = this;
    const tick = this.#tick;
    const rates = this.#rates;
    const wind = this.#windRates;
    this.#actuator.advance(command);
    this.#wind?.blow(time, tick, wind);
    this.#random.fillNormal(this.#draws);

    this.#model.computeRates(state, this.#actuator.applied, rates);
    for (let i = 0; i < state.length; i++) this.#midpoint[i] = state[i] + (tick / 2) * (rates[i] + wind[i]);
    this.#model.computeRates(this.#midpoint, this.#actuator.applied, rates);
    for (let i = 0; i < state.length; i++) {
      state[i] += tick * (rates[i] + wind[i]) + this.#noisePerTick[i] * this.#draws[i];
    }
    for (const { state: i, lowest, highest } of this.#model.unknownRates) {
      state[i] = Math.min(Math.max(state[i], lowest), highest);
    }
  }
}
