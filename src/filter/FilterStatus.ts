/** SafetyStatus.msg explains each. */
export type FilterState =
  "waiting" | "passing" | "filtering" | "infeasible" | "stale_reference" | "stale_belief" | "fault" | "paused";

/** The states in which the filter does not act on a reference. */
export const UNGUARDED: readonly FilterState[] = ["waiting", "stale_belief", "fault", "paused"];

/** Among the active constraints, if nothing else changed a reference. */
export const INPUT_LIMITS = "input limits";

export interface FilterStatus {
  state: FilterState;
  /** The smallest c(μ) − κσ at the present belief; 0 before there is one. */
  margin: number;
  /** The probability of being outside the safe set now, summed over its constraints; 1 before there is a belief. */
  risk: number;
  activeConstraints: string[];
  /** ‖command − reference‖, or 0 without a fresh reference. */
  correction: number;
}
