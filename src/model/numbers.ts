import { ParameterError } from "../input/ParameterError.ts";
import type { Numbers } from "./specs.ts";

export interface NumberRule {
  expected: string;
  isValid(value: number): boolean;
}
export const ANY: NumberRule = { expected: "a number", isValid: (value) => !Number.isNaN(value) };
export const FINITE: NumberRule = { expected: "a finite number", isValid: Number.isFinite };
export const NON_NEGATIVE: NumberRule = { expected: "0 or more", isValid: (value) => value >= 0 && value < Infinity };
export const POSITIVE: NumberRule = { expected: "more than 0", isValid: (value) => value > 0 && value < Infinity };

export function checkNumber(key: string, value: number, rule: NumberRule): number {
  if (!rule.isValid(value)) throw new ParameterError(key, `expected ${rule.expected}, got ${value}.`);
  return value;
}

/** One checked number for each name, from one for all or a list. */
export function expandNumbers(key: string, numbers: Numbers, names: readonly string[], rule: NumberRule): number[] {
  if (typeof numbers !== "number" && numbers.length !== names.length) {
    const expected = `${names.length} number${names.length === 1 ? "" : "s"} (${names.join(", ")})`;
    throw new ParameterError(key, `expected ${expected}, got ${numbers.length}.`);
  }
  return names.map((_, i) => checkNumber(key, typeof numbers === "number" ? numbers : numbers[i], rule));
}

/** The same angle, between −π and π. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}

/** min(0, x) without a branch, which in a loop over obstacles would be mispredicted half of the time. */
export function negativePart(x: number): number {
  return 0.5 * (x - Math.abs(x));
}

export function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (n * binomial(n - 1, k - 1)) / k;
}
