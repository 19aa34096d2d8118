import type { Belief } from "../../estimation/Belief.ts";
import type { Assessment, SafeSet } from "../../safeSet/SafeSet.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { ConstraintSource, Outage, TrajectoryChecker } from "./ConstraintSource.ts";

/** The shapes and maps of `safe_set`. Its risk is that of the whole table, with the rows that other sources add. */
export class SafeSetSource implements ConstraintSource {
  readonly #safeSet: SafeSet;
  readonly #missingMap: Outage = { state: "waiting", describe: () => this.#describeMissingMap() };
  #delta = NaN;

  constructor(
    safeSet: SafeSet,
    readonly checker?: TrajectoryChecker,
  ) {
    this.#safeSet = safeSet;
  }

  configure({ delta }: SafetySettings): void {
    this.#delta = delta;
  }

  findOutage(): Outage | undefined {
    return this.#safeSet.missingMap && this.#missingMap;
  }

  assessRisk(_: StepContext, belief: Belief): Assessment {
    return this.#safeSet.assessRisk(belief, this.#delta);
  }

  #describeMissingMap(): string {
    const map = this.#safeSet.missingMap;
    if (!map) return "safe_set had no usable map.";
    return `safe_set.${map.name} has no usable map from ${map.spec.topic} yet. ${map.error ?? ""}`.trim();
  }
}
