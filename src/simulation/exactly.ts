import { ParameterError } from "../input/ParameterError.ts";
import type { Numbers } from "../model/specs.ts";

/** A scenario's value as `count` numbers, one for `each`. A single number stands for all. */
export function exactly(values: Numbers, count: number, key: string, each: string): Float64Array {
  if (typeof values === "number") return new Float64Array(count).fill(values);
  if (values.length !== count) {
    const expected = `${count} number${count === 1 ? "" : "s"}, one for each ${each}`;
    throw new ParameterError(key, `expected ${expected}, got ${values.length}.`);
  }
  return Float64Array.from(values);
}
