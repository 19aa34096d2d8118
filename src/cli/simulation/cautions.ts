import { buildRobot, type Robot } from "../../config/buildRobot.ts";
import { warningsAboutFile } from "../../config/checkParameterFile.ts";
import { withFileAndLine } from "../../config/validate.ts";
import { readSections } from "../../config/yaml/readSections.ts";
import { TREATMENTS } from "../../simulation/study/methods.ts";
import { checkStudy, type Study } from "../../simulation/study/Study.ts";
import { cautionsAbout } from "../check.ts";
import { scenarioFile } from "./readScenario.ts";

/** What `bcbf check` would warn of, with the changes of the command line. A comparison goes by the file's method. */
export function cautionsOfCheck(studies: readonly Study[]): string[] {
  const [{ scenario, parameters, method: first }] = studies;
  const method = studies.length === 1 ? TREATMENTS[first].pipeline : parameters.safety.method;
  const robot = buildRobot({ ...parameters, safety: { ...parameters.safety, method } });
  return [
    ...warningsAboutFile(readSections(scenarioFile(scenario))),
    ...cautionsAbout(robot),
    ...beyondThePromise(robot),
  ];
}

/** What a simulation can be told to do, and no filter answers for. */
function beyondThePromise({ parameters: { simulation }, safeSet: { analysis } }: Robot): string[] {
  const cautions: string[] = [];
  if (simulation.operator?.aim === "adversary" && analysis.canStandStill && !analysis.isVelocityControlled) {
    cautions.push(
      "the adversary may leave this robot at rest beside an edge. The filter never moves it unasked, so δ does not " +
        "cover where process noise then takes it.",
    );
  }
  if (simulation.swarm && simulation.swarm.silent > 0) {
    cautions.push(
      "simulation.swarm.silent: such a robot still hears the others, and counts on room that they cannot know to " +
        "leave. δ does not cover a link that works one way only.",
    );
  }
  return cautions;
}

/** Throws InputError if the study cannot be run. */
export function warningsAboutStart(study: Study): string[] {
  const { startingRisk } = withFileAndLine(study.parameters, () => checkStudy(study));
  if (startingRisk <= study.parameters.safety.delta) return [];
  return [
    `up to ${(100 * startingRisk).toPrecision(3)} % of runs start outside the safe set, which no filter can help. ` +
      "Set simulation.initial_state and simulation.initial_variance.",
  ];
}
