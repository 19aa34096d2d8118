import type { SimulatedMethod } from "../../config/schema/simulation.ts";
import { DEFAULT_SAFETY, type SafetySettings } from "../../filter/settings.ts";
import { ApproachRule } from "../baselines/ApproachRule.ts";
import { createCcnmpc } from "../baselines/createCcnmpc.ts";
import { createStochasticCbf } from "../baselines/createStochasticCbf.ts";
import type { Controller, ControllerContext } from "../Controller.ts";

/** All that a study does differently for a method. */
interface Treatment {
  /** What the pipeline is built as. The baselines get the paper's model and estimator. */
  pipeline: SafetySettings["method"];
  createBaseline?: (context: ControllerContext) => Controller;
  /** Those that a comparison shows, in place of the scenario's. */
  epsilons?: readonly number[];
  /** Whether this ε belongs in the heading of its column. */
  showsEpsilon?: (epsilon: number) => boolean;
}

export const TREATMENTS: Record<SimulatedMethod, Treatment> = {
  bcbf: { pipeline: "bcbf", showsEpsilon: (epsilon) => epsilon !== DEFAULT_SAFETY.epsilon },
  // The two columns of the paper's Table I.
  published: { pipeline: "published", epsilons: [0.5, 0.01], showsEpsilon: () => true },
  state_cbf: { pipeline: "state_cbf" },
  none: { pipeline: "none" },
  stochastic_cbf: { pipeline: "published", createBaseline: createStochasticCbf },
  ccnmpc: { pipeline: "published", createBaseline: createCcnmpc },
  nav2_approach: { pipeline: "none", createBaseline: (context) => new ApproachRule(context) },
};
