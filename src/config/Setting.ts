import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";

/** Where something was written: a line of a file, or an argument. */
export interface Origin {
  source: string;
  line?: number;
}

/** A value as it was written. The schema, not its spelling, decides whether it is a number, a switch or text. */
export interface Scalar {
  text: string;
  quoted: boolean;
}

/** One parameter. Like ROS, we make no difference between nested keys and dotted ones. */
export interface Setting {
  path: readonly string[];
  /** Undefined for a key with nothing under it. */
  value: Scalar | Scalar[] | undefined;
  /** For each part of the path. Settings that a program passed have none. */
  origins: readonly Origin[];
}

/** The settings under one `ros__parameters`. */
export interface Section {
  /** A node's name, or a pattern of them. */
  name: string;
  origin: Origin;
  settings: Setting[];
}

export function keyOf(setting: Setting): string {
  return setting.path.join(".");
}

/** `file:line: message`, which editors and terminals turn into a link. */
export function at(origin: Origin | undefined, message: string): string {
  return origin ? `${placeOf(origin)}: ${message}` : message;
}

export function placeOf({ source, line }: Origin): string {
  return line === undefined ? source : `${source}:${line}`;
}

export function errorAt(origin: Origin | undefined, message: string): InputError {
  return new InputError(at(origin, message));
}

export function tooDeep(origin: Origin | undefined): InputError {
  return errorAt(origin, `nested too deeply: the limit is ${LIMITS.yamlDepth} levels.`);
}

export function tooMany(origin: Origin | undefined): InputError {
  return errorAt(origin, `too many keys and values: the limit is ${LIMITS.yamlScalars}.`);
}
