import type { Parameters } from "../../config/Parameters.ts";
import type { SimulatedCrazyflieSettings } from "../../config/schema/simulatedCrazyflie.ts";
import { ParameterError } from "../../input/ParameterError.ts";

/** One drone of a simulated swarm. */
export interface Member {
  /** The namespace of its nodes. */
  name: string;
  /** In crazyswarm2. It is one of its own, so that nothing is ever addressed to a real drone. */
  droneName: string;
  settings: SimulatedCrazyflieSettings;
}

/** m from its goal, within which a drone has arrived. */
export const ARRIVED = 0.15;

export function swarmMembers({ simulated_swarm: { names, starts }, simulated_crazyflie }: Parameters): Member[] {
  if (names.length === 0 || new Set(names).size < names.length) {
    throw new ParameterError("simulated_swarm.names", "expected a name for each drone, and none twice.");
  }
  if (starts.length !== 3 * names.length) {
    throw new ParameterError("simulated_swarm.starts", `expected x, y and z for each of ${names.length} drones.`);
  }
  return names.map((name, i) => ({
    name,
    droneName: `simulated_${name}`,
    settings: { ...simulated_crazyflie, start: starts.slice(3 * i, 3 * i + 3), seed: simulated_crazyflie.seed + i },
  }));
}
