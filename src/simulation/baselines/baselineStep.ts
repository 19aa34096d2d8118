import type { Pipeline } from "../../pipeline/Pipeline.ts";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import type { Controller, SimulatedStep } from "../Controller.ts";

type Given = Pick<SimulatedStep, "time" | "belief"> & { reference: Float64Array };

/** Lets a baseline make one step in place of the pipeline's filter, and records it as the pipeline would. */
export function baselineStep(baseline: Controller, pipeline: Pipeline, given: Given): SimulatedStep {
  const { time, belief, reference } = given;
  const command = baseline.control(time, belief, reference);
  const state = baseline.infeasible ? "infeasible" : "filtering";
  const createSnapshot = (): StepSnapshot => {
    const { parameters, model, safeSet } = pipeline.robot;
    const { margin, risk } = safeSet.assessRisk(belief, parameters.safety.delta);
    return {
      ...pipeline.record.createSnapshot(),
      time,
      state,
      cause: baseline.infeasible ? "no input meets the baseline's constraints." : "a baseline chose the command.",
      margin,
      risk,
      correction: Math.hypot(...command.map((value, i) => value - reference[i])),
      command: [...command],
      reference: [...reference],
      position: model.projectBelief(belief),
    };
  };
  return { time, state, belief, command, createSnapshot };
}
