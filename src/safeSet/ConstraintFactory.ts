import { substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr } from "../expression/Graph.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { computeEventualDegree, MAX_RELATIVE_DEGREE } from "../model/lieDerivatives.ts";
import type { BodyPoint, Model } from "../model/Model.ts";
import { checkNumber, FINITE, NON_NEGATIVE, expandNumbers } from "../model/numbers.ts";
import { ConstraintForm, GEOMETRY, type ShapeKind } from "./ConstraintForm.ts";
import { buildFaceDistance, buildSphereDistance, buildWallDistance } from "./distances.ts";
import { FootprintForms } from "./FootprintForms.ts";
import { AXES, type ConvexFigure, type Plane } from "./shapes/Shape.ts";
import type { Obstacle } from "./specs.ts";
import { encodeWallEnds, type Wall, encodeWall } from "./Wall.ts";
import { PRIORITY, type Priority } from "./Priority.ts";

/** One inequality c ≥ 0. */
export interface Constraint {
  /** The entry's name, then the member's, the face's and the body point's: `room.x_max.elbow`. */
  name: string;
  form: ConstraintForm;
  /** Laid out by GEOMETRY. */
  geometry: Float64Array;
  /** Whether it bounds the position or the footprint, and is stationary. No other constraint is ever culled by distance. */
  isFixed: boolean;
  /** Default: static. */
  priority?: Priority;
  /** m. The part of its size that allows for uncertainty, and yields first in a conflict. */
  inflation?: number;
}

/** Checks figures, and breaks them into single constraints that share their forms. `key` is what an error names. */
export class ConstraintFactory {
  /** The points that shapes apply to. The position, or the footprint about it, comes first, as undefined. */
  readonly bodyPoints: readonly (BodyPoint | undefined)[];
  readonly #model: Model;
  readonly #footprint: FootprintForms | undefined;
  readonly #forms = new Map<string, ConstraintForm>();
  readonly #axisDegrees = new Map<BodyPoint | undefined, number[]>();

  constructor(model: Model) {
    this.#model = model;
    this.bodyPoints = [undefined, ...model.points];
    this.#footprint = model.footprint && new FootprintForms(model, model.footprint);
  }

  /** The coordinates of the robot's position. */
  getAxes(key: string): string[] {
    const { dimensions } = this.#model;
    if (dimensions === 0)
      throw new ParameterError(key, "a shape needs to know where the robot is: set model.position.");
    return AXES.slice(0, dimensions);
  }

