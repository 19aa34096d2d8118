import { ParameterError } from "../../input/ParameterError.ts";
import type { ControllerContext } from "../Controller.ts";
import { exactly } from "../exactly.ts";
import { ChanceConstrainedMpc } from "./ChanceConstrainedMpc.ts";
import { clearances } from "./clearances.ts";

/** The paper's MPC baseline, for a scenario with a goal and an LQR. */
export function createCcnmpc({ parameters, model, safeSet }: ControllerContext): ChanceConstrainedMpc {
  const { goal, lqr } = parameters.simulation;
  if (!goal) throw new ParameterError("simulation.goal", "ccnmpc plans a way to a goal, and this scenario has none.");
  const formulas = clearances(model.graph, safeSet, { of: "clearance", method: "ccnmpc" });
  if (!lqr) throw new ParameterError("simulation.lqr", "ccnmpc minimises the LQR's cost, and this scenario has none.");
  const { dimensions } = model;
  return new ChanceConstrainedMpc({
    model,
    clearances: formulas,
    delta: parameters.safety.delta,
    stateWeights: exactly(lqr.state_weights, 2 * dimensions, "simulation.lqr.state_weights", "coordinate and its rate"),
    inputWeights: exactly(lqr.input_weights, dimensions, "simulation.lqr.input_weights", "coordinate"),
    targets: [...Object.values(goal.waypoints), goal.position].map((point) => Float64Array.from(point)),
    radius: goal.radius,
  });
}
