import { jacobian, substitute } from "../expression/calculus.ts";
import { dependsOn, type Expr, type Graph } from "../expression/Graph.ts";
import * as polygon from "../geometry/polygon.ts";
import type { Corner, Polygon } from "../geometry/polygon.ts";
import type { Model } from "../model/Model.ts";
import { ConstraintForm, GEOMETRY, type ObstacleKind } from "./ConstraintForm.ts";
import * as distances from "./distances.ts";
import { transformToWorld, WALL_END } from "./distances.ts";

/** m. A curved formula is sampled along the footprint at this spacing, unless that gives more than MAX_SEGMENTS. */
const SEGMENT_LENGTH = 0.1;
const MAX_SEGMENTS = 48;

/** The forms that keep a footprint clear of each kind of obstacle. Each is a function of the pose, and is created lazily. */
export class FootprintForms {
  readonly #model: Model;
  readonly #graph: Graph;
  readonly #footprint: Polygon;
  readonly #pieces: Polygon[];
  /** A reflex corner is never the first to touch. */
  readonly #convexCorners: Corner[];
  readonly #pose: Expr[];
  readonly #cornerForms = new Map<ObstacleKind, ConstraintForm[]>();
  readonly #pieceForms = new Map<ObstacleKind, ConstraintForm[]>();

  constructor(model: Model, footprint: Float64Array) {
    this.#model = model;
    this.#graph = model.graph;
    this.#footprint = polygon.toCorners(footprint);
    this.#pieces = polygon.decomposeConvex(this.#footprint);
    this.#convexCorners = this.#footprint.filter((_, i) => polygon.computeTurnAt(this.#footprint, i) > 0);
    this.#pose = model.graph.vector("point", 3);
  }

  getFaceForms(key: string): ConstraintForm[] {
    const hull = polygon.computeConvexHull(this.#footprint);
    return this.#getCornerForms(key, "face", hull, (point) => distances.buildFaceDistance(this.#graph, [0, 1], point));
  }

  /**
   * The distance from each convex piece, so that nothing passes between two corners or into a concavity. Which corner
   * of an edge first touches a wide obstacle depends on the heading, so there each corner also has its own margin.
   */
  getRoundForms(key: string, radius: number): ConstraintForm[] {
    const graph = this.#graph;
    const pieces = this.#getPieceForms(key, "round", (piece) => {
      const centre = distances.buildMovingCentre(graph, [0, 1]);
      const distance = distances.buildPolygonDistance(graph, piece, this.#pose, centre);
      return graph.sub(distance, graph.variable("geometry", GEOMETRY.size));
    });
    if (radius <= this.#model.footprintRadius / 2) return pieces;
    const buildDistance = (point: Expr[]) => distances.buildSphereDistance(graph, [0, 1], point);
    return [...pieces, ...this.#getCornerForms(key, "round", this.#convexCorners, buildDistance)];
  }

  getWallForms(key: string): ConstraintForm[] {
    return this.#getCornerForms(key, "wall", this.#convexCorners, (point, corner) => {
      const anchor = polygon.computeVertexMean(this.#pieces.find((piece) => piece.includes(corner)) ?? [corner]);
      return distances.buildWallDistance(this.#graph, point, this.#toWorld(anchor));
    });
  }

  getWallEndForms(key: string): ConstraintForm[] {
    const graph = this.#graph;
    return this.#getPieceForms(key, "wall end", (piece) => {
      const end = [0, 1].map((axis) => graph.variable("geometry", WALL_END.position + axis));
      const distance = distances.buildPolygonDistance(graph, piece, this.#pose, end);
      return graph.add(distance, distances.buildWallEndOffset(graph, this.#toWorld(polygon.computeVertexMean(piece))));
    });
  }

  /**
   * `value` is a function of the array "point". Where it is concave, a corner is the first to violate it.
   * Where it is convex, its tangent at the midpoint of a segment of the footprint is a lower bound on that segment.
   */
  createFormulaForm(key: string, value: Expr): { form: ConstraintForm; geometries: Float64Array[] } {
    const graph = this.#graph;
    const point = this.#pose.slice(0, 2);
    const [gradient] = jacobian(graph, [value], point);
    const isAffine = !dependsOn(gradient, point);
    const [x, y, ...halfSegment] = graph.vector("geometry", 4);
    const midpoint = transformToWorld(graph, this.#pose, [x, y]);
    const [midValue, ...midGradient] = substitute(graph, [value, ...gradient], point, midpoint);
    const change = graph.dot(
      midGradient,
      transformToWorld(graph, [graph.zero, graph.zero, this.#pose[2]], halfSegment),
    );
    const lowerBound = isAffine ? midValue : graph.sub(midValue, graph.unary("abs", change));
    const samples = isAffine
      ? polygon.computeConvexHull(this.#footprint)
      : [...this.#convexCorners, ...this.#splitEdges()];
    const obstacleKind = isAffine ? "flat formula" : "curved formula";
    return {
      form: new ConstraintForm(this.#model, key, lowerBound, { obstacleKind, isOnFootprint: true }),
      geometries: samples.map((sample) => Float64Array.from({ length: GEOMETRY.stride }, (_, i) => sample.at(i) ?? 0)),
    };
  }

  /** For each segment: its midpoint, then the vector from there to its end. */
  #splitEdges(): number[][] {
    const corners = this.#footprint;
    const edges = corners.map((from, i) => polygon.getCorner(corners, i + 1).map((to, axis) => to - from[axis]));
    const perimeter = edges.reduce((sum, edge) => sum + Math.hypot(...edge), 0);
    return edges.flatMap((edge, index) => {
      const count = Math.ceil(Math.hypot(...edge) / Math.max(SEGMENT_LENGTH, perimeter / MAX_SEGMENTS));
      const [[x, y], [dx, dy]] = [corners[index], edge.map((component) => component / (2 * count))];
      return Array.from({ length: count }, (_, i) => [x + (2 * i + 1) * dx, y + (2 * i + 1) * dy, dx, dy]);
    });
  }

  #toWorld(corner: Corner): Expr[] {
    return transformToWorld(this.#graph, this.#pose, distances.buildConstantPoint(this.#graph, corner));
  }

  #getCornerForms(key: string, kind: ObstacleKind, corners: Polygon, build: (point: Expr[], corner: Corner) => Expr) {
    const createForm = (corner: Corner) => this.#createForm(key, kind, build(this.#toWorld(corner), corner), corner);
    return this.#cornerForms.getOrInsertComputed(kind, () => corners.map(createForm));
  }

  #getPieceForms(key: string, kind: ObstacleKind, build: (piece: Polygon) => Expr): ConstraintForm[] {
    const createForm = (piece: Polygon) => this.#createForm(key, kind, build(piece));
    return this.#pieceForms.getOrInsertComputed(kind, () => this.#pieces.map(createForm));
  }

  #createForm(key: string, obstacleKind: ObstacleKind, value: Expr, corner?: Corner): ConstraintForm {
    const roundAxes = obstacleKind === "round" ? 2 : 0;
    return new ConstraintForm(this.#model, key, value, { obstacleKind, corner, roundAxes, isOnFootprint: true });
  }
}
