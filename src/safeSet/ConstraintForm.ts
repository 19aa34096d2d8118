import { jacobian, substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr } from "../expression/Graph.ts";
import type { Corner } from "../geometry/polygon.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { withParameterContext } from "../model/withParameterContext.ts";
import type { BodyPoint, Model } from "../model/Model.ts";
import { buildProbedDeviation } from "./curvature.ts";
import { GEOMETRY } from "./distances.ts";
import { computeEventualDegree } from "../model/lieDerivatives.ts";

export { GEOMETRY };
/** What a relative form stores instead of a velocity. Its variance is weight × (the usual one − shared) + own. */
export const RELATIVE = { weight: 4, shared: 5, own: 6 } as const;

/**
 * A heading error θ of either sign brings an edge nearer to a pole by ρθ²/2, which the gradient does not show. At three
 * standard deviations that is 3 × HEADING_CURVATURE × ρσ², for a pole whose centre is within the body's radius ρ.
 */
export const HEADING_CURVATURE = 1.5;

/** What a form keeps the robot clear of. A wall end is a convex corner, or a free end, of a wall. */
export type ObstacleKind = ShapeKind | "wall end" | "flat formula" | "curved formula";
export type ShapeKind = "face" | "round" | "wall";

type FormOptions = Partial<Pick<ConstraintForm, OptionKey>>;
type OptionKey = "obstacleKind" | "point" | "isOnPosition" | "isOnFootprint" | "corner" | "roundAxes";

/**
 * A kind of constraint c ≥ 0, with its geometry left as variables of the array "geometry".
 * Code is compiled once for each form, so constraints can be added, moved and removed at run time.
 */
export class ConstraintForm {
  /** c at the robot's true position or at `point`, a shape's less the robot's radius. */
  readonly clearance: Expr;
  /** c at the guard point or at `point`: what the filter keeps above its margin. */
  readonly guarded: Expr;
  /** The same, as a function of the array "point". */
  readonly guardedAtPoint: Expr;
  /** Infinity if the relative degree exceeds MAX_RELATIVE_DEGREE. 1, with gains of zero, if it is not controllable. */
  readonly degree: number;
  /** Whether any input affects it. Only the form of a body point may be uncontrollable. */
  readonly isControllable: boolean;
  /** False for a body point, and for a footprint. */
  readonly isOnPosition: boolean;
  /** Whether it is a function of the pose. The body is then guarded itself, with no guard point or guard margin. */
  readonly isOnFootprint: boolean;
  /** The body point that it applies to, instead of the position. */
  readonly point: BodyPoint | undefined;
  /** The corner of the footprint that it applies to, if it applies to just one. */
  readonly corner: Corner | undefined;
  /** Undefined for a formula that is not on a footprint. */
  readonly obstacleKind: ObstacleKind | undefined;
  /** Whether c is a distance in metres from a shape, rather than a user's formula. */
  readonly isShape: boolean;
  /** Of a round obstacle to the position or the footprint, how many axes its distance is taken on; otherwise 0. */
  readonly roundAxes: number;
  /** Whether c is affine in its coordinates; for a body point, in the state. */
  readonly isAffine: boolean;
  /** Whether it may curve towards the robot. Of our own shapes, none does. */
  readonly isConcave: boolean;
  /** The point, or else the state, that `clearance` and `guarded` are functions of. */
  readonly coordinates: Record<"clearance" | "guarded", readonly Expr[]>;

  readonly #model: Model;
  readonly #value: Expr;
  readonly #gradient: Expr[];
  #relative: ConstraintForm | undefined;
  #isRelative = false;

