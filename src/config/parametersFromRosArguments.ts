import { InputError } from "../input/InputError.ts";
import { quote } from "../input/quote.ts";
import {
  appliesTo,
  concerns,
  isOurs,
  meantForUs,
  NODE_NAMES,
  nodeOf,
  partsOf,
  requireGiven,
  resembles,
  settingsFor,
} from "./nodes.ts";
import type { Robot } from "./buildRobot.ts";
import { toBoolean } from "./scalars.ts";
import { at, errorAt, keyOf, type Section, type Setting } from "./Setting.ts";
import { validateForNodes } from "./validate.ts";
import { readOverride, splitRule } from "./yaml/readOverride.ts";
import { readSections } from "./yaml/readSections.ts";

export interface NodeConfiguration {
  robot: Robot;
  useSimTime: boolean;
  /** After remapping. */
  nodeName: string;
  namespace: string;
  /** The arguments less every parameter, for rcl. */
  rclArguments: string[];
  /** To log at start-up. */
  warnings: string[];
}

/**
 * A node's parameters from its command line. rclnodejs would drop full node names and wildcards and throw on a list of
 * integers, so we resolve the arguments ourselves. Files, their sections and `-p` apply in order: the last one wins.
 */
export function parametersFromRosArguments(argv: readonly string[], defaultName: string): NodeConfiguration {
  const { sections, remaps, rclArguments } = splitArguments(argv);
  const nodeName = remapped(remaps, ["__node", "__name"], defaultName) ?? defaultName;
  const namespace = remapped(remaps, ["__ns"], nodeName) ?? "/";
  const fullName = `/${[...partsOf(namespace), nodeName].join("/")}`;

  const settings = settingsFor(sections, fullName);
  const warnings = judgeOtherSections(sections, { defaultName, nodeName, fullName }, settings);
  if (!settings.some(isOurs)) {
    const advice = sections.length > 0 ? 'Put them under "/**".' : "Start it with --ros-args --params-file FILE.";
    throw new InputError(
      [...warnings, `${fullName} was given no parameters that describe a robot. ${advice}`].join("\n"),
    );
  }
  const robot = validateForNodes(settings, { source: settings.find(isOurs)?.origins.at(0)?.source ?? fullName });
  return { robot, useSimTime: usesSimTime(settings), nodeName, namespace, rclArguments, warnings };
}

function splitArguments(argv: readonly string[]): { sections: Section[]; remaps: string[]; rclArguments: string[] } {
  const sections: Section[] = [];
  const remaps: string[] = [];
  const rclArguments: string[] = [];
  let isForRos = false;
  for (let i = 0; i < argv.length; i++) {
    const flag = argv[i];
    if (flag === "--ros-args" || flag === "--") isForRos = flag === "--ros-args";
    if (!["--params-file", "-p", "--param", "-r", "--remap"].includes(flag)) {
      const isStray = /^--params?(-file)?=/.test(flag) || isOurs({ path: splitRule(flag)?.name.split(".") ?? [] });
      if (isStray) throw new InputError(`${flag}: write --ros-args, then -p KEY:=VALUE or --params-file FILE.`);
      rclArguments.push(flag);
      continue;
    }
    if (!isForRos) throw new InputError(`${flag} must come after --ros-args.`);
    const value = argv.at(++i);
    if (value === undefined) throw new InputError(`${flag} must be followed by a value.`);
    if (flag === "--params-file") sections.push(...readSections(value).sections);
    else if (flag === "-p" || flag === "--param") sections.push(readOverride(flag, value));
    else {
      remaps.push(value);
      rclArguments.push(flag, value);
    }
  }
  return { sections, remaps, rclArguments };
}

/** Unlike parameters, the first remapping that fits wins. */
function remapped(remaps: readonly string[], names: readonly string[], nodeName: string): string | undefined {
  return remaps.map(splitRule).find((rule) => rule && names.includes(rule.name) && (rule.node ?? nodeName) === nodeName)
    ?.value;
}

/** Keys that this node acts on, in sections that are not for it: a mistake, unless they are another robot's. */
function judgeOtherSections(
  sections: readonly Section[],
  { defaultName, nodeName, fullName }: { defaultName: string; nodeName: string; fullName: string },
  settings: readonly Setting[],
): string[] {
  const isNamed = sections.some((section) => nodeOf(section) === nodeName && appliesTo(section, fullName));
  return sections.flatMap((section) => {
    if (appliesTo(section, fullName)) return [];
    const held = meantForUs(section).filter((setting) => concerns(defaultName, setting));
    if (held.length === 0) return [];
    const node = nodeOf(section);
    if (node !== defaultName && NODE_NAMES.includes(node)) {
      const isSameRobot = appliesTo(section, fullName.replace(/[^/]*$/, node));
      if (isSameRobot) requireGiven(defaultName, settings, held);
      return [];
    }
    const ignored = `${quote(section.name)} does not name this node, ${fullName}, which ignores its ${keyOf(held[0])}.`;
    const isElsewhere = [nodeName, "*", "**"].includes(node);
    const isMisspelt = !isNamed || (nodeName === defaultName && resembles(node, [nodeName]));
    if (isElsewhere || !isMisspelt) return [at(section.origin, ignored)];
    throw errorAt(section.origin, `${ignored} Did you mean "${nodeName}"?`);
  });
}

function usesSimTime(settings: readonly Setting[]): boolean {
  const setting = settings.findLast((candidate) => keyOf(candidate) === "use_sim_time");
  if (!setting) return false;
  const value = setting.value && !Array.isArray(setting.value) ? toBoolean(setting.value.text) : undefined;
  if (value === undefined) throw errorAt(setting.origins.at(-1), "use_sim_time: expected true or false.");
  return value;
}
