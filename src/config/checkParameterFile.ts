import type { Robot } from "./buildRobot.ts";
import { shadowWarnings } from "./nodes.ts";
import { namespacesIn, robotSettings } from "./readParameterFile.ts";
import { rosWarnings } from "./rosWarnings.ts";
import { validateForNodes } from "./validate.ts";
import { readSections } from "./yaml/readSections.ts";

export interface CheckedFile {
  /** By namespace. */
  robots: Map<string, Robot>;
  /** Where ROS's own parser would refuse or misread the file, and values that have no effect. */
  warnings: string[];
}

/** Validates every robot in a parameter file. Throws InputError. */
export function checkParameterFile(path: string): CheckedFile {
  const file = readSections(path);
  const { sections } = file;
  const robots = new Map(
    namespacesIn(sections).map((namespace) => [
      namespace,
      validateForNodes(robotSettings(sections, namespace), { source: path }),
    ]),
  );
  return { robots, warnings: warningsAboutFile(file) };
}

export function warningsAboutFile({ sections, warnings }: ReturnType<typeof readSections>): string[] {
  return [...new Set([...warnings, ...rosWarnings(sections), ...shadowWarnings(sections)])];
}
