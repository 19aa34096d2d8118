import type { Header } from "../types.ts";
import type { CdrWriter } from "./CdrWriter.ts";

export interface SafetyStatusMessage {
  header: Header;
  state: string;
  margin: number;
  risk: number;
  active_constraints: readonly string[];
  correction: number;
  time_to_empty: number;
}

/** belief_cbf/SafetyStatus as CDR. */
export function writeSafetyStatus(writer: CdrWriter, status: SafetyStatusMessage): Buffer {
  writer.begin().header(status.header).string(status.state).float64(status.margin).float64(status.risk);
  return writer.strings(status.active_constraints).float64(status.correction).float64(status.time_to_empty).end();
}
