import { findIndices } from "./SymbolTable.ts";
import { checkNumber, NON_NEGATIVE, expandNumbers, POSITIVE } from "./numbers.ts";
import type { ModelSpec, SensorSpec } from "./specs.ts";

export type SensorError = "bias" | "scale";

/** An error that is not white, and so augments the robot's state. */
export interface HiddenState {
  name: string;
  /** 1/s. Its rate of decay. */
  decay: number;
  density: number;
  initialVariance: number;
  /** The state to whose rate it adds, if it is a disturbance. */
  targetState?: number;
  /** The size of a sudden change in it to detect. */
  gust?: number;
  /** The sensor whose reading it affects, if it is a bias or a scale error. */
  sensorError?: { sensor: string; kind: SensorError };
}

export function listHiddenStates(spec: ModelSpec, sensors: Readonly<Record<string, SensorSpec>>): HiddenState[] {
  const listErrors = (kind: SensorError) =>
    Object.entries(sensors).flatMap(([name, sensor]) => listSensorErrors(name, sensor, kind));
  return [...listDisturbances(spec), ...listErrors("bias"), ...listErrors("scale")];
}

export function removeCorrelatedErrors(sensors: Readonly<Record<string, SensorSpec>>): Record<string, SensorSpec> {
  return Object.fromEntries(
    Object.entries(sensors).map(([name, sensor]) => [name, { ...sensor, bias: undefined, scale: undefined }]),
  );
}

function listDisturbances({ disturbance, states }: ModelSpec): HiddenState[] {
  if (disturbance === undefined) return [];
  const key = "model.disturbance";
  const targets = disturbance.states;
  const density = expandNumbers(`${key}.density`, disturbance.density, targets, NON_NEGATIVE);
  const variance = expandNumbers(`${key}.initial_variance`, disturbance.initial_variance, targets, NON_NEGATIVE);
  const gust = expandNumbers(`${key}.gust`, disturbance.gust ?? 0, targets, NON_NEGATIVE);
  return findIndices(`${key}.states`, targets, states).map((targetState, i) => ({
    name: `${targets[i]}_disturbance`,
    decay: 0,
    density: density[i],
    initialVariance: variance[i],
    targetState,
    gust: gust[i],
  }));
}

function listSensorErrors(sensor: string, spec: SensorSpec, kind: SensorError): HiddenState[] {
  const error = spec[kind];
  if (error === undefined) return [];
  const key = `sensors.${sensor}.${kind}`;
  const decay = 1 / checkNumber(`${key}.time_constant`, error.time_constant, POSITIVE);
  return expandNumbers(`${key}.stddev`, error.stddev, spec.measures, NON_NEGATIVE).map((stddev, i) => ({
    name: `${sensor}_${kind}_${i}`,
    decay,
    density: 2 * decay * stddev ** 2,
    initialVariance: stddev ** 2,
    sensorError: { sensor, kind },
  }));
}
