import { buildSafeSet } from "../../config/map/loadMaps.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { trueModel } from "./trueModel.ts";

/** The entries of `simulation.world` must be such as a safe set would take. This one is built only to see that. */
export function checkWorld(parameters: Parameters): void {
  const { world } = parameters.simulation;
  if (Object.keys(world).length === 0) return;
  try {
    buildSafeSet(trueModel(parameters), world);
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    throw new ParameterError(error.key.replace(/^safe_set/, "simulation.world"), error.reason);
  }
}