  /** `value` is a function of the array "point", which for a footprint holds x, y and the heading. */
  constructor(
    model: Model,
    /** Of the first entry that had this form. */
    readonly key: string,
    value: Expr,
    { obstacleKind, point, isOnPosition = false, isOnFootprint = false, corner, roundAxes = 0 }: FormOptions,
  ) {
    const { graph, radius, guardMargin } = model;
    this.#model = model;
    this.#value = value;
    this.obstacleKind = obstacleKind;
    this.point = point;
    this.corner = corner;
    this.roundAxes = point ? 0 : roundAxes;
    this.isOnFootprint = isOnFootprint;
    this.isOnPosition = isOnPosition;
    this.isShape = obstacleKind?.endsWith("formula") === false;
    const pose = [...model.position, ...model.state.filter((_, i) => i === model.heading)];
    const variables = isOnFootprint ? pose : (point?.coordinates ?? model.state);
    this.coordinates = this.isOnPosition
      ? { clearance: model.position, guarded: model.guardPoint }
      : { clearance: variables, guarded: variables };
    const at = graph.vector("point", this.coordinates.guarded.length);
    [this.#gradient] = jacobian(graph, [value], at);
    const body = graph.sub(value, graph.constant(this.isShape ? radius : 0));
    const gradientNorm = this.isShape ? graph.one : graph.sqrt(graph.dot(this.#gradient, this.#gradient));
    this.guardedAtPoint = graph.sub(body, graph.scale(this.isOnPosition ? guardMargin : 0, gradientNorm));
    [this.clearance] = substitute(graph, [body], at, this.coordinates.clearance);
    [this.guarded] = substitute(graph, [this.guardedAtPoint], at, this.coordinates.guarded);
    this.isAffine = point
      ? !dependsOn(jacobian(graph, [this.clearance], model.state)[0], model.state)
      : !dependsOn(this.#gradient, at);
    this.isConcave = !this.isShape && !this.isAffine && obstacleKind !== "flat formula";
    const degree = withParameterContext(key, () => computeEventualDegree(model, this.guarded));
    if (degree === undefined && !point) {
      throw new ParameterError(key, "no input reaches this constraint: none shows in any of its derivatives.");
    }
    this.isControllable = degree !== undefined;
    this.degree = degree ?? 1;
  }

  /** The same form, located by the robot's own sensors. The error of the robot's position is then shared, and cancels. */
  getRelativeForm(): ConstraintForm {
    this.#relative ??= new ConstraintForm(this.#model, this.key, this.#value, this);
    this.#relative.#isRelative = true;
    return this.#relative;
  }

  /** σ² = αᵀΣα, with α = ∇c at these coordinates, and `covariance` their covariance. */
  buildVariance(at: readonly Expr[], covariance: Expr[][]): Expr {
    const { graph, footprintRadius, radius } = this.#model;
    const gradient = substitute(graph, this.#gradient, graph.vector("point", at.length), at);
    let variance = graph.quadraticForm(gradient, covariance);
    if (this.isOnFootprint && this.isShape && !this.corner) {
      const curvatureTerm = graph.scale(HEADING_CURVATURE * (footprintRadius + radius), covariance[2][2]);
      const deviation = graph.add(graph.sqrt(graph.max(graph.zero, variance)), curvatureTerm);
      variance = graph.mul(deviation, deviation);
    }
    if (!this.#isRelative) return variance;
    const geometry = graph.vector("geometry", GEOMETRY.stride);
    const unshared = graph.max(graph.zero, graph.sub(variance, geometry[RELATIVE.shared]));
    return graph.add(graph.mul(geometry[RELATIVE.weight], unshared), geometry[RELATIVE.own]);
  }

  /** σ: the square root of `buildVariance`, or more where the constraint curves towards the robot. */
  buildDeviation(at: readonly Expr[], covariance: Expr[][]): Expr {
    const { graph } = this.#model;
    const linear = graph.sqrt(graph.max(graph.zero, this.buildVariance(at, covariance)));
    return this.isConcave ? graph.max(linear, buildProbedDeviation(graph, this.#value, at, covariance)) : linear;
  }

  /** The current covariance of the coordinates. */
  buildCovariance(of: "clearance" | "guarded"): Expr[][] {
    const { graph, state, size } = this.#model;
    return graph.congruence(jacobian(graph, this.coordinates[of], state), graph.symmetric("covariance", size));
  }
}
