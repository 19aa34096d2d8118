import type { Fit } from "./fitRobot.ts";

/** The lines of a parameter file that holds the fitted keys alone, with the notes as comments. */
export function fitAsYaml({ model, sensors, notes }: Fit): string[] {
  const block = (name: string, lines: string[]) =>
    lines.length > 0 ? [`${name}:`, ...lines.map((line) => `  ${line}`)] : [];
  const keys = (values: Record<string, number | number[] | boolean>) =>
    Object.entries(values).map(([key, value]) => `${key}: ${valueOf(value)}`);
  const sensorLines = Object.entries(sensors).flatMap(([name, values]) => block(keyOf(name), keys(values)));
  return [
    ...block("/**", block("ros__parameters", [...block("model", keys(model)), ...block("sensors", sensorLines)])),
    ...notes.map((note) => `# ${note.replace(/\s+/g, " ")}`),
  ];
}

function keyOf(name: string): string {
  return /^(?!(y|n|yes|no|on|off|true|false|null)$)[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name);
}

/** ROS refuses a list that mixes integers with floats, and YAML 1.1 takes an exponent only after a point. */
function valueOf(value: number | number[] | boolean): string {
  if (Array.isArray(value)) return `[${value.map(valueOf).join(", ")}]`;
  return String(value).replace(/^(-?\d+)(?=e|$)/, "$1.0");
}
