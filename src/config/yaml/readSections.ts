import { isUtf8 } from "node:buffer";
import { decodeBuffer } from "encoding-sniffer";
import { distance } from "fastest-levenshtein";
import { isMap, isScalar, type YAMLMap } from "yaml";
import { checkIsText } from "../../input/checkIsText.ts";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { quote } from "../../input/quote.ts";
import { readBounded } from "../../input/readBounded.ts";
import { isDefinedByRos, isOurs, mayBeForUs } from "../nodes.ts";
import { at, errorAt, keyOf, type Section } from "../Setting.ts";
import { BLOCKS, schemaAt } from "../KeySchema.ts";
import { firstLineWith, parseYaml, TAB_IN_INDENT, type Yaml } from "./parseYaml.ts";
import { type Entry, SettingsReader } from "./SettingsReader.ts";
import { withoutRepeats } from "./withoutRepeats.ts";

const TAB_WIDTHS = [2, 4, 8];
const MARKER = "ros__parameters";
const LAYOUT = `A parameter file starts with "/**:" and, indented below it, "${MARKER}:".`;

export interface SectionsOfFile {
  sections: Section[];
  /** What we forgave in the file's layout and ROS would not. */
  warnings: string[];
}

/** The sections of a ROS parameter file, in their order. */
export function readSections(path: string): SectionsOfFile {
  const bytes = readBounded(path, LIMITS.parameterFileBytes);
  const refused = findEncodingRefusedByRos(bytes);
  const text = decodeBuffer(bytes, { transportLayerEncodingLabel: refused?.label ?? "utf-8" });
  checkIsText(text, path);
  const file = mixesTabsAndSpaces(text) ? readWithTabs(text, path) : sectionsOf(parseYaml(text, path), path);
  if (refused) file.warnings.push(`${path}:${refused.line}: ROS refuses ${refused.name}. Save the file as UTF-8.`);
  return file;
}

/** ROS reads only UTF-8, and UTF-16 with a byte-order mark. Users' stored files in other encodings open with a warning. */
function findEncodingRefusedByRos(bytes: Buffer): { label: string; name: string; line: number } | undefined {
  if (bytes.subarray(0, 2).includes(0)) {
    return { label: bytes[0] === 0 ? "utf-16be" : "utf-16le", name: "UTF-16 without a byte-order mark", line: 1 };
  }
  if (bytes.includes(0) || isUtf8(bytes)) return undefined;
  const lines = bytes.toString("latin1").split("\n");
  const line = lines.findIndex((each) => !isUtf8(Buffer.from(each, "latin1"))) + 1;
  return { label: "windows-1252", name: "a code page such as Windows-1252", line };
}

function mixesTabsAndSpaces(text: string): boolean {
  return /^ *\t[ \t]*[^\s#]/m.test(text) && /^\t* [ \t]*[^\s#]/m.test(text);
}

/** Among spaces, a tab's width decides which block a key belongs to. Only one reading may make sense. */
function readWithTabs(text: string, path: string): SectionsOfFile {
  const readings = new Map<string, SectionsOfFile>();
  for (const width of TAB_WIDTHS) {
    try {
      const file = sectionsOf(parseYaml(text, path, width), path);
      const ours = file.sections.filter(({ settings }) => settings.some(isOurs));
      const settings = ours.flatMap((section) => section.settings);
      if (ours.length === 0 || !settings.every((setting) => isDefinedByRos(setting) || schemaAt(setting.path)))
        continue;
      readings.set(JSON.stringify(ours.map(({ name, settings }) => [name, settings.map(keyOf)])), file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  if (readings.size === 1) return [...readings.values()][0];
  const tab = { source: path, line: firstLineWith(TAB_IN_INDENT, text) };
  throw errorAt(tab, "the file is indented with both tabs and spaces, so its nesting is unclear. Use spaces only.");
}

function sectionsOf(yaml: Yaml, path: string): SectionsOfFile {
  const { warnings } = yaml;
  const top = { source: path, line: 1 };
  const root = yaml.document?.contents;
  if (!root) throw errorAt({ source: path }, `the file is empty. ${LAYOUT}`);
  if (!isMap(root)) throw errorAt(yaml.originOf(root.range[0]), `this is not a parameter file. ${LAYOUT}`);

  const reader = new SettingsReader(yaml);
  const entries = reader.entries(root);
  if (entries.some(isBlockOfOurs) && !mentionsMarker(root)) {
    warnings.push(at(top, `ROS refuses parameters outside a section. ${LAYOUT}`));
    return { sections: withoutRepeats([{ name: "/**", origin: top, settings: reader.settings(root) }]), warnings };
  }
  return { sections: withoutRepeats(entries.flatMap((entry) => sectionsUnder(reader, entry, []))), warnings };
}

/** Above `ros__parameters`, keys are the parts of a node's name. */
function sectionsUnder(reader: SettingsReader, entry: Entry, parents: readonly Entry[]): Section[] {
  const { key, origin, value } = entry;
  const node = parents.at(-1);
  if (key === MARKER) {
    if (!node) throw errorAt(origin, `${MARKER}: needs a node's name above it. ${LAYOUT}`);
    const name = parents.map((parent) => parent.key).join("/");
    if (!mayBeForUs({ name })) return [{ name, origin: node.origin, settings: reader.foreignSettings(value) }];
    if (!isMap(value)) throw errorAt(origin, `${MARKER}: expected a block of parameters, indented below it.`);
    return [{ name, origin: node.origin, settings: reader.settings(value) }];
  }
  if (resemblesMarker(key) && !(isMap(value) && value.has(MARKER))) {
    throw errorAt(origin, `${key}: unknown key. Did you mean "${MARKER}", with two underscores?`);
  }
  if (!isMap(value) || parents.length > LIMITS.yamlDepth || (isBlockOfOurs(entry) && !mentionsMarker(value))) {
    throw errorAt(origin, `${quote(key)} is outside any "${MARKER}" block. Check its indentation. ${LAYOUT}`);
  }
  return reader.entries(value).flatMap((child) => sectionsUnder(reader, child, [...parents, entry]));
}

function isBlockOfOurs({ key }: Entry): boolean {
  return BLOCKS.includes(key.split(".")[0]);
}

function resemblesMarker(key: string): boolean {
  return key.length < 2 * MARKER.length && distance(key.toLowerCase(), MARKER) <= 4;
}

function mentionsMarker(map: YAMLMap): boolean {
  return map.items.some(
    ({ key, value }) =>
      (isScalar(key) && resemblesMarker(String(key.value))) || (isMap(value) && mentionsMarker(value)),
  );
}
