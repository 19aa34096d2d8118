import type { MessageDefinitionField } from "@foxglove/message-definition";
import { fieldsOf, constantsOf } from "../../messages/messageDefinitions.ts";

const DIVIDER = "=".repeat(80);
/** Our definitions spell its `byte` as `uint8`, which ROS counts as another type. */
const IN_BYTES = "diagnostic_msgs/DiagnosticStatus";
const TIMES: Readonly<Partial<Record<string, string>>> = {
  time: "builtin_interfaces/Time",
  duration: "builtin_interfaces/Duration",
};

/** A message's definition and those of all that it holds, as the `ros2msg` of an MCAP schema. */
export function schemaOf(type: string): string {
  const names = new Set([type.replace("/msg/", "/")]);
  const texts: string[] = [];
  // A set's iterator also visits what is added on the way.
  for (const name of names) {
    const fields = fieldsOf(name);
    if (!fields) throw new Error(`There is no definition of ${name}.`);
    const constants = constantsOf(name).map(({ type, name, value }) => `${type} ${name}=${String(value)}`);
    const heading = texts.length > 0 ? [DIVIDER, `MSG: ${name}`] : [];
    const text = [...heading, ...constants, ...fields.map(lineOf), ""].join("\n");
    texts.push(name === IN_BYTES ? text.replace(/^uint8 /gm, "byte ") : text);
    for (const field of fields) {
      const held = field.isComplex === true ? field.type.replace("/msg/", "/") : TIMES[field.type];
      if (held !== undefined) names.add(held);
    }
  }
  return texts.join("");
}

function lineOf({ type, name, isArray, arrayLength }: MessageDefinitionField): string {
  return `${TIMES[type] ?? type.replace("/msg/", "/")}${isArray === true ? `[${arrayLength ?? ""}]` : ""} ${name}`;
}
