import { deviationsFor } from "../../estimation/normal.ts";
import type { Compiled } from "../../expression/compile.ts";
import { MAX_RELATIVE_DEGREE, computeRelativeDegree } from "../../model/lieDerivatives.ts";
import type { Model } from "../../model/Model.ts";
import { ConstraintTable } from "../../safeSet/ConstraintTable.ts";
import { CULLING_THRESHOLD } from "../../safeSet/LocalConstraints.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { QueryRegion } from "../../safeSet/RowProvider.ts";
import type { StepContext } from "../StepContext.ts";
import { type Method, getRiskBudget } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import { Barriers } from "./Barriers.ts";
import type { BrakingAuthority } from "./BrakingAuthority.ts";
import { compileBrakingBounds, compileMaxVariance, BRAKING_BOUNDS } from "./cullingBounds.ts";
import { boundStoppingTime } from "../backup/BrakingRollout.ts";
import { MAX_DEVIATIONS } from "../RiskAllocator.ts";

/** m. Where no bound applies, a map is queried this far beyond its nearest wall. */
const MAP_RANGE = 10;

/**
 * The distance beyond which a static obstacle takes none of the risk, and every input within the limits satisfies its
 * row. The bound is derived from the barriers of one probe wall normal to each axis.
 */
export class ConstraintCullingRadius {
  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #unbounded = new QueryRegion();
  readonly #region = new QueryRegion();
  /** Undefined for a robot or method that the bound does not hold for. */
  readonly #probes: Barriers | undefined;
  readonly #computeBrakingBounds: Compiled | undefined;
  readonly #brakingBounds = new Float64Array(BRAKING_BOUNDS.size);
  /** Undefined for a footprint, whose corners each have their own. */
  readonly #boundVariance: Compiled | undefined;
  readonly #variance = Float64Array.of(Infinity);
  /** Whether the region's centre may be offset along the velocity. */
  readonly #canOffsetRegion: boolean = false;
  readonly #maxInputs: Float64Array;
  #gain = NaN;
  /** s at top speed that the input rates add to a stop. */
  #rampDuration = 0;
  #hasJumpMargin = false;
  #risk = NaN;
  /** Upper bound on κ while at most `#maxConstraintCount` constraints share the risk. */
  #kappa = NaN;
  #maxConstraintCount = 0;

