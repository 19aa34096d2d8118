import { readdirSync } from "node:fs";
import path from "node:path";
import { filterBench } from "../support/filterBench.ts";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";

const DIRECTORY = path.resolve(import.meta.dirname, "../fixtures/robots");

export const ROBOTS = readdirSync(DIRECTORY).map((file) => path.basename(file, ".yaml"));
export const fileOf = (name) => path.join(DIRECTORY, `${name}.yaml`);
export const parametersOf = (name) => readScenario(fileOf(name), []);

/** One of the textbook robots on a bench, with some of its keys replaced. */
export function robot(name, changes = {}) {
  const { model, safe_set, safety, sensors } = parametersOf(name);
  const spec = { ...model, ...changes.model };
  return filterBench(spec, changes.safe_set ?? safe_set, { ...safety, ...changes.safety }, sensors);
}
