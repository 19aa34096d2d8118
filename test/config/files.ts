import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../src/input/InputError.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

export const ROOT = path.join(import.meta.dirname, "../..");
export const SHIPPED = ["config", "examples"]
  .flatMap((shelf) =>
    readdirSync(path.join(ROOT, shelf), { recursive: true }).map((name) => path.join(ROOT, shelf, name)),
  )
  .filter((file) => file.endsWith(".yaml") && path.basename(path.dirname(file)) !== "maps");

const folder = temporaryFolder();
let count = 0;

/** The path of a new file with this content. */
export function save(content: string | Uint8Array): string {
  const file = path.join(folder, `${count++}.yaml`);
  writeFileSync(file, content);
  return file;
}

/** The message of the InputError that `action` throws, with FILE in place of a saved file's path. */
export function refusal(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return withoutPaths(error.message);
    throw error;
  }
  throw new Error("It was accepted.");
}

export function withoutPaths(message: string): string {
  return message.replaceAll(folder + path.sep, "FILE").replace(/FILE\d+\.yaml/g, "FILE");
}

/** The parameters, less where they were written. */
export const valuesOf = (parameters) => ({ ...parameters, provenance: undefined });

export const CLEAN = `/**:
  ros__parameters:
    model:
      states: [x, "y"]
      inputs: [u, w]
      dynamics:
        x: u
        y: w
      process_noise: 0.001
      input_max: [1.0, 2.0]
    sensors:
      gps:
        measures: [x, "y"]
        stddev: 0.1
        rate: 10.0
    safe_set:
      room:
        type: box
        min: [-2.0, -2.0]
        max: [2.0, 2.5]
    safety:
      delta: 0.01
`;

/** CLEAN with one change, which must apply. */
export function edited(from: string | RegExp, to: string): string {
  const text = CLEAN.replace(from, to);
  if (text === CLEAN) throw new Error(`${from} is not in the clean file.`);
  return text;
}

export function section(name: string, body: string): string {
  return `${name}:\n  ros__parameters:\n    ${body}\n`;
}
