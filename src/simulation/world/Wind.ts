import type { SimulationSettings } from "../../config/schema/simulation.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { suggest } from "../../input/suggest.ts";
import { exactly } from "../exactly.ts";
import { TIME_TOLERANCE } from "../pilots/Pilot.ts";
import { CorrelatedNoise } from "./CorrelatedNoise.ts";

type WindSettings = NonNullable<SimulationSettings["wind"]>;

/** A steady part, one gust and turbulence, which add to the rates of some states. */
export class Wind {
  readonly #states: number[];
  readonly #steady: Float64Array;
  readonly #gust: Float64Array;
  readonly #gustStart: number;
  readonly #gustEnd: number;
  readonly #turbulence: CorrelatedNoise;

  constructor(stateNames: readonly string[], wind: WindSettings) {
    this.#states = wind.states.map((name) => {
      if (stateNames.includes(name)) return stateNames.indexOf(name);
      throw new ParameterError("simulation.wind.states", `there is no state "${name}". ${suggest(name, stateNames)}`);
    });
    const read = (key: "steady" | "gust" | "turbulence"): Float64Array =>
      exactly(wind[key] ?? 0, wind.states.length, `simulation.wind.${key}`, "of the wind's states");
    this.#steady = read("steady");
    this.#gust = read("gust");
    this.#gustStart = wind.gust_start - TIME_TOLERANCE;
    this.#gustEnd = this.#gustStart + (wind.gust_duration ?? Infinity);
    this.#turbulence = new CorrelatedNoise({
      name: "turbulence",
      stddev: read("turbulence"),
      timeConstant: wind.turbulence_time,
    });
  }

  restart(runKey: string): void {
    this.#turbulence.restart(runKey);
  }

  /** Writes what the wind adds to the rates during the `seconds` from `time`. */
  blow(time: number, seconds: number, rates: Float64Array): void {
    const gusting = time >= this.#gustStart && time < this.#gustEnd;
    for (let i = 0; i < this.#states.length; i++) {
      rates[this.#states[i]] = this.#steady[i] + (gusting ? this.#gust[i] : 0) + this.#turbulence.values[i];
    }
    this.#turbulence.advance(seconds);
  }
}