  /** `value` is a function of the state that is already split at its non-smooth points. */
  createFormula(key: string, name: string, value: Expr): Constraint[] {
    const { graph, state, position } = this.#model;
    // A formula of the position alone is guarded as a shape is: at the guard point, or on the footprint.
    const others = state.filter((variable) => !position.includes(variable));
    const isOnPosition = position.every((axis) => state.includes(axis)) && !dependsOn([value], others);
    const coordinates = isOnPosition ? position : state;
    const [atPoint] = substitute(graph, [value], coordinates, graph.vector("point", coordinates.length));
    if (this.#footprint && isOnPosition) {
      const { form, geometries } = this.#footprint.createFormulaForm(key, atPoint);
      return geometries.map((geometry) => ({ name, form, geometry, isFixed: true }));
    }
    const form = new ConstraintForm(this.#model, key, atPoint, { isOnPosition });
    return [{ name, form, geometry: new Float64Array(GEOMETRY.stride), isFixed: isOnPosition }];
  }

  createConvex(key: string, name: string, { faces }: ConvexFigure, point?: BodyPoint): Constraint[] {
    const joinNames = (parent: string, child: string) => (child === "" ? parent : `${parent}.${child}`);
    const rows = faces.map((face) =>
      this.createHalfSpace(joinNames(key, face.key), joinNames(name, face.name), face, point),
    );
    if (point || !this.#footprint) return rows;
    return this.#footprint.getFaceForms(key).flatMap((form) => rows.map((row) => ({ ...row, form })));
  }

  /**
   * Keeps the whole body clear of one wall. Walls share their forms, so thousands are cheap to create.
   * A table is fastest when rows of one form are consecutive. A row matters only if the wall is in the query region.
   */
  createWall(key: string, name: string, wall: Wall): Constraint[] {
    const geometry = encodeWall(wall);
    if (!geometry.every(Number.isFinite)) throw new ParameterError(key, "a wall needs two different, finite ends.");
    const createRows = (forms: ConstraintForm[], values = geometry) =>
      forms.map((form) => qualifyByPoint({ name, form, geometry: values, isFixed: true }));
    return this.bodyPoints.flatMap((point) => {
      const footprint = this.#footprint;
      if (point || !footprint) return createRows([this.#getForm("wall", key, [0, 1], point)]);
      const rows = createRows(footprint.getWallForms(key));
      return rows.concat(...encodeWallEnds(wall).map((end) => createRows(footprint.getWallEndForms(key), end)));
    });
  }

  /** On one point alone, whatever the footprint. */
  createHalfSpace(key: string, name: string, face: Plane, point?: BodyPoint): Constraint {
    const normal = expandNumbers(`${key}.normal`, face.normal, this.getAxes(key), FINITE);
    const length = Math.hypot(...normal);
    if (length === 0) throw new ParameterError(`${key}.normal`, "must not be all zeros.");
    const geometry = new Float64Array(GEOMETRY.stride);
    geometry.set(normal.map((component) => component / length));
    geometry[GEOMETRY.size] = checkNumber(`${key}.offset`, face.offset / length, FINITE);
    // Omit the axes of a lower relative degree than this face, or they would set its relative degree.
    const degrees = this.#getAxisDegrees(point);
    const degree = Math.min(...degrees.filter((_, axis) => normal[axis] !== 0));
    const axes = [...normal.keys()].filter((axis) => degrees[axis] >= degree);
    return qualifyByPoint({ name, form: this.#getForm("face", key, axes, point), geometry, isFixed: true });
  }

  /** For the whole body. */
  createRound(key: string, name: string, { type, center, radius, velocity, time = 0 }: Obstacle): Constraint[] {
    const axes = this.getAxes(key).slice(0, type === "cylinder" ? 2 : undefined);
    const readVector = (field: string, vector: readonly number[]): number[] => {
      const truncated = vector.length <= AXES.length ? vector.slice(0, axes.length) : vector;
      return expandNumbers(`${key}.${field}`, truncated, axes, FINITE);
    };
    const geometry = new Float64Array(GEOMETRY.stride);
    geometry.set(readVector("center", center));
    geometry[GEOMETRY.size] = checkNumber(`${key}.radius`, radius, NON_NEGATIVE);
    const axisVelocity = velocity ? readVector("velocity", velocity) : [];
    geometry.set(axisVelocity, GEOMETRY.velocity);
    geometry[GEOMETRY.time] = checkNumber(`${key}.time`, time, FINITE);
    const isFixed = axisVelocity.every((speed) => speed === 0);
    const priority = isFixed ? undefined : PRIORITY.moving;
    return this.bodyPoints.flatMap((point) => {
      const footprint = point ? undefined : this.#footprint;
      const forms = footprint?.getRoundForms(key, radius) ?? [this.#getForm("round", key, [...axes.keys()], point)];
      return forms.map((form) => qualifyByPoint({ name, form, geometry, isFixed, ...(priority && { priority }) }));
    });
  }

  /** The relative degree of each axis; Infinity for one that no input affects. */
  #getAxisDegrees(point: BodyPoint | undefined): number[] {
    const computeRank = (axis: Expr): number => {
      const degree = computeEventualDegree(this.#model, axis);
      return degree === undefined ? Infinity : Math.min(degree, MAX_RELATIVE_DEGREE + 1);
    };
    return this.#axisDegrees.getOrInsertComputed(point, () =>
      (point?.coordinates ?? this.#model.guardPoint).map(computeRank),
    );
  }

  #getForm(kind: ShapeKind, key: string, axes: number[], point: BodyPoint | undefined): ConstraintForm {
    return this.#forms.getOrInsertComputed(`${kind} ${axes.join()} ${point?.name ?? ""}`, () => {
      const { graph, dimensions } = this.#model;
      const position = graph.vector("point", dimensions);
      const buildDistance = kind === "face" ? buildFaceDistance : buildSphereDistance;
      const value = kind === "wall" ? buildWallDistance(graph, position) : buildDistance(graph, axes, position);
      const roundAxes = kind === "round" ? axes.length : 0;
      return new ConstraintForm(this.#model, key, value, {
        obstacleKind: kind,
        point,
        isOnPosition: !point,
        roundAxes,
      });
    });
  }
}

function qualifyByPoint(constraint: Constraint): Constraint {
  const { point } = constraint.form;
  return point ? { ...constraint, name: `${constraint.name}.${point.name}`, isFixed: false } : constraint;
}
