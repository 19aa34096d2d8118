import type { StepRecord } from "../pipeline/StepRecord.ts";
import type { FilterStepMessage } from "./cdr/writeFilterStep.ts";
import type { Context } from "./Context.ts";
import { toHeader, toStamp } from "./stamps.ts";

/** A step record as a message, which shares its belief's arrays. `stampOf` turns the record's times into stamps. */
export function toFilterStep(
  { model, frame }: Pick<Context, "model" | "frame">,
  record: Pick<StepRecord, "createSnapshot" | "listMargins" | "belief">,
  stampOf: (time: number) => number,
): FilterStepMessage {
  const step = record.createSnapshot();
  const margins = record.listMargins();
  const { belief } = record;
  return {
    header: toHeader(stampOf(step.time), frame),
    state: step.state,
    cause: step.cause,
    input_names: model.inputNames,
    reference: step.reference ?? [],
    command: step.command ?? [],
    belief: {
      header: toHeader(belief ? stampOf(belief.time) : 0, frame),
      state_names: belief ? model.stateNames : [],
      mean: belief?.mean ?? [],
      covariance: belief?.covariance ?? [],
      last_measurement: toStamp(belief ? stampOf(belief.lastMeasurement) : 0),
    },
    position: step.position.mean,
    position_covariance: step.position.covariance.flat(),
    delta: step.delta,
    risk: step.risk,
    margin: step.margin,
    time_to_empty: step.timeToEmpty,
    active_constraints: step.activeConstraints,
    constraint_names: margins.map(({ name }) => name),
    constraint_margins: margins.map(({ margin }) => margin),
    plan: step.plan,
  };
}
