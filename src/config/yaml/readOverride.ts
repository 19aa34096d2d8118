import { errorAt, type Section } from "../Setting.ts";
import { parseYaml } from "./parseYaml.ts";
import { SettingsReader } from "./SettingsReader.ts";
import { withoutRepeats } from "./withoutRepeats.ts";

export interface Rule {
  /** Undefined for a rule that holds for every node. */
  node: string | undefined;
  name: string;
  value: string;
}

/** The parts of `NODE:NAME:=VALUE`, the form of both parameters and remappings on a ROS command line. */
export function splitRule(rule: string): Rule | undefined {
  // A user's name for a shape may hold : or =, so := is looked for first.
  const match = /^(?:([^:=.]+):(?!=))?([^:=].*?):=(.*)$/s.exec(rule) ?? /^(?:([^:=]+):)?([^:=]+)=(.*)$/s.exec(rule);
  return match ? { node: match.at(1), name: match[2].trim(), value: match[3] } : undefined;
}

/** One parameter from a command line, whose value is YAML. */
export function readOverride(flag: string, argument: string): Section {
  const origin = { source: `${flag} ${argument}` };
  const rule = splitRule(argument);
  if (!rule) throw errorAt(origin, `expected KEY${flag === "--set" ? "=" : ":="}VALUE.`);
  const yaml = { ...parseYaml(rule.value, origin.source), originOf: () => origin };
  const path = rule.name.split(".");
  const origins = path.map(() => origin);
  const settings = new SettingsReader(yaml).settings(yaml.document?.contents, path, origins);
  // In a file an empty block is harmless. Here it would seem to remove what the file says.
  if (settings.some(({ value }) => !value)) throw errorAt(origin, "expected a value. An override cannot remove a key.");
  return withoutRepeats([{ name: rule.node ?? "/**", origin, settings }])[0];
}
