import type { Parameters } from "../../config/Parameters.ts";
import type { SwarmSettings } from "../../config/schema/swarm.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { trueModel } from "../world/trueModel.ts";

/** One robot's part in a swarm. */
export interface Role {
  name: string;
  /** As for a robot that is alone, with a start and a goal of its own. */
  parameters: Parameters;
  isUnfiltered: boolean;
  /** s. Infinity for most. */
  silentAt: number;
}

/** m. A body with a footprint counts as the circle round it. */
export function bodyRadiusOf({ radius, footprintRadius }: Model): number {
  return radius + footprintRadius;
}

/** Stands the robots evenly on their circle, facing its middle. Throws ParameterError if they cannot be a swarm. */
export function lineUp(parameters: Parameters, swarm: SwarmSettings): Role[] {
  const model = trueModel(parameters);
  const axes = model.position.map((axis) => model.state.indexOf(axis));
  check(parameters, swarm, model);
  if (axes.length < 2 || axes.includes(-1) || model.points.length > 0) {
    const reason = "it takes robots whose position is two or three of their states, and that have no model.points.";
    throw new ParameterError("simulation.swarm", reason);
  }

  const { count, circle } = swarm;
  const stateAt = (angle: number): number[] => {
    const state = [...model.initialState];
    state[axes[0]] += circle * Math.cos(angle);
    state[axes[1]] += circle * Math.sin(angle);
    if (model.heading !== undefined) state[model.heading] = angle - Math.PI;
    return state;
  };
  const all = Array.from({ length: count }, (_, i) => i);
  const unfiltered = evenly(swarm.unfiltered, all);
  const silent = evenly(
    swarm.silent,
    all.filter((i) => !unfiltered.includes(i)),
  );
  return all.map((i) => {
    const angle = (2 * Math.PI * i) / count;
    const opposite = stateAt(angle + Math.PI);
    const goal = { position: axes.map((axis) => opposite[axis]), radius: swarm.goal_radius, waypoints: {} };
    const own = { initial_state: stateAt(angle), goal: swarm.task === "swap" ? goal : undefined };
    const isUnfiltered = unfiltered.includes(i);
    return {
      name: `robot${i + 1}`,
      parameters: {
        ...parameters,
        safety: isUnfiltered ? { ...parameters.safety, method: "none" } : parameters.safety,
        simulation: { ...parameters.simulation, ...own },
      },
      isUnfiltered,
      silentAt: silent.includes(i) ? swarm.silent_at : Infinity,
    };
  });
}

/** That many of the items, spread over all, the last among them. */
function evenly(count: number, items: readonly number[]): number[] {
  return items.filter((_, i) => ((i + 1) * count) % items.length < count);
}

function check({ simulation }: Parameters, { count, circle, silent, unfiltered }: SwarmSettings, model: Model): void {
  for (const key of ["goal", "operator", "land"] as const) {
    if (simulation[key]) throw new ParameterError(`simulation.${key}`, "a swarm does as simulation.swarm.task says.");
  }
  if (simulation.people) throw new ParameterError("simulation.people", "a scenario has people or a swarm, not both.");
  if (unfiltered >= count) {
    throw new ParameterError("simulation.swarm.unfiltered", `must be under ${count}, to leave a robot to judge.`);
  }
  if (silent > count - unfiltered) {
    throw new ParameterError("simulation.swarm.silent", `only ${count - unfiltered} robots run the filter.`);
  }
  const radius = bodyRadiusOf(model);
  if (radius === 0) throw new ParameterError("model.radius", "robots of no size never touch, so a swarm needs one.");
  const least = radius / Math.sin(Math.PI / count);
  if (circle <= least) {
    const reason = `${count} robots would start on top of each other. It must be well over ${least.toFixed(2)} m.`;
    throw new ParameterError("simulation.swarm.circle", reason);
  }
}
