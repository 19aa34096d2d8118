import type { FilterMethod, SafetySettings } from "./settings.ts";

/** What sets one `safety.method` apart from the others. */
export interface Method {
  /** Whether it enforces any constraint. */
  guards: boolean;
  /** Whether it keeps a margin for uncertainty. */
  countsRisk: boolean;
  /** Whether it is exactly the paper's: a time-varying margin, and no wind, correlated error, delay or lag. */
  isPublished: boolean;
  /** Whether it shares δ among the constraints, and keeps a reserve. */
  budgetsRisk: boolean;
  /** Whether it brakes early enough for the input limits. */
  plansBraking: boolean;
}

export const METHODS: Record<FilterMethod, Method> = {
  bcbf: { guards: true, countsRisk: true, isPublished: false, budgetsRisk: true, plansBraking: true },
  published: { guards: true, countsRisk: true, isPublished: true, budgetsRisk: false, plansBraking: false },
  state_cbf: { guards: true, countsRisk: false, isPublished: false, budgetsRisk: false, plansBraking: false },
  none: { guards: false, countsRisk: false, isPublished: false, budgetsRisk: false, plansBraking: false },
};

/** The risk that the filter lets the robot take: δ, less any reserve. */
export function getRiskBudget({ method, delta, reserve }: SafetySettings): number {
  return METHODS[method].budgetsRisk ? delta * (1 - reserve) : delta;
}

/** Whether that risk is for the whole safe set, rather than for each constraint. */
export function sharesRisk({ method, delta_applies_to }: SafetySettings): boolean {
  return METHODS[method].budgetsRisk && delta_applies_to === "safe_set";
}

/** δ in words: "0.01", or "0.01 in any 60 s". */
export function formatRisk({ delta, delta_over }: Pick<SafetySettings, "delta" | "delta_over">): string {
  return delta_over > 0 ? `${delta} in any ${delta_over} s` : String(delta);
}
