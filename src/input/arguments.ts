// Checks on what the library is called with, since callers in plain JavaScript are not held to our types.

import { InputError } from "./InputError.ts";
import { suggest } from "./suggest.ts";

export function checkTime(time: number): void {
  if (!Number.isFinite(time)) throw new InputError(`The time must be a finite number of seconds, not ${String(time)}.`);
}

export function isNumbers(values: unknown): values is ArrayLike<number> {
  if (typeof values !== "object" || values === null || !("length" in values)) return false;
  return Array.from(values as ArrayLike<unknown>).every((value) => typeof value === "number");
}

export function checkVector(subject: string, values: ArrayLike<number>, names: readonly string[]): void {
  if (!isNumbers(values) || values.length !== names.length || !Array.from(values).every(Number.isFinite)) {
    throw new InputError(`${subject} must hold one finite number for each of ${names.join(", ")}.`);
  }
}

export function checkName(subject: string, name: unknown): void {
  if (typeof name !== "string") throw new InputError(`${subject} is named by a string, not by ${String(name)}.`);
}

/** A misspelt key would be passed over: an obstacle with a `velocty` would stand still. */
export function checkKeys(subject: string, given: unknown, keys: readonly string[]): void {
  if (typeof given !== "object" || given === null) {
    throw new InputError(`${subject}: expected an object with the keys ${keys.join(", ")}.`);
  }
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined)
    throw new InputError(`${subject}: there is no key "${unknown}". ${suggest(unknown, keys)}`);
}
