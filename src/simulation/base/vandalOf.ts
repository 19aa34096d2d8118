import type { Parameters } from "../../config/Parameters.ts";
import type { OperatorSettings } from "../pilots/Operator.ts";

/** Fixes the noise and the operator's pushes, so that a drive with the filter can be held against one without. */
export const DRIVE_KEY = "drive";

/** The operator of a simulated base. Of `simulation.operator` it takes the period and the effort. */
export function vandalOf({ simulation }: Parameters): OperatorSettings {
  return { period: 2.5, effort: 1, ...simulation.operator, aim: "vandal" };
}
