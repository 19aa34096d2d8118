import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import type { Parameters } from "../../config/Parameters.ts";
import { readParameterFile } from "../../config/readParameterFile.ts";
import { InputError } from "../../input/InputError.ts";
import { suggest } from "../../input/suggest.ts";
import { packagePath } from "../../setup/paths.ts";

const FOLDER = packagePath("config", "scenarios");

/** `overrides` are as given to --set. */
export function readScenario(scenario: string, overrides: readonly string[] = []): Parameters {
  return readParameterFile(scenarioFile(scenario), { overrides });
}

/** The file that a user means by a path, or by a shipped scenario's name. */
export function scenarioFile(scenario: string): string {
  if (/[./\\]/.test(scenario) || (existsSync(scenario) && statSync(scenario).isFile())) return scenario;
  const shipped = readdirSync(FOLDER).map((file) => path.basename(file, ".yaml"));
  if (shipped.includes(scenario)) return path.join(FOLDER, `${scenario}.yaml`);
  if (existsSync(scenario)) return scenario;
  throw new InputError(`"${scenario}" is neither a file nor a shipped scenario. ${suggest(scenario, shipped)}`);
}
