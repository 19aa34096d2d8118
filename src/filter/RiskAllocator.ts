import { deviationsFor, tail } from "../estimation/normal.ts";
import { METHODS, getRiskBudget, sharesRisk } from "./methods.ts";
import type { SafetySettings } from "./settings.ts";

const ENTRIES_PER_DEVIATION = 256;
/** In standard deviations. A constraint beyond this has a negligible risk. */
export const MAX_DEVIATIONS = 8;
const LAST_INDEX = MAX_DEVIATIONS * ENTRIES_PER_DEVIATION;
/** The normal tail is convex, so linear interpolation never understates a risk. */
const TAILS = Float64Array.from({ length: LAST_INDEX + 1 }, (_, i) => tail(i / ENTRIES_PER_DEVIATION));

/**
 * Allocates δ once for each step, across the constraints of every source. Distant constraints keep the small risk that
 * they have, and the near ones split the rest equally, so one κ serves all: Σᵢ Φ(−max(zᵢ, κ)) = δ, where zᵢ is the
 * distance in standard deviations. Sources that have no rows call `claim`, and the backup policy then calls `allocate`.
 */
export class RiskAllocator {
  /** The margin of every constraint, in standard deviations. */
  kappa = NaN;
  /** The κ of a constraint that has the whole risk to itself. */
  minKappa = NaN;

  /** NaN if each constraint has the whole risk. */
  #total = NaN;
  #risks = new Float64Array(1);
  readonly #claims: number[] = [];
  #claimCount = 0;
  /** The index in TAILS of the last κ, which seldom changes. */
  #index = 0;

  /** Until it is configured, κ is 0. */
  constructor() {
    this.kappa = this.minKappa = 0;
  }

  configure(settings: SafetySettings): void {
    this.#total = sharesRisk(settings) ? getRiskBudget(settings) : NaN;
    this.kappa = this.minKappa = METHODS[settings.method].countsRisk ? deviationsFor(getRiskBudget(settings)) : 0;
  }

  clearClaims(): void {
    this.#claimCount = 0;
  }

  /** Adds a constraint that the robot can come within `distance` standard deviations of during this step's backup. */
  claim(distance: number): void {
    if (!(distance >= MAX_DEVIATIONS)) this.#claims[this.#claimCount++] = distance;
  }

  /** Writes `kappa`, for the claims and the first `rowCount` of `distances`. */
  allocate(distances: Float64Array, rowCount: number): void {
    if (Number.isNaN(this.#total)) return;
    const count = rowCount + this.#claimCount;
    if (this.#risks.length <= count) this.#risks = new Float64Array(2 * count);
    const risks = this.#risks;
    let nearCount = 0;
    let nearest = 0;
    for (let i = 0; i < count; i++) {
      const distance = i < rowCount ? distances[i] : this.#claims[i - rowCount];
      if (distance >= MAX_DEVIATIONS) continue;
      const position = distance > 0 ? distance * ENTRIES_PER_DEVIATION : 0;
      const index = Math.floor(position);
      risks[nearCount] = TAILS[index] + (position - index) * (TAILS[index + 1] - TAILS[index]);
      if (risks[nearCount] > risks[nearest]) nearest = nearCount;
      nearCount++;
    }
    // The nearest constraint may always use what the others leave.
    risks[nearest] = 1;
    nearCount = Math.max(nearCount, 1);
    const total = this.#total - (count - nearCount) * TAILS[LAST_INDEX];

    // Water-filling from below: each level is within the budget, and leaves fewer constraints above it.
    let level = total / nearCount;
    for (let aboveCount = nearCount; aboveCount > 1;) {
      let spent = 0;
      let remainingCount = 0;
      for (let i = 0; i < nearCount; i++) {
        if (risks[i] > level) remainingCount++;
        else spent += risks[i];
      }
      if (remainingCount >= aboveCount) break;
      aboveCount = remainingCount;
      level = (total - spent) / aboveCount;
    }

    let low = this.#index;
    if (!(TAILS[low] >= level && TAILS[low + 1] < level)) {
      low = 0;
      for (let step = LAST_INDEX >> 1; step > 0; step >>= 1) low += step * Number(TAILS[low + step] >= level);
      this.#index = low;
    }
    this.kappa = (low + (TAILS[low] - level) / (TAILS[low] - TAILS[low + 1])) / ENTRIES_PER_DEVIATION;
  }
}
