// The library is given messages by callers that no type holds.
import { InputError } from "../../input/InputError.ts";

export function finite(field: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new InputError(`its ${field} is ${value === undefined ? "missing" : "no finite number"}`);
}

export function whole(field: string, value: unknown): number {
  const number = finite(field, value);
  if (Number.isInteger(number) && number >= 0) return number;
  throw new InputError(`its ${field} is ${number}, and no whole number`);
}

export function isList(value: unknown): boolean {
  if (!ArrayBuffer.isView(value)) return Array.isArray(value);
  return "length" in value && typeof Reflect.get(value, 0) !== "bigint";
}

export function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null;
}
