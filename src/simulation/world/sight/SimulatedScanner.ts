import type { SimulationSettings } from "../../../config/schema/simulation.ts";
import type { PerceptionMessage } from "../../../messages/perception/types.ts";
import type { Model } from "../../../model/Model.ts";
import type { PerceptionSpec, PerceptionType } from "../../../perception/specs.ts";
import { TIME_TOLERANCE } from "../../pilots/Pilot.ts";
import { RandomStream } from "../../RandomStream.ts";
import { Mount } from "./Mount.ts";
import { type Optics, opticsOf } from "./optics.ts";
import type { Rays } from "./Rays.ts";
import { messageOf } from "./scannerMessages.ts";
import type { Solids } from "./Solids.ts";

/** A message as it arrives, some time after its stamp. */
export interface SimulatedSighting {
  /** An index into the `perception` block. */
  sensor: number;
  stamp: number;
  message: PerceptionMessage;
}

/** The pose of a sensor that has no `mount`: a simulation has no tf. */
export const AT_THE_ORIGIN = [0, 0, 0];

interface Parts {
  model: Model;
  solids: Solids;
  index: number;
  name: string;
  spec: PerceptionSpec;
  truth: Partial<SimulationSettings["perception"][string]>;
}

/** A lidar, depth camera or ranger in the true world. It sends what its driver would, by REP 117. */
export class SimulatedScanner {
  readonly #index: number;
  readonly #type: PerceptionType;
  readonly #solids: Solids;
  readonly #optics: Optics;
  readonly #mount: Mount;
  readonly #period: number;
  readonly #flaws: { stddev: number; latency: number; strays: number; dropouts: number; failsAt: number };
  readonly #random: RandomStream;
  readonly #rays: Rays;
  /** One for each beam: the least of its rays. */
  readonly #ranges: Float64Array;
  readonly #draws: Float64Array;
  #underWay: SimulatedSighting[] = [];
  #due = 0;

  constructor({ model, solids, index, name, spec, truth }: Parts) {
    const { stddev = spec.stddev, rate = spec.rate, latency = 0, strays = 0, dropouts = 0 } = truth;
    this.#index = index;
    this.#type = spec.type;
    this.#solids = solids;
    this.#optics = opticsOf(spec.type, truth, `simulation.perception.${name}`);
    const { directions } = this.#optics;
    this.#mount = new Mount(model, spec.mount ?? AT_THE_ORIGIN, directions);
    this.#period = 1 / rate;
    this.#flaws = { stddev, latency, strays, dropouts, failsAt: truth.fails_at ?? Infinity };
    this.#random = new RandomStream(`perception/${name}`);
    const lengths = new Float64Array(directions.length / 3);
    this.#rays = { origin: new Float64Array(3), directions: new Float64Array(directions.length), lengths };
    this.#ranges = new Float64Array(lengths.length / this.#optics.raysPerBeam);
    this.#draws = new Float64Array(this.#ranges.length);
  }

  restart(runKey: string): void {
    this.#random.restart(runKey);
    this.#underWay = [];
    this.#due = 0;
  }

  /** Looks if it is time to, and gives the message that has arrived by `time`, if one has. */
  read(time: number, state: Float64Array): SimulatedSighting | undefined {
    const { latency, failsAt } = this.#flaws;
    if (time + TIME_TOLERANCE >= this.#due && time < failsAt) {
      this.#due += this.#period;
      this.#measure(state);
      const message = messageOf(this.#type, { stamp: time, optics: this.#optics, ranges: this.#ranges });
      this.#underWay.push({ sensor: this.#index, stamp: time, message });
    }
    const hasArrived = this.#underWay.length > 0 && this.#underWay[0].stamp + latency <= time + TIME_TOLERANCE;
    return hasArrived ? this.#underWay.shift() : undefined;
  }

  #measure(state: Float64Array): void {
    const { rangeMin, rangeMax, raysPerBeam } = this.#optics;
    const { stddev, strays, dropouts } = this.#flaws;
    const [ranges, draws, random] = [this.#ranges, this.#draws, this.#random];
    this.#mount.aim(state, this.#rays);
    this.#solids.cast(this.#rays, rangeMax);
    const { lengths } = this.#rays;
    ranges.fill(Infinity);
    for (let ray = 0; ray < lengths.length; ray++) {
      const beam = Math.floor(ray / raysPerBeam);
      ranges[beam] = Math.min(ranges[beam], lengths[ray]);
    }

    random.fillNormal(draws);
    for (let beam = 0; beam < ranges.length; beam++) {
      let range = ranges[beam] > rangeMax ? Infinity : ranges[beam] + stddev * draws[beam];
      if (strays > 0 && random.uniform() < strays) {
        range = Math.min(range, rangeMin + random.uniform() * (Math.min(range, rangeMax) - rangeMin));
      }
      if (dropouts > 0 && random.uniform() < dropouts) range = NaN;
      ranges[beam] = range > rangeMax ? Infinity : range < rangeMin ? -Infinity : range;
    }
  }
}
