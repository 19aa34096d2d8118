import { FUNCTIONS_OF_SEVERAL } from "../expression/parseFormula.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { quote } from "../input/quote.ts";
import { adviceOnKey, adviceOnValue } from "./advice.ts";
import { toBoolean, toNumber } from "./scalars.ts";
import type { Scalar } from "./Setting.ts";
import type { SettingTree } from "./SettingTree.ts";
import { childOf, choicesOf, describe, formsOf, ROOT_SCHEMA, type KeySchema } from "./KeySchema.ts";

/** Hints are costly, and nobody reads more faults than this at once. */
export const MAX_FAULTS = 10;

/** Turns what was written into the types that the schema asks for, and finds every key that it does not know. */
export function conform(tree: SettingTree): { value: unknown; faults: ParameterError[] } {
  const faults: ParameterError[] = [];

  function refuse(path: readonly string[], reason: string): void {
    faults.push(new ParameterError(path.join("."), reason));
  }

  function read(node: SettingTree, schema: KeySchema, path: readonly string[]): unknown {
    const forms = formsOf(schema);
    const { value } = node;
    if (value === undefined) {
      const blocks = forms.filter((form) => form.type === "object");
      if (blocks.length > 0) return readBlock(node, blocks, path);
      refuse(path, `expected ${describe(schema)}, got ${node.children.size > 0 ? "a block of keys" : "no value"}.`);
      return undefined;
    }
    const cut = [value].flat().find(isCutAtComma);
    if (cut) refuse(path, `${quote(cut.text)} is cut short. Put a formula that holds a comma in quotes.`);
    const items = forms.find((form) => form.type === "array")?.items;
    // One value stands for a list of one, where only a list will do.
    if (items && (Array.isArray(value) || forms.length === 1)) {
      const scalars = [value].flat();
      const values = scalars.map((scalar) => convert(scalar, items));
      const bad = values.indexOf(undefined);
      if (bad >= 0) refuse(path, mismatch(scalars[bad], choicesOf(items).length > 0 ? items : schema));
      return values;
    }
    const converted = Array.isArray(value) ? undefined : convert(value, schema);
    if (converted === undefined) {
      refuse(path, Array.isArray(value) ? `expected ${describe(schema)}, got a list.` : mismatch(value, schema));
    }
    return converted;
  }

  function readBlock(node: SettingTree, blocks: KeySchema[], path: readonly string[]): unknown {
    const schema = { anyOf: narrow(blocks, node) };
    const entries: [string, unknown][] = [];
    for (const [key, child] of node.children) {
      if (faults.length >= MAX_FAULTS) break;
      const childSchema = childOf(schema, key);
      if (!childSchema) refuse([...path, key], `unknown key. ${adviceOnKey(key, schema, path)}`);
      // zod drops this one name from a record without a word.
      else if (key === "__proto__" || key === "") refuse([...path, key], `${quote(key)} cannot be used as a name.`);
      else entries.push([key, read(child, childSchema, [...path, key])]);
    }
    const block = Object.fromEntries(entries);
    // Objects move keys that are whole numbers to the front, and the order of waypoints and zones counts.
    const moved = path[0] === "simulation" ? Object.keys(block).find((key, i) => key !== entries[i][0]) : undefined;
    if (moved) refuse([...path, moved], "a name that is a number would lose its place. Start it with a letter.");
    return block;
  }

  return { value: read(tree, ROOT_SCHEMA, []), faults };
}

/** Of several kinds of block, the one that the node's `type` names. */
function narrow(blocks: KeySchema[], node: SettingTree): KeySchema[] {
  const type = node.children.get("type")?.value;
  if (blocks.length === 1 || !type || Array.isArray(type)) return blocks;
  const named = blocks.filter((block) => choicesOf(childOf(block, "type") ?? {}).includes(type.text.trim()));
  return named.length > 0 ? named : blocks;
}

function convert({ text }: Scalar, schema: KeySchema): unknown {
  const allows = (type: string) => formsOf(schema).some((form) => form.type === type);
  const number = allows("number") || allows("integer") ? toNumber(text) : undefined;
  const converted = number ?? (allows("boolean") ? toBoolean(text) : undefined);
  if (converted !== undefined || !allows("string")) return converted;
  const choices = choicesOf(schema);
  return choices.length === 0 || choices.includes(text.trim()) ? text.trim() : undefined;
}

function mismatch({ text }: Scalar, schema: KeySchema): string {
  return `expected ${describe(schema)}, got ${quote(text)}. ${adviceOnValue(text, schema)}`.trim();
}

/** Between brackets or braces, YAML ends a value at any comma: also at that of `hypot(x, y)`. */
function isCutAtComma({ text, quoted }: Scalar): boolean {
  return !quoted && !text.includes(",") && FUNCTIONS_OF_SEVERAL.some((name) => text.includes(`${name}(`));
}
