import { distance } from "fastest-levenshtein";
import { toNumber } from "./scalars.ts";
import { at, errorAt, keyOf, type Section, type Setting } from "./Setting.ts";
import { BLOCKS, choicesOf, keysOf, schemaAt } from "./KeySchema.ts";

/** Our nodes, each with the blocks of the parameter file that it acts on. */
export const NODE_BLOCKS = {
  safety_filter: ["model", "frame", "perception", "safe_set", "safety", "command", "belief"],
  ekf: ["model", "frame", "sensors", "estimator"],
  markers: [],
  viewer: [],
  cockpit: [],
  flight_observer: [],
  crazyflie_bridge: ["crazyflie"],
  simulated_crazyflie: ["simulated_crazyflie"],
  simulated_swarm: ["simulated_swarm"],
  scripted_operator: ["scripted_operator"],
  drive_observer: [],
  bag_observer: [],
  simulated_base: [],
  scripted_driver: [],
  gamepad: ["gamepad"],
} as const satisfies Record<string, readonly string[]>;

export const NODE_NAMES = Object.keys(NODE_BLOCKS);

const SAFETY_BLOCKS = ["safe_set", "safety"];
const SAFETY_KEYS = keysOf(schemaAt(["safety"]) ?? {});
/** What people take the filter's name to be. */
const LIKE_THE_FILTER = /safety.?filter|cbf|^safety$/i;

export function actsOn(node: string, { path }: Setting): boolean {
  const blocks: Partial<Record<string, readonly string[]>> = NODE_BLOCKS;
  return NODE_NAMES.includes(node) && (blocks[node]?.includes(path[0]) ?? false);
}

export function isDefinedByRos({ path }: Setting): boolean {
  return ["use_sim_time", "qos_overrides", "start_type_description_service"].includes(path[0]);
}

/** Other packages' nodes may share a file with ours, and even a word such as `frame`, but hardly a nested key. */
export function isOurs({ path }: Pick<Setting, "path">): boolean {
  const [block, ...keys] = path;
  if (SAFETY_BLOCKS.includes(block)) return true;
  if (keys.length === 0) return false;
  const readings = [block, ...SAFETY_BLOCKS.filter((safetyBlock) => resembles(block, [safetyBlock]))];
  return readings.some((reading) => schemaAt([reading, ...keys]) !== undefined);
}

/** Whether one of our nodes, under its own name, may read a section. */
export function mayBeForUs(section: Pick<Section, "name">): boolean {
  return [...NODE_NAMES, "*", "**"].includes(nodeOf(section));
}

/** Another package's node may have a `safety.enabled`, or a `model.type` that is none of our models. */
function isPlainlyForeign({ path, value }: Setting): boolean {
  if (path[0] === "safety") return path.length === 1 || !resembles(path[1], SAFETY_KEYS);
  if (path.at(-1) !== "type" || path[0] === "safe_set" || !value || Array.isArray(value)) return false;
  const choices = choicesOf(schemaAt(path) ?? {});
  return choices.length > 0 && !choices.includes(value.text);
}

/** The settings of a section that were meant for one of our nodes, whatever the section is called. */
export function meantForUs(section: Section): Setting[] {
  const node = nodeOf(section);
  const isNamedLikeTheFilter = LIKE_THE_FILTER.test(node) || resembles(node, ["safety_filter"]);
  const isNamedLikeOurs = isNamedLikeTheFilter || resembles(node, NODE_NAMES);
  return section.settings.filter(
    ({ path, ...rest }) =>
      (isOurs({ path }) && (isNamedLikeOurs || mayBeForUs(section) || !isPlainlyForeign({ path, ...rest }))) ||
      (isNamedLikeOurs && schemaAt(path) !== undefined) ||
      (isNamedLikeTheFilter && (SAFETY_KEYS.includes(path[0]) || resembles(path[0], SAFETY_BLOCKS))),
  );
}

