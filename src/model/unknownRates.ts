import { ParameterError } from "../input/ParameterError.ts";
import { findIndices } from "./SymbolTable.ts";
import { ANY, checkNumber, NON_NEGATIVE, type NumberRule } from "./numbers.ts";
import type { ModelSpec } from "./specs.ts";

const NON_POSITIVE: NumberRule = { expected: "0 or less", isValid: (value) => value <= 0 && value > -Infinity };

/** The bounds on an external input that adds to the rate of a state, and the range in which it keeps that state. */
export interface UnknownRate {
  readonly key: string;
  readonly state: number;
  readonly min: number;
  readonly max: number;
  readonly lowest: number;
  readonly highest: number;
}

export function readUnknownRates({ states, unknown_rates = {} }: ModelSpec, processNoise: Float64Array): UnknownRate[] {
  return Object.entries(unknown_rates).map(([name, { min = 0, max = 0, lowest = -Infinity, highest = Infinity }]) => {
    const key = `model.unknown_rates.${name}`;
    const [state] = findIndices("model.unknown_rates", [name], states);
    checkNumber(`${key}.min`, min, NON_POSITIVE);
    checkNumber(`${key}.max`, max, NON_NEGATIVE);
    if (checkNumber(`${key}.lowest`, lowest, ANY) >= checkNumber(`${key}.highest`, highest, ANY)) {
      throw new ParameterError(`${key}.highest`, `must be above lowest (${lowest}), got ${highest}.`);
    }
    if (min < max && processNoise[state] === 0) {
      throw new ParameterError(key, `needs model.process_noise on "${name}", or its estimate would never follow.`);
    }
    return { key, state, min, max, lowest, highest };
  });
}
