import { stringify } from "yaml";
import { NODE_BLOCKS } from "../../config/nodes.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { isWritten } from "../../config/validate.ts";

/** What a ROS parameter can hold. */
export type ParameterValue = boolean | number | string | readonly boolean[] | readonly number[] | readonly string[];

/** rcl_interfaces/ParameterValue. Only the field that `type` names counts. */
export interface ParameterValueMessage {
  type: number;
  bool_value?: boolean;
  integer_value?: bigint | number;
  double_value?: number;
  string_value?: string;
  bool_array_value?: readonly boolean[];
  integer_array_value?: Iterable<bigint | number>;
  double_array_value?: Iterable<number>;
  string_array_value?: readonly string[];
}

const TYPE = { unset: 0, bool: 1, integer: 2, double: 3, string: 4, bools: 6, integers: 7, doubles: 8, strings: 9 };

/** Nested settings under the dotted names that ROS gives them. */
export function flatten(value: unknown, name = ""): [string, ParameterValue][] {
  if (value === undefined || value === null) return [];
  if (typeof value !== "object" || Array.isArray(value)) return [[name, value as ParameterValue]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? `${name}.${key}` : key));
}

/** What one of our nodes lists as its parameters. */
export function parametersShownBy(executable: string, parameters: Parameters): [string, ParameterValue][] {
  const blocks: Partial<Record<string, readonly string[]>> = NODE_BLOCKS;
  // Other nodes' defaults would only mislead: a ground robot has no takeoff height.
  const shown = Object.entries(parameters).filter(
    ([block]) => isWritten(parameters, block as keyof Parameters) || blocks[executable]?.includes(block),
  );
  return flatten(Object.fromEntries(shown));
}

/** As rules for `-p`. */
export function toRules(values: readonly [string, ParameterValue][]): string[] {
  const style = { collectionStyle: "flow", defaultStringType: "QUOTE_DOUBLE", lineWidth: 0 } as const;
  return values.map(([name, value]) => `${name}:=${stringify(value, style).trim()}`);
}

/** Every number is a double, however it was written. */
export function toValueMessage(value: ParameterValue | undefined): ParameterValueMessage {
  if (value === undefined) return { type: TYPE.unset };
  if (typeof value === "boolean") return { type: TYPE.bool, bool_value: value };
  if (typeof value === "number") return { type: TYPE.double, double_value: value };
  if (typeof value === "string") return { type: TYPE.string, string_value: value };
  const items: readonly unknown[] = value;
  if (items.every((item) => typeof item === "number")) return { type: TYPE.doubles, double_array_value: items };
  if (items.every((item) => typeof item === "boolean")) return { type: TYPE.bools, bool_array_value: items };
  return { type: TYPE.strings, string_array_value: items.map(String) };
}

export function fromValueMessage(message: ParameterValueMessage): ParameterValue | undefined {
  switch (message.type) {
    case TYPE.bool:
      return message.bool_value;
    case TYPE.integer:
      return Number(message.integer_value);
    case TYPE.double:
      return message.double_value;
    case TYPE.string:
      return message.string_value;
    case TYPE.bools:
      return message.bool_array_value;
    case TYPE.integers:
      return Array.from(message.integer_array_value ?? [], Number);
    case TYPE.doubles:
      return Array.from(message.double_array_value ?? []);
    case TYPE.strings:
      return message.string_array_value;
    default:
      return undefined;
  }
}