/** Whether a wildcard's section is for a robot of ours. Another package's, such as `/camera/**`, may have a `gain`. */
export function isAboutARobot({ settings }: Section): boolean {
  const ownWords = SAFETY_KEYS.filter((key) => !["method", "gain", "rate"].includes(key));
  return settings.some(({ path }) => resembles(path[0], BLOCKS) || ownWords.includes(path[0]));
}

/** Whether `node` would miss a setting that was meant for us. One outside every block is a mistyped one of safety. */
export function concerns(node: string, setting: Setting): boolean {
  return BLOCKS.includes(setting.path[0]) ? actsOn(node, setting) : node === "safety_filter";
}

/** Whether a word is one of these, or a slip of the finger away. */
export function resembles(word: string, words: readonly string[]): boolean {
  return words.some((other) => distance(word.slice(0, 100).toLowerCase(), other) <= 2);
}

export function partsOf(name: string): string[] {
  return name.split("/").filter((part) => part !== "");
}

/** The last part of a section's name. */
export function nodeOf({ name }: Pick<Section, "name">): string {
  return partsOf(name).at(-1) ?? "";
}

/**
 * Whether a section is for the node with this full name. `*` stands for one part of the name, and `**` for any number.
 * A bare name holds in every namespace, so that a limit does not vanish when a robot is given one.
 */
export function appliesTo({ name }: Section, fullName: string): boolean {
  const pattern = name.includes("/") || name.includes("*") ? partsOf(name) : ["**", name];
  const parts = partsOf(fullName);
  // matched[i]: the pattern so far covers exactly the first i parts.
  let matched = [true, ...parts.map(() => false)];
  for (const token of pattern) {
    const before = matched;
    matched = before.map((_, i) =>
      token === "**"
        ? before.slice(0, i + 1).includes(true)
        : i > 0 && before[i - 1] && ["*", parts[i - 1]].includes(token),
    );
  }
  return matched[parts.length];
}

/** What one node is given, in order of rising precedence. */
export function settingsFor(sections: readonly Section[], fullName: string): Setting[] {
  return sections.filter((section) => appliesTo(section, fullName)).flatMap((section) => section.settings);
}

/** Refuses a setting that `node` acts on and yet is not given. Nodes that disagree on the model would be as bad. */
export function requireGiven(node: string, given: readonly Setting[], settings: readonly Setting[]): void {
  const own = new Set(given);
  const foreign = settings.filter((setting) => !own.has(setting) && actsOn(node, setting));
  const spellings = new Set(foreign.length > 0 ? given.map(spellingOf) : []);
  const lost = foreign.find((setting) => !spellings.has(spellingOf(setting)));
  if (!lost) return;
  const reason = `${node} acts on this key, but this section is for another node. Move it under "/**".`;
  throw errorAt(lost.origins.at(-1), `${keyOf(lost)}: ${reason}`);
}

/** Warnings of values for one node or robot that a `/**` further down replaces. People expect the narrower to win. */
export function shadowWarnings(sections: readonly Section[]): string[] {
  const below = new Map<string, Setting>();
  return sections
    .filter(mayBeForUs)
    .toReversed()
    .flatMap(({ name, settings }) => {
      if (name === "/**") for (const setting of settings) below.set(keyOf(setting), setting);
      return settings.flatMap((setting) => {
        const winner = below.get(keyOf(setting));
        if (!winner || winner === setting || spellingOf(winner) === spellingOf(setting)) return [];
        const cause = `has no effect, since "/**" sets it too and comes later. Move this section below that one.`;
        return at(setting.origins.at(-1), `${keyOf(setting)}: ${cause}`);
      });
    });
}

/** Equal for two settings that say the same. */
export function spellingOf({ path, value = [] }: Setting): string {
  return JSON.stringify([path, [value].flat().map(({ text }) => toNumber(text) ?? text)]);
}
