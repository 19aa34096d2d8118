import { deviationsFor } from "../estimation/normal.ts";
import type { Compiled } from "../expression/compile.ts";
import type { Model } from "../model/Model.ts";
import { compilePositionKernel } from "../model/positionKernel.ts";
import { Clearances, NEGLIGIBLE_DEVIATIONS, type StateEstimate } from "./Clearances.ts";
import { HEADING_CURVATURE } from "./ConstraintForm.ts";
import { CULLING_THRESHOLD, LocalConstraints } from "./LocalConstraints.ts";
import type { MapSource } from "./map/MapSource.ts";
import { QueryRegion, type RowProvider } from "./RowProvider.ts";

/** m. The minimum margin seldom grows by more than this between two evaluations. */
const EXPECTED_MARGIN_GROWTH = 0.25;
/** m beyond a map's nearest wall: the lower bound, and the usual upper bound, of the range that is evaluated. */
const MAP_RANGE = { min: 0.5, max: 4 };

/** Evaluates a belief against only those constraints that can add to its risk, or have its minimum margin. */
export class RiskEvaluator {
  /** The results of `computeMargin`: for the named constraints, and for all others. */
  readonly clearances = [new Clearances(), new Clearances()];

  readonly #model: Model;
  readonly #named: RowProvider;
  readonly #nearby: LocalConstraints;
  readonly #maps: readonly MapSource[];
  readonly #namedRegion = new QueryRegion();
  readonly #mapRegion = new QueryRegion();
  #locateInSpace: Compiled | undefined;
  readonly #locateInPlane: Compiled | undefined;
  /** The robot's three coordinates, then the sum of their variances. */
  readonly #position = new Float64Array(4);
  #lastMargin = NaN;
  #quantile = { delta: NaN, kappa: NaN };

  constructor(model: Model, named: RowProvider, maps: readonly MapSource[], hasPolygons: boolean) {
    this.#model = model;
    this.#named = named;
    this.#nearby = new LocalConstraints([named], []);
    this.#maps = maps;
    if (maps.length > 0 || hasPolygons) this.#locateInPlane = compilePositionKernel(model, 2);
  }

  getKappa(delta: number): number {
    if (delta !== this.#quantile.delta) this.#quantile = { delta, kappa: deviationsFor(delta) };
    return this.#quantile.kappa;
  }

  /** The minimum of c(μ) − κσ over the named constraints and `others`. */
  computeMargin(belief: StateEstimate, kappa: number, others: LocalConstraints): number {
    const { clearances } = this;
    clearances[1].evaluate(others.query(this.computeMapRegion(belief)), belief).computeMargin(kappa);
    const isCulling = this.#named.size > CULLING_THRESHOLD && this.#model.dimensions > 0;
    // A culled obstacle has a margin above `range`, so a minimum within it is exact. A second pass always achieves that.
    for (;;) {
      const range = isCulling ? EXPECTED_MARGIN_GROWTH + (this.#lastMargin > 0 ? this.#lastMargin : 0) : Infinity;
      if (isCulling) this.#updateNamedRegion(belief);
      this.#namedRegion.radius = isCulling ? this.#namedRegion.radius + range : Infinity;
      clearances[0].evaluate(this.#nearby.query(this.#namedRegion), belief).computeMargin(kappa);
      this.#lastMargin = Math.min(clearances[0].margin, clearances[1].margin);
      if (!(this.#lastMargin > range)) return this.#lastMargin;
    }
  }

  /** A region that excludes only those walls of maps that cannot affect the result. The next call reuses it. */
  computeMapRegion({ mean, covariance }: StateEstimate): QueryRegion {
    const region = this.#mapRegion;
    if (!this.#locateInPlane) return region;
    this.#locateInPlane(mean, covariance, this.#position);
    for (let axis = 0; axis < 2; axis++) region.centre[axis] = this.#position[axis];
    let uncertainty = NEGLIGIBLE_DEVIATIONS * Math.sqrt(this.#position[3]);
    if (uncertainty > MAP_RANGE.max) {
      // A lost robot must not cost a whole map. A wall three times as far as the nearest adds little to its risk.
      let limit = MAP_RANGE.max;
      for (let i = 0; i < this.#maps.length; i++)
        limit = Math.max(limit, 2 * this.#maps[i].computeWallDistance(region));
      uncertainty = Math.min(uncertainty, limit);
    }
    const { radius, footprintRadius } = this.#model;
    region.mapRange = radius + 2 * footprintRadius + (uncertainty > MAP_RANGE.min ? uncertainty : MAP_RANGE.min);
    return region;
  }

  /** Sets the ball outside which a fixed obstacle adds no risk. A belief that is not finite culls nothing. */
  #updateNamedRegion({ mean, covariance }: StateEstimate): void {
    const { radius, footprintRadius, heading, size } = this.#model;
    (this.#locateInSpace ??= compilePositionKernel(this.#model))(mean, covariance, this.#position);
    for (let axis = 0; axis < 3; axis++) this.#namedRegion.centre[axis] = this.#position[axis];
    const headingVariance = heading === undefined || footprintRadius === 0 ? 0 : covariance[heading * size + heading];
    const maxDeviation =
      Math.sqrt(this.#position[3]) +
      footprintRadius * Math.sqrt(headingVariance) +
      HEADING_CURVATURE * (footprintRadius + radius) * headingVariance;
    this.#namedRegion.radius = radius + 2 * footprintRadius + NEGLIGIBLE_DEVIATIONS * maxDeviation;
  }
}
