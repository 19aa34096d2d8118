import { InputError } from "../input/InputError.ts";
import type { ParameterError } from "../input/ParameterError.ts";
import { MAX_FAULTS } from "./conform.ts";
import { at, type Origin } from "./Setting.ts";
import type { SettingTree } from "./SettingTree.ts";

/** Where a key was written, and the keys written under it. Plain data, so that it survives any copy. */
export interface Provenance {
  origin?: Origin;
  keys: Readonly<Record<string, Provenance>>;
}

export function provenanceOf({ origin, children }: SettingTree): Provenance {
  const keys = Object.fromEntries(Array.from(children, ([key, child]) => [key, provenanceOf(child)]));
  return origin ? { origin, keys } : { keys };
}

/** One error, with a line for each fault that starts with the place of its key. */
export function located(provenance: Provenance, faults: readonly ParameterError[]): InputError {
  const lines = faults.slice(0, MAX_FAULTS).map(({ key, message }) => at(originOf(provenance, key), message));
  return new InputError(lines.join("\n"));
}

/** Where a dotted key was written, or else the nearest block above it. */
function originOf({ origin, keys }: Provenance, key: string): Origin | undefined {
  const [first, ...rest] = key.split(/[.[]/);
  return (Object.hasOwn(keys, first) ? originOf(keys[first], rest.join(".")) : undefined) ?? origin;
}
