import type { Model } from "../../model/Model.ts";

/** One number to be fitted. */
export interface Unknown {
  value: number;
  /** As in the parameter file. */
  readonly given: number;
  /** Of its size. */
  readonly range: readonly [number, number];
  /** Whether it is searched by ratios, and not by differences. */
  readonly isScale: boolean;
}

/** All that a recording may tell of a robot. A limit that is infinite is none. */
export interface Unknowns {
  delay: Unknown;
  lag: Unknown;
  inputMin: Unknown[];
  inputMax: Unknown[];
  inputRate: Unknown[];
  processNoise: Unknown[];
  /** By sensor, then by value. */
  stddev: Unknown[][];
}

/** Starts from the parameter file's timing and noise, and from a robot that does all that it is told. */
export function unknownsOf(model: Model): Unknowns {
  const time = (given: number): Unknown => ({ value: given, given, range: [0, 1], isScale: false });
  const scale = (given: number, least: number, value = Math.max(given, least)): Unknown => {
    return { value, given, range: [least, 1e6], isScale: true };
  };
  return {
    delay: time(model.delay),
    lag: time(model.lag),
    inputMin: Array.from(model.inputMin, (given) => scale(given, 1e-6, -Infinity)),
    inputMax: Array.from(model.inputMax, (given) => scale(given, 1e-6, Infinity)),
    inputRate: Array.from(model.statedInputRate, (given) => scale(given, 1e-6, Infinity)),
    processNoise: Array.from(model.processNoise.subarray(0, model.plantSize), (given) => scale(given, 1e-9)),
    stddev: model.sensors.map(({ variance }) => Array.from(variance, (given) => scale(Math.sqrt(given), 1e-5))),
  };
}
