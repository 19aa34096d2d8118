import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Robot } from "./buildRobot.ts";
import type { Parameters } from "./Parameters.ts";
import type { Scalar, Setting } from "./Setting.ts";
import { validate } from "./validate.ts";

/** Validates an object that holds what a file holds under `ros__parameters`. Its own result is such an object. */
export function parseParameters(value: unknown): Parameters {
  return parseRobot(value).parameters;
}

/** The robot that such an object describes. Throws InputError. */
export function parseRobot(value: unknown): Robot {
  if (!isBlock(value)) {
    throw new InputError("The parameters must be an object literal with keys such as model, sensors and safe_set.");
  }
  // The provenance of an earlier result is no setting, and its values may have been changed since.
  return validate(settingsOf({ ...value, provenance: undefined }));
}

/** The settings in an object, whose keys may be nested or dotted. */
function settingsOf(block: object, parent: readonly string[] = []): Setting[] {
  if (parent.length > LIMITS.yamlDepth) throw new ParameterError(parent[0], "nested too deeply, or circular.");
  return Object.entries(block).flatMap(([key, value]: [string, unknown]): Setting[] => {
    const path = [...parent, ...key.split(".")];
    const setting = { path, origins: [], value: undefined };
    if (value === undefined) return [];
    if (value === null) return [setting];
    if (isList(value)) return [{ ...setting, value: Array.from(value, (item) => scalarOf(item, path)) }];
    if (!isBlock(value)) return [{ ...setting, value: scalarOf(value, path) }];
    const settings = settingsOf(value, path);
    return settings.length > 0 ? settings : [setting];
  });
}

/** Other objects, such as a Map or a promise that was not awaited, have no keys of their own and would read as empty. */
function isBlock(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function scalarOf(value: unknown, path: readonly string[]): Scalar {
  if (typeof value === "string") return { text: value, quoted: true };
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") {
    return { text: String(value), quoted: false };
  }
  const reason = isBlock(value)
    ? "expected an object with a name for each entry, not a list of them."
    : "expected a number, text, true or false, a flat list, or a plain object.";
  throw new ParameterError(path.join("."), reason);
}
