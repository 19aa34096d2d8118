import { SIMULATED_METHODS, type SimulatedMethod } from "../config/schema/simulation.ts";
import { InputError } from "../input/InputError.ts";
import { suggest } from "../input/suggest.ts";
import type { StudyOptions } from "./simulation/options.ts";
import { jsonOf } from "./simulation/output.ts";
import { present } from "./simulation/present.ts";
import { readScenario } from "./simulation/readScenario.ts";

export interface SimulateOptions extends StudyOptions {
  method?: string;
  epsilon?: number;
}

/** One method on one scenario. */
export async function simulate(scenario: string, options: SimulateOptions): Promise<void> {
  const epsilon = options.epsilon === undefined ? [] : [`safety.epsilon=${options.epsilon}`];
  const parameters = readScenario(scenario, [...(options.set ?? []), ...epsilon]);
  const { safety } = parameters;
  const method = options.method === undefined ? safety.method : methodNamed(options.method);
  await present({
    scenario,
    parameters,
    methods: [{ method, epsilon: safety.epsilon }],
    options,
    json: ([result], cautions) => jsonOf(result, cautions),
  });
}

function methodNamed(name: string): SimulatedMethod {
  const method = SIMULATED_METHODS.find((known) => known === name);
  if (!method) throw new InputError(`--method: there is no method "${name}". ${suggest(name, SIMULATED_METHODS)}`);
  return method;
}
