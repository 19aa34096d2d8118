import type { Parameters } from "../../config/Parameters.ts";
import { removeCorrelatedErrors } from "../../model/hiddenStates.ts";
import { Model } from "../../model/Model.ts";
import { exactly } from "../exactly.ts";

/** The robot's own states alone, without those by which its estimator guesses at wind and at the sensors' errors. */
export function trueModel(parameters: Parameters): Model {
  return new Model(
    { ...startingModel(parameters), disturbance: undefined },
    removeCorrelatedErrors(parameters.sensors),
  );
}

/** The model, with the scenario's start as its initial belief. */
export function startingModel({ model, simulation }: Parameters): Parameters["model"] {
  const start = (key: "initial_state" | "initial_variance"): number | number[] | undefined => {
    const values = simulation[key];
    return values === undefined ? model[key] : [...exactly(values, model.states.length, `simulation.${key}`, "state")];
  };
  return { ...model, initial_state: start("initial_state"), initial_variance: start("initial_variance") };
}
