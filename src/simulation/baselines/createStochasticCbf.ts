import { ParameterError } from "../../input/ParameterError.ts";
import type { ControllerContext } from "../Controller.ts";
import { StochasticCbf } from "./StochasticCbf.ts";

const STUDY_RUNS = 100;
/** s. Until then the error is that of the first guess, not the estimator's, and would make the baseline timid. */
const SETTLING_TIME = 1;

/** The paper's stochastic CBF baseline. Its error bound is the largest error in a study flown without one. */
export function createStochasticCbf(context: ControllerContext): StochasticCbf {
  const { model, safeSet, parameters } = context;
  if (model.heldInputs.length > 0) {
    throw new ParameterError("model.held_inputs", "stochastic_cbf chooses every input at once, and can hold none.");
  }
  const controller = new StochasticCbf({ model, safeSet, gain: parameters.safety.gain });
  const largestError = { settling: 0, settled: 0 };
  context.rehearse({
    controller,
    runs: STUDY_RUNS,
    observe: (time, trueState) => {
      const phase = time < SETTLING_TIME ? "settling" : "settled";
      largestError[phase] = Math.max(largestError[phase], controller.errorFrom(trueState));
    },
  });
  // Very short runs never get past settling.
  controller.errorBound = largestError.settled || largestError.settling;
  return controller;
}
