import type { Compiled } from "../../expression/compile.ts";
import type { Model } from "../../model/Model.ts";
import { compilePositionKernel } from "../../model/positionKernel.ts";
import { Clearances, type StateEstimate } from "../../safeSet/Clearances.ts";
import type { ConstraintForm } from "../../safeSet/ConstraintForm.ts";
import { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import { BEHIND_WALL_OFFSET } from "../../safeSet/distances.ts";
import type { LocalConstraints } from "../../safeSet/LocalConstraints.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { QueryRegion } from "../../safeSet/RowProvider.ts";
import { MAX_DEVIATIONS, RiskAllocator } from "../RiskAllocator.ts";
import { type GradientKernel, getGradientKernel } from "./kernels.ts";
import { createVectors, type Plan } from "./Plan.ts";
import type { InteriorPointConstraints } from "./InteriorPointConstraints.ts";
import { SETTLING_STAGES, type CovarianceTube } from "./CovarianceTube.ts";
import { WallCrossings } from "./WallCrossings.ts";
import { PRIORITY } from "../../safeSet/Priority.ts";

/** The optimizer receives only the nearest rows of each knot. `evaluate` checks all of them. */
export const MAX_ROWS_PER_KNOT = 12;
/** The penalty starts this many standard deviations (one soft margin) from the bound, and is PENALTY_WEIGHT at it. */
const SOFT_MARGIN_DEVIATIONS = 1;
const PENALTY_WEIGHT = 10;
/** Minimum soft margin, as a fraction of the clearance, for a constraint whose gradient and deviation are zero. */
const MIN_SOFT_MARGIN = 0.003;
/**
 * The penalty is linear beyond `huberThreshold` soft margins, which bounds its gradient. That of a moving body is at
 * most a static constraint's at its margin, and its violation has a far lower weight when plans are compared.
 */
const PENALTY = {
  fixed: { huberThreshold: 4, violationWeight: 1 },
  moving: { huberThreshold: 0.5, violationWeight: 0.01 },
};
/** Query radius relative to the plan's extent, so that an iteration cannot reach an obstacle that was culled. */
const QUERY_RADIUS_FACTOR = 1.5;

/** The chance constraints along a plan: their margins at each knot, and the penalty for approaching them. */
export class PathConstraints {
  /** The results of `evaluate`. */
  cost = NaN;
  violation = NaN;
  /** The results of `updateMargins`. Each knot has an entry for each row, and a margin of −Infinity for one that is not in force. */
  table = new ConstraintTable();
  readonly margins: Float64Array[];
  readonly values: Float64Array[];
  /** Selects the constraints to exclude during the search for terminal sets. */
  isIgnored: ((form: ConstraintForm) => boolean) | undefined;

  /** The default keeps no margin, as the search for terminal sets needs. */
  risk = new RiskAllocator();

  readonly #model: Model;
  readonly #tube: CovarianceTube;
  readonly #localConstraints: LocalConstraints;
  readonly #region = new QueryRegion();
  readonly #clearances = new Clearances();
  readonly #crossings: WallCrossings;
  #hasWalls = false;
  readonly #estimate: StateEstimate;
  readonly #computePosition: Compiled;
  readonly #position = new Float64Array(4);
  readonly #time = new Float64Array(1);
  readonly #times: Float64Array;
  readonly #gradient: Float64Array;
  /** For each row of that revision of the table. */
  #kernels: GradientKernel[] = [];
  #revision = -1;
  /** The minimum clearance at each knot: the margin, with the corrections of `#computeLowerBounds`. */
  readonly #lowerBounds: Float64Array[];
  readonly #softMargins: Float64Array[];
  readonly #nearest = new Int32Array(MAX_ROWS_PER_KNOT + 1);
  #distances = new Float64Array(0);

  constructor(model: Model, safeSet: SafeSet, tube: CovarianceTube) {
    const perKnot = () => createVectors(tube.covariances.length, 0);
    this.#model = model;
    this.#tube = tube;
    this.#localConstraints = safeSet.createLocalConstraints();
    this.#estimate = { time: NaN, mean: model.initialState, covariance: tube.covariances[0] };
    this.#computePosition = compilePositionKernel(model);
    this.#crossings = new WallCrossings(tube.covariances.length);
    this.#times = new Float64Array(tube.covariances.length);
    this.#gradient = new Float64Array(model.size);
    [this.margins, this.values, this.#lowerBounds, this.#softMargins] = [perKnot(), perKnot(), perKnot(), perKnot()];
  }

  /** Computes the margins along `plan`. They remain valid for nearby plans. */
  updateMargins(plan: Plan): void {
    const table = this.#queryConstraints(plan);
    const estimate = this.#estimate;
    for (let knot = 0; knot <= plan.stageCount; knot++) {
      estimate.time = this.#times[knot] = knot === 0 ? plan.start : this.#times[knot - 1] + plan.durations[knot - 1];
      estimate.mean = plan.states[knot];
      estimate.covariance = this.#tube.covariances[knot];
      const clearances = this.#clearances.evaluate(table, estimate);
      if (this.#hasWalls) this.#crossings.correct(table, knot, clearances.values);
      this.#computeMargins(knot, clearances);
    }
    for (let row = 0; row < table.size; row++) this.#computeLowerBounds(plan, row);
    for (let union = 0; union < table.unions.length; union++) this.#selectMembers(plan, union);
  }

  /** `plan` must be that of the last `updateMargins`. */
  evaluate(plan: Plan): void {
    let cost = 0;
    this.violation = 0;
    for (let knot = 1; knot <= plan.stageCount; knot++) {
      const values = this.values[knot];
      const lowerBounds = this.#lowerBounds[knot];
      const softMargins = this.#softMargins[knot];
      for (let row = 0; row < this.table.size; row++) {
        if (values[row] >= lowerBounds[row] + softMargins[row]) continue;
        const depth = 1 + (lowerBounds[row] - values[row]) / softMargins[row];
        const { huberThreshold, violationWeight } = this.#getPenalty(row);
        cost += depth > huberThreshold ? huberThreshold * (2 * depth - huberThreshold) : depth * depth;
        this.violation += violationWeight * Math.max(0, depth - 1);
      }
    }
    this.cost = PENALTY_WEIGHT * cost;
  }

  /** Adds the nearest constraints at `knot`, linearized, in soft margins from the start of the penalty. */
  addRows(plan: Plan, knot: number, rows: InteriorPointConstraints): void {
    const { table } = this;
    const { next } = rows;
    const width = plan.states[0].length + plan.inputs[0].length;
    const softMargins = this.#softMargins[knot];
    const gradient = this.#gradient;
    const count = this.#findNearest(knot);
    this.#time[0] = this.#times[knot];
    for (let rank = 0; rank < count; rank++) {
      const row = this.#nearest[rank];
      const kernels = this.#kernels[row];
      const { states } = kernels;
      kernels.computeGradient(row, row + 1, plan.states[knot], this.#time, table.geometry, gradient);
      const sign = this.#hasWalls && this.#crossings.isCrossingKnot(row, knot) ? -1 : 1;
      for (let a = 0; a < states.length; a++) {
        rows.columns[rows.count * width + a] = states[a];
        rows.coefficients[rows.count * width + a] = (sign * gradient[a]) / softMargins[row];
      }
      next.value = this.#distances[row];
      const { huberThreshold } = this.#getPenalty(row);
      next.penalty = 2 * PENALTY_WEIGHT * (next.value < -huberThreshold ? -huberThreshold / next.value : 1);
      next.length = states.length;
      rows.add();
    }
  }

  /** The last plan's maximum depth in a row's penalty, in soft margins. Above 1 it violates the margin. */
  computePenetration(row: number): number {
    let maxDepth = -Infinity;
    for (let knot = 1; knot < this.values.length; knot++) {
      const depth = 1 + (this.#lowerBounds[knot][row] - this.values[knot][row]) / this.#softMargins[knot][row];
      maxDepth = Math.max(maxDepth, depth);
    }
    return maxDepth;
  }

  #getPenalty(row: number): (typeof PENALTY)["fixed"] {
    return this.table.at(row).priority === PRIORITY.moving ? PENALTY.moving : PENALTY.fixed;
  }

  #queryConstraints(plan: Plan): ConstraintTable {
    const { centre } = this.#region;
    const position = this.#position;
    let radius = 0;
    for (let knot = 0; knot <= plan.stageCount; knot++) {
      this.#computePosition(plan.states[knot], this.#tube.covariances[knot], position);
      if (knot === 0) for (let axis = 0; axis < 3; axis++) centre[axis] = position[axis];
      for (let axis = 0; axis < 2; axis++) this.#crossings.positions[2 * knot + axis] = position[axis];
      const squared = (position[0] - centre[0]) ** 2 + (position[1] - centre[1]) ** 2 + (position[2] - centre[2]) ** 2;
      radius = Math.max(radius, QUERY_RADIUS_FACTOR * Math.sqrt(squared) + MAX_DEVIATIONS * Math.sqrt(position[3]));
    }
    this.#region.radius = radius + this.#model.radius + this.#model.footprintRadius;
    const table = (this.table = this.#localConstraints.query(this.#region));
    if (this.#distances.length < table.size) this.#allocateRows(2 * table.size);
    if (table.revision !== this.#revision) {
      this.#kernels = table.constraints.map(({ form }) => getGradientKernel(this.#model, form));
      this.#hasWalls = table.constraints.some(({ form }) => form.obstacleKind === "wall");
    }
    this.#revision = table.revision;
    return table;
  }

  #allocateRows(rows: number): void {
    this.#distances = new Float64Array(rows);
    for (const perKnot of [this.margins, this.values, this.#lowerBounds, this.#softMargins])
      for (const knot of perKnot.keys()) perKnot[knot] = new Float64Array(rows);
  }

  #computeMargins(knot: number, { values, deviations }: Clearances): void {
    const { size, requiredCount, unions } = this.table;
    const distances = this.#distances;
    let count = requiredCount;
    for (let row = 0; row < requiredCount; row++) distances[row] = values[row] / deviations[row];
    // Whichever member of a union holds, two of its faces may be near.
    for (let rank = 0; rank < 2 * unions.length && count < size; rank++) distances[count++] = 0;
    this.risk.allocate(distances, count);
    const { kappa } = this.risk;
    for (let row = 0; row < size; row++) {
      this.values[knot][row] = values[row];
      this.margins[knot][row] = kappa * deviations[row];
      const floor = Math.max(MIN_SOFT_MARGIN * Math.abs(values[row]), 1e-9);
      this.#softMargins[knot][row] = Math.max(SOFT_MARGIN_DEVIATIONS * deviations[row], floor);
    }
  }

  /**
   * Adds the undershoot between knots, estimated from the clearance's second difference. The margins allow for noise in
   * the estimate, so an initial violation may decay over SETTLING_STAGES.
   */
  #computeLowerBounds({ durations, stageCount }: Plan, row: number): void {
    const { values, margins } = this;
    const { form } = this.table.at(row);
    const isPassable = form.roundAxes > 0 || form.obstacleKind === "wall" || form.obstacleKind === "wall end";
    const isSmooth = form.degree > 1 || form.isOnFootprint;
    const dipFraction = isPassable ? 1 / 2 : isSmooth ? 1 / 8 : 0;
    const initialDeficit = Math.max(0, margins[0][row] + this.#softMargins[0][row] - values[0][row]);
    const isExcluded = this.isIgnored?.(form) ?? false;
    for (let knot = 1; knot <= stageCount; knot++) {
      const last = values[knot - 1][row];
      const next = values[Math.min(knot + 1, stageCount)][row];
      const slope = (values[knot][row] - last) / durations[knot - 1];
      // The value of a one-sided wall is discontinuous where it becomes inactive.
      const isJump =
        isPassable && Math.abs(next - values[knot][row]) + Math.abs(values[knot][row] - last) > BEHIND_WALL_OFFSET / 2;
      const curvature = knot < stageCount && !isJump ? next - values[knot][row] - slope * durations[knot] : 0;
      const decay = isSmooth ? Math.max(0, 1 - knot / SETTLING_STAGES) ** 4 : 0;
      const bound = margins[knot][row] + dipFraction * Math.max(0, curvature) - initialDeficit * decay;
      this.#lowerBounds[knot][row] = isExcluded ? -Infinity : bound;
    }
  }

  /** Assigns both knots of each stage to the member with the greatest clearance, so that no corner is cut. */
  #selectMembers({ stageCount }: Plan, union: number): void {
    const members = this.table.unions[union];
    let previous = -1;
    for (let knot = 1; knot <= stageCount + 1; knot++) {
      let best = -1;
      let maxClearance = -Infinity;
      for (let member = 0; member < members.length && knot <= stageCount; member++) {
        let clearance = Infinity;
        for (let row = members[member].from; row < members[member].to; row++) {
          const value = Math.min(this.values[knot - 1][row], this.values[knot][row]);
          clearance = Math.min(clearance, value - this.margins[knot][row]);
        }
        if (best >= 0 && !(clearance > maxClearance)) continue;
        best = member;
        maxClearance = clearance;
      }
      for (let member = 0; member < members.length; member++) {
        if (member !== best && member !== previous)
          this.#lowerBounds[knot - 1].fill(-Infinity, members[member].from, members[member].to);
      }
      previous = best;
    }
  }

  /** Fills `#nearest` by insertion sort, and returns its length. */
  #findNearest(knot: number): number {
    const { size } = this.table;
    const nearest = this.#nearest;
    const distances = this.#distances;
    let count = 0;
    for (let row = 0; row < size; row++) {
      distances[row] = (this.values[knot][row] - this.#lowerBounds[knot][row]) / this.#softMargins[knot][row] - 1;
      if (distances[row] === Infinity) continue;
      let index = count;
      for (; size > MAX_ROWS_PER_KNOT && index > 0 && distances[nearest[index - 1]] > distances[row]; index--)
        nearest[index] = nearest[index - 1];
      nearest[index] = row;
      count = Math.min(count + 1, MAX_ROWS_PER_KNOT);
    }
    return count;
  }
}