  constructor(model: Model, safeSet: SafeSet, { method, isDisabled }: { method: Method; isDisabled: boolean }) {
    this.#model = model;
    this.#safeSet = safeSet;
    if (safeSet.maps.length > 0) this.#unbounded.mapRange = MAP_RANGE;
    this.#maxInputs = model.inputMax.map((max, k) => Math.max(Math.abs(max), Math.abs(model.inputMin[k])));
    const degrees = model.guardPoint.map((axis) => computeRelativeDegree(model, axis));
    const hasUniformDegree = [1, 2].some((degree) => degrees.length > 0 && degrees.every((each) => each === degree));
    if (isDisabled || method.isPublished || !hasUniformDegree || !this.#maxInputs.every(Number.isFinite)) return;
    const normals = degrees.map((_, axis) => degrees.map((_, i) => (i === axis ? -1 : 0)));
    const faces = normals.map((normal) => ({ name: "", key: "", normal, offset: 0 }));
    const walls = safeSet.factory.createConvex("model", "", { kind: "convex", faces });
    if (model.footprint && !model.position.every((axis) => computeRelativeDegree(model, axis) === 1)) return;
    this.#probes = new Barriers(model, ConstraintTable.of(walls), { ...method, plansBraking: false });
    const { bound, isStraight } = compileBrakingBounds(model, this.#maxInputs);
    this.#computeBrakingBounds = bound;
    if (model.footprint) return;
    this.#boundVariance = compileMaxVariance(model, walls[0].form);
    this.#canOffsetRegion = isStraight && degrees[0] === 2 && !model.hasInputRate && model.turningRadius === 0;
  }

  configure(settings: SafetySettings): void {
    this.#probes?.configure(settings);
    this.#gain = settings.gain;
    this.#rampDuration = this.#model.hasInputRate ? boundStoppingTime(this.#model, settings) : 0;
    this.#hasJumpMargin = settings.epsilon < 0.5;
    this.#risk = getRiskBudget(settings);
    this.#boundKappa();
  }

  computeRegion(context: StepContext, braking: BrakingAuthority | undefined): QueryRegion {
    const { predicted } = context;
    const { mean, input, belief } = predicted;
    const probes = this.#probes;
    const hasMaps = this.#safeSet.maps.length > 0;
    const hasMapsOrPolygons = this.#hasMapsOrPolygons();
    if (!probes || this.#hasJumpMargin || (this.#safeSet.size <= CULLING_THRESHOLD && !hasMaps)) {
      if (hasMapsOrPolygons) this.#model.computePosition(predicted.mean, this.#unbounded.centre);
      return this.#unbounded;
    }
    const { values, deviations, rates, gains, degrees } = probes.evaluate(probes.table, predicted, belief.covariance);
    const maxInputs = this.#maxInputs;
    const { radius, guardMargin, footprint, footprintRadius, dimensions } = this.#model;
    const body = radius + (footprint ? footprintRadius : guardMargin);
    const degree = degrees[0];

    let variance = 0;
    let speedSquared = 0;
    let rateSquared = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      let deviation = 0;
      let speed = 0;
      let maxRate = 0;
      // No point of a footprint is less certain, or moves faster, than some corner.
      for (let row = axis; row < probes.table.size; row += dimensions) {
        let rate = Math.abs(rates[row * MAX_RELATIVE_DEGREE + degree - 1]);
        for (let k = 0; k < maxInputs.length; k++) rate += Math.abs(gains[row * maxInputs.length + k]) * maxInputs[k];
        deviation = Math.max(deviation, deviations[row]);
        speed = Math.max(speed, Math.abs(rates[row * MAX_RELATIVE_DEGREE]));
        maxRate = Math.max(maxRate, rate);
      }
      this.#region.centre[axis] = values[axis] + body;
      variance += deviation ** 2;
      speedSquared += speed ** 2;
      rateSquared += maxRate ** 2;
    }
    if (footprint) this.#model.computePosition(predicted.mean, this.#region.centre);
    const p = this.#gain;
    const brakingBounds = this.#brakingBounds;
    if (braking) this.#computeBrakingBounds?.(mean, input, braking.inverseDeceleration, probes.scalars, brakingBounds);
    this.#boundVariance?.(mean, belief.covariance, input, probes.scalars, this.#variance);

    // The maximum h that a row can require. The rotation of a tangent adds at most half the braking distance.
    const rate = Math.sqrt(rateSquared);
    const distance = brakingBounds[BRAKING_BOUNDS.distance];
    const travel =
      degree === 1 ? 0 : (2 * Math.sqrt(speedSquared) + brakingBounds[BRAKING_BOUNDS.maxChange]) / p + distance;
    const rampTime = this.#rampDuration && this.#rampDuration + context.commandPeriod;
    const required = degree === 1 ? rate * (1 / p + rampTime) : rate / (p * p) + distance / 2;
    const deviation = Math.sqrt(Math.min(variance, this.#variance[0]));
    if (this.#safeSet.size > this.#maxConstraintCount) this.#boundKappa();
    const clearance = Math.max(MAX_DEVIATIONS * deviation, this.#kappa * deviation + required);
    const baseRadius = body + clearance + this.#model.turningRadius;
    const isOffset = this.#canOffsetRegion && !hasMapsOrPolygons;
    this.#region.radius = baseRadius + (isOffset ? travel / 2 : travel);
    // Each term of the travel needs clearance only in its direction: within the ball that has it as a diameter.
    for (let axis = 0; isOffset && axis < dimensions; axis++) {
      this.#region.centre[axis] +=
        rates[axis * MAX_RELATIVE_DEGREE] / p + brakingBounds[BRAKING_BOUNDS.offset + axis] / 2;
    }
    return this.#region;
  }

  /** These need the robot's position as the centre, and their walls are not counted in `safeSet.size`. */
  #hasMapsOrPolygons(): boolean {
    return this.#safeSet.maps.length + this.#safeSet.polygons.length > 0;
  }

  #boundKappa(): void {
    const { size } = this.#safeSet;
    const isCounted = !this.#model.footprint && !this.#hasMapsOrPolygons();
    this.#maxConstraintCount = isCounted ? 2 * Math.max(size, CULLING_THRESHOLD) : Infinity;
    const kappa = isCounted ? deviationsFor(this.#risk / (2 * this.#maxConstraintCount)) : Infinity;
    this.#kappa = Math.min(kappa, MAX_DEVIATIONS);
  }
}
