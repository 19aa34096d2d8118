import path from "node:path";
import type { Parameters } from "../../config/Parameters.ts";

export const WORLD = "simulated_swarm";
/** m. */
const CIRCLE = 1;

/** What the nodes of a swarm are told beyond the parameter file, as crazyflies.launch.py tells them. */
export interface Line {
  names: string[];
  /** As `key=value`: for the simulated world, and for the drone of this name. */
  world: string[];
  overridesOf(name: string): string[];
  /** The same as ROS arguments, for a node that is named after its namespace. */
  argumentsOf(node: string): string[];
}

/** Stands the drones on a circle round `simulated_crazyflie.start`. */
export function lineUp({ simulated_crazyflie, belief }: Parameters, drones: number): Line {
  const [x, y, z] = simulated_crazyflie.start;
  const names = Array.from({ length: drones }, (_, i) => `cf${i + 1}`);
  const starts = names.map((_, i) => {
    const angle = (2 * Math.PI * i) / drones;
    return [x + CIRCLE * Math.cos(angle), y + CIRCLE * Math.sin(angle), z].map((value) => Number(value.toFixed(3)));
  });
  const world = spelt({
    "simulated_swarm.names": names,
    "simulated_swarm.starts": starts.flat(),
    "simulated_swarm.report": true,
  });
  const overridesOf = (name: string) =>
    spelt({
      "crazyflie.name": `simulated_${name}`,
      "model.initial_state": [...starts[names.indexOf(name)], 0, 0, 0],
      "peers.topics": names.map((each) => path.posix.resolve("/", each, belief.topic)),
    });
  const argumentsOf = (node: string) => {
    const name = path.posix.dirname(node);
    // The world and the recorder belong to no drone.
    const isOfDrone = names.includes(name);
    const rules = (isOfDrone ? overridesOf(name) : world).flatMap((rule) => ["-p", rule.replace("=", ":=")]);
    return isOfDrone ? ["-r", `__ns:=/${name}`, ...rules] : rules;
  };
  return { names, world, overridesOf, argumentsOf };
}

function spelt(values: Record<string, unknown>): string[] {
  return Object.entries(values).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
}
