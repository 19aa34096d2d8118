import { childOf, choicesOf, formsOf, keysOf, ROOT_SCHEMA, type KeySchema } from "../../src/config/KeySchema.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";

const isBlock = (schema: KeySchema) => formsOf(schema).every((form) => form.type === "object");

/** The Markdown table of one block's keys, or of the top level for "". */
export function keyTable(block: string): string {
  const rows = block
    ? rowsBelow(childOf(ROOT_SCHEMA, block), "")
    : keysOf(ROOT_SCHEMA).map((key) => row(key, childOf(ROOT_SCHEMA, key), false));
  return markdown(["Key", "Value", "Default", "Meaning"], rows);
}

export const BLOCKS = keysOf(ROOT_SCHEMA).filter((key) => isBlock(childOf(ROOT_SCHEMA, key)));

function rowsBelow(schema: KeySchema, prefix: string): string[][] {
  return formsOf(schema).flatMap(({ properties = {}, required = [], additionalProperties: named }) => {
    if (typeof named === "object") return rowsBelow(named, `${prefix}NAME.`);
    return Object.entries(properties).flatMap(([key, child]) => {
      const entry = typeof child.additionalProperties === "object" ? child.additionalProperties : undefined;
      // A union's members repeat the shapes above them, and a record of plain values has no keys of its own.
      if (entry && (!isBlock(entry) || formsOf(entry).length > 1)) {
        return [row(`${prefix}${key}.NAME`, { ...entry, description: child.description }, required.includes(key))];
      }
      const own = row(prefix + key, child, required.includes(key));
      return isBlock(child) ? [own, ...rowsBelow(child, `${prefix}${key}.`)] : [own];
    });
  });
}

function row(key: string, schema: KeySchema, isRequired: boolean): string[] {
  if (!schema.description) throw new Error(`${key} has no description.`);
  const [meaning, fallback] = schema.description.split(/[.;] [Dd]efault: /);
  const hasDefault = schema.default !== undefined && !isBlock(schema);
  const preset = hasDefault
    ? `\`${[schema.default]
        .flat()
        .join(", ")
        .replace(/^.*,.*$/, "[$&]")}\``
    : undefined;
  const defaultText = preset ?? fallback ?? (isRequired ? "required" : "");
  return [`\`${key}\``, valueOf(schema), defaultText, meaning[0].toUpperCase() + meaning.slice(1)];
}

function valueOf(schema: KeySchema): string {
  const choices = choicesOf(schema).map((choice) => `\`${choice}\``);
  if (choices.length > 0) return choices.join(", ");
  const forms = formsOf(schema);
  const items = forms.find((form) => form.type === "array")?.items;
  if (items && choicesOf(items).length > 0) return `list of ${valueOf(items)}`;
  if (items)
    return forms.length > 1
      ? `${valueOf(items)}, one or each`
      : `list of ${valueOf(items).replace(/number|integer/, "$&s")}`;
  const [form] = forms;
  if (form.type !== "number" && form.type !== "integer")
    return { string: "text", boolean: "switch", object: "block" }[form.type];
  const bounds = Object.entries({ exclusiveMinimum: ">", minimum: "≥", exclusiveMaximum: "<", maximum: "≤" })
    .filter(([bound]) => Math.abs(form[bound]) < Number.MAX_SAFE_INTEGER)
    .map(([bound, sign]) => `${sign} ${form[bound]}`);
  return `${form.type} ${bounds.join(", ")}`.trim();
}

export function modelTable(): string {
  const rows = Object.entries(BUILT_IN_MODELS).map(([type, model]) => [
    `\`${type}\``,
    model.states.join(", "),
    model.inputs.join(", "),
    model.input_max === undefined ? "none" : [model.input_max].flat().join(", "),
    Object.entries(model.constants ?? {})
      .map(([name, value]) => `${name} = ${value}`)
      .join(", "),
  ]);
  return markdown(["Type", "States", "Inputs", "Input limits, ±", "Constants"], rows);
}

function markdown(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => "-"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}
