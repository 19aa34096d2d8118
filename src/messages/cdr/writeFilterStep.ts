import type { BeliefMessage, Header } from "../types.ts";
import { writeBelief } from "./BeliefCdr.ts";
import type { CdrWriter } from "./CdrWriter.ts";

export const FILTER_STEP = { type: "belief_cbf/msg/FilterStep", topic: "filter_step" } as const;

/** FilterStep.msg explains each field. */
export interface FilterStepMessage {
  header: Header;
  state: string;
  cause: string;
  input_names: readonly string[];
  reference: ArrayLike<number>;
  command: ArrayLike<number>;
  belief: BeliefMessage;
  position: ArrayLike<number>;
  position_covariance: ArrayLike<number>;
  delta: number;
  risk: number;
  margin: number;
  time_to_empty: number;
  active_constraints: readonly string[];
  constraint_names: readonly string[];
  constraint_margins: ArrayLike<number>;
  plan: ArrayLike<number>;
}

/** belief_cbf/FilterStep as CDR. */
export function writeFilterStep(writer: CdrWriter, step: FilterStepMessage): Buffer {
  writer.begin().header(step.header).string(step.state).string(step.cause);
  writer.strings(step.input_names).float64s(step.reference).float64s(step.command);
  writeBelief(writer, step.belief).float64s(step.position).float64s(step.position_covariance);
  writer.float64(step.delta).float64(step.risk).float64(step.margin).float64(step.time_to_empty);
  writer.strings(step.active_constraints).strings(step.constraint_names).float64s(step.constraint_margins);
  return writer.float64s(step.plan).end();
}
