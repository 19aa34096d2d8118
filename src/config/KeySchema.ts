import { z } from "zod";
import { parametersSchema } from "./schema/parameters.ts";

/** The part of JSON Schema that describes our parameters. It guides reading, error messages and the docs. */
export interface KeySchema {
  type?: string;
  description?: string;
  default?: unknown;
  properties?: Record<string, KeySchema>;
  required?: string[];
  /** For a block whose keys are the user's own names. */
  additionalProperties?: KeySchema | boolean;
  items?: KeySchema;
  anyOf?: KeySchema[];
  oneOf?: KeySchema[];
  enum?: unknown[];
  const?: unknown;
}

export const ROOT_SCHEMA = z.toJSONSchema(parametersSchema, { io: "input", unrepresentable: "any" }) as KeySchema;

/** The keys directly under `ros__parameters`. */
export const BLOCKS = keysOf(ROOT_SCHEMA);

/** The alternatives of a union, or the schema itself. */
export function formsOf(schema: KeySchema): KeySchema[] {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema];
}

export function keysOf(schema: KeySchema): string[] {
  return [...new Set(formsOf(schema).flatMap((form) => Object.keys(form.properties ?? {})))];
}

export function childOf(schema: KeySchema, key: string): KeySchema | undefined {
  const children = formsOf(schema).flatMap(({ properties = {}, additionalProperties }) => {
    if (Object.hasOwn(properties, key)) return [properties[key]];
    return typeof additionalProperties === "object" ? [additionalProperties] : [];
  });
  return children.length > 1 ? { anyOf: children } : children.at(0);
}

export function schemaAt(path: readonly string[]): KeySchema | undefined {
  return path.reduce<KeySchema | undefined>((schema, key) => schema && childOf(schema, key), ROOT_SCHEMA);
}

/** The words that a schema allows, if it allows only certain ones. */
export function choicesOf(schema: KeySchema): string[] {
  const choices = formsOf(schema).flatMap((form) => form.enum ?? [form.const]);
  return choices.filter((choice) => typeof choice === "string");
}

/** What to write, to follow "expected". */
export function describe(schema: KeySchema): string {
  const choices = choicesOf(schema);
  if (choices.length > 0) return `one of ${choices.join(", ")}`;
  return [...new Set(formsOf(schema).map(describeForm))].join(" or ");
}

function describeForm({ type, items }: KeySchema): string {
  if (type === "array") return formsOf(items ?? {})[0].type === "string" ? "a list of words" : "a list of numbers";
  if (type === "object") return "a block of keys";
  if (type === "boolean") return "true or false";
  if (type === "integer") return "a whole number";
  return type === "number" ? "a number" : "text";
}
