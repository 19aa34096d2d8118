import { quote } from "../input/quote.ts";
import { at, keyOf, type Scalar, type Section, type Setting } from "./Setting.ts";
import { formsOf, schemaAt } from "./KeySchema.ts";
import { mayBeForUs } from "./nodes.ts";

type RosType = "boolean" | "integer" | "double" | "string";

const BOOLEAN = /^([YyNn]|yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF)$/;
const INTEGER = /^[-+]?(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i;
const DOUBLE = /^[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|\.?inf|infinity|\.?nan)$/i;
const NAME_PART = /^(\*\*?|[A-Za-z_]\w*)$/;

/**
 * Where ROS's own parser would refuse or misread sections that we can read. Our nodes do not use it, but any other
 * node that is given the same file does.
 */
export function rosWarnings(sections: readonly Section[]): string[] {
  return sections.flatMap(({ name, origin, settings }) => {
    const parts = name.replace(/^\//, "").split("/");
    const isValid = parts.every((part) => NAME_PART.test(part));
    const warnings = isValid ? [] : [at(origin, `ROS refuses ${quote(name)} as a node's name.`)];
    for (const setting of settings) {
      const trouble = troubleWith(setting, mayBeForUs({ name }));
      if (trouble) warnings.push(at(setting.origins.at(-1), `${keyOf(setting)}: ${trouble}`));
    }
    return warnings;
  });
}

function troubleWith({ path, value }: Setting, isForUs: boolean): string | undefined {
  if (value === undefined) return undefined;
  const scalars = [value].flat();
  if (scalars.length === 0) return "ROS reads an empty list as a parameter that is not set.";
  const types = new Set(scalars.map(rosTypeOf));
  const schema = isForUs ? schemaAt(path) : undefined;
  const forms = formsOf(schema ?? {}).flatMap((form) => formsOf(form.items ?? form));
  const wants = (type: string) => forms.some((form) => form.type === type);
  const first = (type: RosType) => scalars.find((scalar) => rosTypeOf(scalar) === type)?.text ?? "";
  const refusal = types.size > 1 ? ", and so refuses this list" : "";

  if (types.has("boolean") && wants("string")) {
    return `ROS reads a bare ${first("boolean")} as true or false${refusal}. Write ${quote(first("boolean"))}.`;
  }
  if (types.has("string") && schema && !wants("string")) {
    const advice = wants("boolean") ? "true or false" : "a plain number";
    return `ROS reads ${quote(first("string"))} as text${refusal}. Write ${advice}, without quotes.`;
  }
  if (types.size > 1) {
    const number = first("integer") || first("double");
    const advice = types.has("string") ? "Quote every item" : `Write ${number} as ${Number(number).toFixed(1)}`;
    return `ROS refuses a list that mixes ${[...types].sort().join("s and ")}s. ${advice}.`;
  }
  const octal = scalars.find(({ text, quoted }) => !quoted && /^[-+]?0+[1-7][0-7]+$/.test(text));
  return octal && `ROS reads ${octal.text} as an octal number. Remove the leading zero.`;
}

function rosTypeOf({ text, quoted }: Scalar): RosType {
  if (quoted) return "string";
  if (BOOLEAN.test(text)) return "boolean";
  if (INTEGER.test(text)) return "integer";
  return DOUBLE.test(text) ? "double" : "string";
}
