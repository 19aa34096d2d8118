import type { SimulationSettings } from "../../config/schema/simulation.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";
import type { Numbers, SensorSpec } from "../../model/specs.ts";
import { exactly } from "../exactly.ts";
import { TIME_TOLERANCE } from "../pilots/Pilot.ts";
import { RandomStream } from "../RandomStream.ts";
import { CorrelatedNoise } from "./CorrelatedNoise.ts";
import { DeadReckoning } from "./DeadReckoning.ts";

/** One reading of a simulated sensor. Its arrays are reused for the next. */
export interface SimulatedMeasurement {
  /** An index into `model.sensors`. */
  sensor: number;
  stamp: number;
  values: Float64Array;
  /** The noise that the sensor reports, which may change from place to place. */
  variances: Float64Array;
}

/** How a sensor behaves in some place. */
interface Conditions {
  period: number;
  stddev: Float64Array;
  reportedVariances: Float64Array;
}

interface Zone extends Conditions {
  min: Float64Array;
  max: Float64Array;
}

/** Reads the true state at the sensor's rate, with white and correlated errors. */
export class SimulatedSensor {
  readonly #model: Model;
  readonly #usual: Conditions;
  readonly #zones: Zone[];
  readonly #random: RandomStream;
  readonly #bias: CorrelatedNoise;
  readonly #scale: CorrelatedNoise;
  readonly #reckoning: DeadReckoning | undefined;
  readonly #measurement: SimulatedMeasurement;
  readonly #draws: Float64Array;
  readonly #position: Float64Array;
  #due = 0;

  /** `model` has the robot's own states alone, and `index` points into its sensors. */
  constructor(options: { model: Model; index: number; spec: SensorSpec; settings: SimulationSettings }) {
    const { model, index, spec, settings } = options;
    const { name, size, variance } = model.sensors[index];
    const perValue = (values: Numbers, key: string): Float64Array => exactly(values, size, key, "measured value");
    const truth = Object.hasOwn(settings.sensors, name) ? settings.sensors[name] : {};
    const bias = truth.bias ?? spec.bias;
    const scale = truth.scale ?? spec.scale;

    this.#model = model;
    this.#usual = {
      period: 1 / spec.rate,
      stddev: perValue(truth.stddev ?? spec.stddev, `simulation.sensors.${name}.stddev`),
      reportedVariances: variance,
    };
    this.#zones = Object.entries(settings.zones)
      .filter(([, zone]) => zone.sensor === name)
      .map(([zoneName, zone]) => {
        const key = `simulation.zones.${zoneName}`;
        const stddev = zone.stddev === undefined ? undefined : perValue(zone.stddev, `${key}.stddev`);
        return {
          min: exactly(zone.min, model.dimensions, `${key}.min`, "coordinate of the position"),
          max: exactly(zone.max, model.dimensions, `${key}.max`, "coordinate of the position"),
          period: 1 / (zone.rate ?? spec.rate),
          stddev: stddev ?? this.#usual.stddev,
          reportedVariances: stddev?.map((value) => value * value) ?? variance,
        };
      });
    this.#random = new RandomStream(`sensor/${name}`);
    this.#bias = new CorrelatedNoise({
      name: `bias/${name}`,
      stddev: perValue(bias?.stddev ?? 0, `simulation.sensors.${name}.bias.stddev`),
      timeConstant: bias?.time_constant ?? 1,
    });
    this.#scale = new CorrelatedNoise({
      name: `scale/${name}`,
      stddev: perValue(scale?.stddev ?? 0, `simulation.sensors.${name}.scale.stddev`),
      timeConstant: scale?.time_constant ?? 1,
    });
    this.#reckoning = truth.drift && new DeadReckoning(model, name, truth.drift);
    this.#measurement = { sensor: index, stamp: 0, values: new Float64Array(size), variances: variance };
    this.#draws = new Float64Array(size);
    this.#position = new Float64Array(model.dimensions);
  }

  restart(runKey: string, state: Float64Array): void {
    this.#random.restart(runKey);
    this.#bias.restart(runKey);
    this.#scale.restart(runKey);
    this.#reckoning?.restart(runKey, state);
    this.#measurement.stamp = 0;
    this.#due = this.#conditionsAt(state).period;
  }

  /** The reading, if one is due by `time`. */
  read(time: number, state: Float64Array): SimulatedMeasurement | undefined {
    if (time + TIME_TOLERANCE < this.#due) return undefined;
    const { period, stddev, reportedVariances } = this.#conditionsAt(state);
    const measurement = this.#measurement;
    const { values } = measurement;
    const sensor = this.#model.sensors[measurement.sensor];
    this.#due += period;
    this.#bias.advance(time - measurement.stamp);
    this.#scale.advance(time - measurement.stamp);
    this.#random.fillNormal(this.#draws);

    sensor.observe(this.#reckoning?.follow(time, state) ?? state, values);
    for (let i = 0; i < values.length; i++) {
      values[i] += this.#scale.values[i] * values[i] + this.#bias.values[i] + stddev[i] * this.#draws[i];
      if (sensor.isAngle[i]) values[i] = wrapAngle(values[i]);
    }
    measurement.stamp = time;
    measurement.variances = reportedVariances;
    return measurement;
  }

  #conditionsAt(state: Float64Array): Conditions {
    if (this.#zones.length === 0) return this.#usual;
    this.#model.computePosition(state, this.#position);
    for (const zone of this.#zones) if (contains(zone, this.#position)) return zone;
    return this.#usual;
  }
}

function contains({ min, max }: Zone, position: Float64Array): boolean {
  for (let axis = 0; axis < position.length; axis++) {
    if (position[axis] < min[axis] || position[axis] > max[axis]) return false;
  }
  return true;
}
