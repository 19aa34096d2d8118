import type { SimulationSettings } from "../../config/schema/simulation.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { RandomStream } from "../RandomStream.ts";
import { planarPoseOf, type PlanarPose } from "./planarPose.ts";

type Drift = NonNullable<SimulationSettings["sensors"][string]["drift"]>;

/** The state as odometry has it: each true step is added up a little wrongly, so its frame drifts from the world's. */
export class DeadReckoning {
  readonly #drift: Drift;
  readonly #pose: PlanarPose;
  readonly #random: RandomStream;
  /** This run's errors of distance, of turn and of heading, in standard deviations. */
  readonly #errors = new Float64Array(3);
  readonly #lastTruth: Float64Array;
  readonly #reckoned: Float64Array;
  #time = 0;

  constructor(model: Model, sensor: string, drift: Drift) {
    const pose = planarPoseOf(model);
    if (!pose) throw new ParameterError(`simulation.sensors.${sensor}.drift`, "needs states for x, y and the heading.");
    this.#pose = pose;
    this.#drift = drift;
    this.#random = new RandomStream(`drift/${sensor}`);
    this.#lastTruth = new Float64Array(model.size);
    this.#reckoned = new Float64Array(model.size);
  }

  restart(runKey: string, truth: Float64Array): void {
    this.#random.restart(runKey);
    this.#random.fillNormal(this.#errors);
    this.#lastTruth.set(truth);
    this.#reckoned.set(truth);
    this.#time = 0;
  }

  /** The next call reuses the array. */
  follow(time: number, truth: Float64Array): Float64Array {
    const { x, y, heading } = this.#pose;
    const { slip, heading_rate } = this.#drift;
    const [last, reckoned, errors] = [this.#lastTruth, this.#reckoned, this.#errors];
    const twist = reckoned[heading] - last[heading];
    const stretch = 1 + slip * errors[0];
    const [cos, sin] = [stretch * Math.cos(twist), stretch * Math.sin(twist)];
    const [stepX, stepY] = [truth[x] - last[x], truth[y] - last[y]];
    const turn = (1 + slip * errors[1]) * (truth[heading] - last[heading]);

    const nextX = reckoned[x] + cos * stepX - sin * stepY;
    const nextY = reckoned[y] + sin * stepX + cos * stepY;
    const nextHeading = reckoned[heading] + turn + heading_rate * errors[2] * (time - this.#time);
    reckoned.set(truth);
    reckoned[x] = nextX;
    reckoned[y] = nextY;
    reckoned[heading] = nextHeading;
    last.set(truth);
    this.#time = time;
    return reckoned;
  }
}
