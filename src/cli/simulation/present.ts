import type { Parameters } from "../../config/Parameters.ts";
import { checkOutput } from "../../recording/write/OutputFile.ts";
import type { SimulationResult } from "../../simulation/study/SimulationResult.ts";
import type { Study } from "../../simulation/study/Study.ts";
import { reportWriter } from "../reportWriter.ts";
import { cautionsOfCheck, warningsAboutStart } from "./cautions.ts";
import type { StudyOptions } from "./options.ts";
import { textOf } from "./output.ts";
import { runStudies } from "./runStudies.ts";

/** Runs each method, prints the figures and the verdict, and writes the report if one is wanted. */
export async function present(request: {
  scenario: string;
  parameters: Parameters;
  methods: Pick<Study, "method" | "epsilon">[];
  options: StudyOptions;
  json: (results: SimulationResult[], cautions: string[]) => object;
}): Promise<void> {
  const { scenario, parameters, methods, options } = request;
  const { runs = parameters.simulation.runs, seed, report, record } = options;
  if (record !== undefined) checkOutput(record, [scenario], report);
  const writeReport = report === undefined ? undefined : reportWriter(report, [scenario]);
  const studies = methods.map((method) => ({ scenario, parameters, ...method, runs, seed, keepPaths: !!writeReport }));
  const warnings = new Set(studies.flatMap(warningsAboutStart));
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  const cautions = [...cautionsOfCheck(studies), ...warnings];
  const results = await runStudies(studies, options.threads);

  process.stdout.write(
    options.json ? `${JSON.stringify(request.json(results, cautions), undefined, 2)}\n` : textOf(results, cautions),
  );
  if (record !== undefined) {
    const [{ worstRun }] = results;
    await (await import("./recordRun.ts")).recordRun(record, studies[0], worstRun);
    process.stderr.write(
      `Recorded the run with the least clearance, number ${worstRun + 1} of ${runs}, in ${record}.\n`,
    );
  }
  if (!writeReport) return;
  const { simulationReport } = await import("../../report/pages/simulationReport.ts");
  writeReport(simulationReport(results, cautions));
}
