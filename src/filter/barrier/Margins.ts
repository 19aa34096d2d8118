import type { Model } from "../../model/Model.ts";
import { negativePart } from "../../model/numbers.ts";
import type { PredictedState } from "../DelayCompensator.ts";
import { METHODS } from "../methods.ts";
import type { Barriers } from "./Barriers.ts";
import { MAX_RELATIVE_DEGREE } from "../../model/lieDerivatives.ts";
import { MeasurementJump } from "./MeasurementJump.ts";
import { deviationsFor } from "../../estimation/normal.ts";
import type { RiskAllocator } from "../RiskAllocator.ts";
import type { SafetySettings } from "../settings.ts";

/** The margin of each constraint: κσ, plus Theorem 3's γ if `safety.epsilon` is below 0.5. */
export class Margins {
  /** The result of `computeMargins`. */
  values = new Float64Array(0);

  readonly #model: Model;
  readonly #risk: RiskAllocator;
  #jump: MeasurementJump | undefined;
  #epsilonKappa = NaN;
  #reactionTime = NaN;
  #distances = new Float64Array(0);

  constructor(model: Model, risk: RiskAllocator) {
    this.#risk = risk;
    this.#model = model;
  }

  configure(settings: SafetySettings): void {
    const { countsRisk } = METHODS[settings.method];
    this.#epsilonKappa = countsRisk ? deviationsFor(settings.epsilon) : 0;
    this.#reactionTime = 1 / settings.gain;
    this.#jump = this.#epsilonKappa > 0 ? (this.#jump ?? new MeasurementJump(this.#model)) : undefined;
  }

  /** One for each row. Of each union, only the `selected` member is allocated risk. */
  computeMargins(barriers: Readonly<Barriers>, selected: Int32Array, { belief, input }: PredictedState): Float64Array {
    const { deviations, table } = barriers;
    if (this.values.length < table.size) {
      this.values = new Float64Array(2 * table.size);
      this.#distances = new Float64Array(2 * table.size);
    }
    const margins = this.values;
    this.#risk.allocate(this.#distances, this.#measureDistances(barriers, selected));
    const { kappa } = this.#risk;
    for (let row = 0; row < table.size; row++) margins[row] = kappa * deviations[row];

    const jump = this.#jump;
    if (jump === undefined) return margins;
    jump.predictUpdate(table, belief, input);
    for (let row = 0; row < table.size; row++) margins[row] += jump.computeJumpMargin(row, kappa, this.#epsilonKappa);
    return margins;
  }

  /** Writes the distance to each active constraint, in standard deviations. Returns their count. */
  #measureDistances({ values, deviations, rates, degrees, table }: Readonly<Barriers>, selected: Int32Array): number {
    const distances = this.#distances;
    const lead = this.#reactionTime;
    for (let row = 0; row < table.size; row++) {
      // An approaching constraint is allocated risk early, since the robot needs time to increase its clearance.
      const approach = degrees[row] > 1 ? negativePart(rates[row * MAX_RELATIVE_DEGREE]) * lead : 0;
      distances[row] = (values[row] + approach) / deviations[row];
    }
    let count = table.requiredCount;
    for (let union = 0; union < selected.length; union++) {
      if (selected[union] < 0) continue;
      const { from, to } = table.unions[union][selected[union]];
      for (let row = from; row < to; row++) distances[count++] = distances[row];
    }
    return count;
  }
}
