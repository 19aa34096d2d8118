import type { Parameters } from "../config/Parameters.ts";
import { TREATMENTS } from "../simulation/study/methods.ts";
import type { Study } from "../simulation/study/Study.ts";
import type { StudyOptions } from "./simulation/options.ts";
import { jsonOf } from "./simulation/output.ts";
import { present } from "./simulation/present.ts";
import { readScenario } from "./simulation/readScenario.ts";

/** The scenario's methods side by side, on the same noise. */
export async function compare(scenario: string, options: StudyOptions): Promise<void> {
  const parameters = readScenario(scenario, options.set);
  await present({
    scenario,
    parameters,
    methods: methodsToCompare(parameters),
    options,
    json: (results, cautions) => ({ scenario, cautions, results: results.map((result) => jsonOf(result, cautions)) }),
  });
}

function methodsToCompare({ simulation, safety }: Parameters): Pick<Study, "method" | "epsilon">[] {
  return [...new Set(simulation.compare)].flatMap((method) =>
    (TREATMENTS[method].epsilons ?? [safety.epsilon]).map((epsilon) => ({ method, epsilon })),
  );
}
