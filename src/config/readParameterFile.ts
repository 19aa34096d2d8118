import { LIMITS } from "../input/limits.ts";
import { quote } from "../input/quote.ts";
import { suggest } from "../input/suggest.ts";
import {
  actsOn,
  appliesTo,
  isAboutARobot,
  mayBeForUs,
  meantForUs,
  NODE_NAMES,
  nodeOf,
  partsOf,
  requireGiven,
  settingsFor,
} from "./nodes.ts";
import type { Robot } from "./buildRobot.ts";
import type { Parameters } from "./Parameters.ts";
import { errorAt, keyOf, type Section, type Setting } from "./Setting.ts";
import { validate } from "./validate.ts";
import { readOverride } from "./yaml/readOverride.ts";
import { readSections } from "./yaml/readSections.ts";

export interface ReadOptions {
  /** Which robot to read from a file with sections for several namespaces. */
  namespace?: string;
  /** Values that replace the file's, as typed after `--set`: `safety.delta=0.01`. */
  overrides?: readonly string[];
}

/** The robot that a parameter file describes, as the nodes would see it. Throws InputError. */
export function readRobot(path: string, { namespace, overrides = [] }: ReadOptions = {}): Robot {
  const { sections } = readSections(path);
  const namespaces = namespacesIn(sections);
  const wanted = namespace === undefined ? undefined : `/${partsOf(namespace).join("/")}`;
  if (namespaces.length > 1 && !namespaces.some((name) => name === wanted)) {
    const cure = "Only `bcbf replay --robot` can choose one: for anything else, give it a file of its own.";
    throw errorAt({ source: path }, `the file describes several robots (${namespaces.join(", ")}). ${cure}`);
  }
  const settings = robotSettings(sections, wanted !== undefined && namespaces.length > 1 ? wanted : namespaces[0]);
  const replaced = overrides.flatMap((override) => readOverride("--set", override).settings);
  return validate([...settings, ...replaced], { source: path });
}

/** For those who change the parameters, or send them elsewhere, before a robot is built. */
export function readParameterFile(path: string, options?: ReadOptions): Parameters {
  return readRobot(path, options).parameters;
}

/** One namespace for each robot that a file's sections tell apart. Refuses our keys in a section that no node reads. */
export function namespacesIn(sections: readonly Section[]): string[] {
  const namespaces = new Set<string>();
  const patterns: Section[] = [];
  for (const section of sections) {
    const parts = partsOf(section.name);
    const node = nodeOf(section);
    if (!mayBeForUs(section)) {
      const held = meantForUs(section).at(0);
      if (!held) continue;
      const fault = `${quote(section.name)} names no node of belief_cbf, so its ${keyOf(held)} would be ignored.`;
      throw errorAt(section.origin, `${fault} ${suggest(node, NODE_NAMES)} Under "/**", every node reads it.`);
    }
    if (node.includes("*") && !isAboutARobot(section)) continue;
    if (parts.slice(0, -1).some((part) => part.includes("*"))) patterns.push(section);
    else if (section.name.includes("/") && section.name !== "/**") namespaces.add(`/${parts.slice(0, -1).join("/")}`);
    if (namespaces.size + patterns.length > LIMITS.robots) {
      throw errorAt(section.origin, `sections for too many robots: the limit is ${LIMITS.robots}.`);
    }
  }
  // A pattern such as /*/ekf that fits no robot so far stands for one of its own.
  for (const section of patterns) {
    const fits = (namespace: string) => NODE_NAMES.some((node) => appliesTo(section, `${namespace}/${node}`));
    if ((namespaces.size > 0 ? [...namespaces] : ["/"]).some(fits)) continue;
    const parts = partsOf(section.name).filter((part, i, all) => part !== "**" && i < all.length - 1);
    namespaces.add(`/${parts.join("/")}`);
  }
  return namespaces.size > 0 ? [...namespaces] : ["/"];
}

/** Each key as the node that acts on it sees it. */
export function robotSettings(sections: readonly Section[], namespace: string): Setting[] {
  const views = NODE_NAMES.map((node) => {
    const given = settingsFor(sections, `${namespace}/${node}`);
    return { node, given, inForce: [...new Map(given.map((setting) => [keyOf(setting), setting])).values()] };
  });
  // A node that is given no model cannot start, so the file is not meant for it.
  const running = views.filter(({ given }) => given.some(({ path }) => path[0] === "model"));
  const all = [...new Set(views.flatMap(({ inForce }) => inForce))];
  for (const { node, given } of running) requireGiven(node, given, all);
  return [...all, ...running.flatMap(({ node, inForce }) => inForce.filter((setting) => actsOn(node, setting)))];
}
