// The distances that constraints are made of, as formulas.

import type { Expr, Graph } from "../expression/Graph.ts";
import { type Corner, getCorner, type Polygon } from "../geometry/polygon.ts";

/** The layout of one constraint's geometry: a vector, a size, a velocity, and the time at which the vector is valid. */
export const GEOMETRY = { vector: 0, size: 3, velocity: 4, time: 7, stride: 8 } as const;
/** The geometry of a wall. `taper` is how fast the region behind each end narrows, for each metre of depth. */
export const WALL = { middle: 0, depth: 2, halfLength: 3, direction: 4, taper: 6 } as const;
/** The geometry of a protruding wall end: its position, and the normals of the two walls that meet there. */
export const WALL_END = { position: 0, normals: 4 } as const;
/** m. Added to the distance from a wall that is seen from behind, so that it is inactive. */
export const BEHIND_WALL_OFFSET = 1e3;
/** m. Too small to matter, it gives the direction away from an obstacle a value even at the very centre. */
const CENTRE_OFFSET = 1e-12;

type Point = readonly Expr[];

/** Where a point of the body is in the world. A pose is x, y and the heading. */
export function transformToWorld(graph: Graph, [x, y, heading]: Point, [ahead, left]: Point): Expr[] {
  const { add, sub, mul } = graph;
  const [cos, sin] = [graph.unary("cos", heading), graph.unary("sin", heading)];
  return [add(x, sub(mul(ahead, cos), mul(left, sin))), add(y, add(mul(ahead, sin), mul(left, cos)))];
}

export function buildConstantPoint(graph: Graph, corner: Corner): Expr[] {
  return corner.map((value) => graph.constant(value));
}

/** size − vector·point, for a unit vector that is zero but on these axes. */
export function buildFaceDistance(graph: Graph, axes: readonly number[], point: Point): Expr {
  const terms = axes.map((axis) => graph.mul(graph.variable("geometry", axis), point[axis]));
  return graph.sub(graph.variable("geometry", GEOMETRY.size), graph.sum(terms));
}

export function buildMovingCentre(graph: Graph, axes: readonly number[]): Expr[] {
  const geometry = graph.vector("geometry", GEOMETRY.stride);
  const elapsed = graph.sub(graph.variable("time", 0), geometry[GEOMETRY.time]);
  return axes.map((axis) => graph.add(geometry[axis], graph.mul(geometry[GEOMETRY.velocity + axis], elapsed)));
}

/** The distance from a moving centre, on these axes, less the radius. */
export function buildSphereDistance(graph: Graph, axes: readonly number[], point: Point): Expr {
  const offset = buildMovingCentre(graph, axes).map((centre, i) =>
    graph.add(graph.sub(point[axes[i]], centre), graph.constant(axes[i] === 0 ? CENTRE_OFFSET : 0)),
  );
  return graph.sub(graph.sqrt(graph.dot(offset, offset)), graph.variable("geometry", GEOMETRY.size));
}

/** From a convex, anticlockwise piece of the body to a point of the world; negative inside the piece. */
export function buildPolygonDistance(graph: Graph, piece: Polygon, pose: Point, point: Point): Expr {
  const { sub, dot } = graph;
  const constant = (value: number) => graph.constant(value);
  const offset = [0, 1].map((axis) => sub(point[axis], pose[axis]));
  const [x, y] = transformToWorld(graph, [graph.zero, graph.zero, graph.neg(pose[2])], offset);
  const edges = piece.map(([fromX, fromY], i) => {
    const [toX, toY] = getCorner(piece, i + 1);
    const length = Math.hypot(toX - fromX, toY - fromY);
    const [alongX, alongY] = [(toX - fromX) / length, (toY - fromY) / length];
    const fromMidpoint = [sub(x, constant((fromX + toX) / 2)), sub(y, constant((fromY + toY) / 2))];
    const outward = dot(buildConstantPoint(graph, [alongY, -alongX]), fromMidpoint);
    const along = dot(buildConstantPoint(graph, [alongX, alongY]), fromMidpoint);
    return { outward, distance: buildSegmentDistance(graph, along, outward, constant(length / 2)) };
  });
  const outward = edges.map((edge) => edge.outward).reduce(graph.max);
  const nearest = graph.neg(edges.map(({ distance }) => graph.neg(distance)).reduce(graph.max));
  return buildSelect(graph, buildIsPositive(graph, outward), nearest, outward);
}

/**
 * From a wall to a point of the body; negative once that is through it. `anchor` is the centre of the convex piece that
 * the point belongs to. No such piece can touch a wall from the front while its centre is behind, so the wall is then inactive.
 */
export function buildWallDistance(graph: Graph, point: Point, anchor: Point = point): Expr {
  const { add, sub, mul, one } = graph;
  const readWall = (index: number) => graph.variable("geometry", index);
  const [half, alongX, alongY] = [WALL.halfLength, WALL.direction, WALL.direction + 1].map(readWall);
  const [localPoint, localAnchor] = [point, anchor].map((at) => {
    const offset = [0, 1].map((axis) => sub(at[axis], readWall(WALL.middle + axis)));
    const depth = sub(graph.dot([alongY, graph.neg(alongX)], offset), graph.constant(CENTRE_OFFSET));
    return { along: graph.dot([alongX, alongY], offset), depth, isBehind: buildIsPositive(graph, depth) };
  });
  const isWithinDepth = buildAllPositive(graph, [
    localAnchor.depth,
    sub(readWall(WALL.depth), localAnchor.depth),
    sub(add(half, localAnchor.along), mul(readWall(WALL.taper), localAnchor.depth)),
    sub(sub(half, localAnchor.along), mul(readWall(WALL.taper + 1), localAnchor.depth)),
  ]);
  // Where the line from the anchor to the point meets the wall's, times how much deeper the point is.
  const intersection = sub(mul(localAnchor.along, localPoint.depth), mul(localPoint.along, localAnchor.depth));
  const scaledHalfLength = mul(half, sub(localPoint.depth, localAnchor.depth));
  const isBetweenEnds = buildIsPositive(graph, sub(scaledHalfLength, graph.unary("abs", intersection)));
  const isThrough = mul(localPoint.isBehind, buildSelect(graph, localAnchor.isBehind, isWithinDepth, isBetweenEnds));
  const unsigned = buildSegmentDistance(graph, localPoint.along, localPoint.depth, half);
  const distance = buildSelect(graph, isThrough, graph.neg(localPoint.depth), unsigned);
  return add(distance, graph.scale(BEHIND_WALL_OFFSET, mul(localAnchor.isBehind, sub(one, isWithinDepth))));
}

/** BEHIND_WALL_OFFSET if the anchor is behind both walls of a protruding end, and otherwise 0. */
export function buildWallEndOffset(graph: Graph, anchor: Point): Expr {
  const readPair = (index: number) => [0, 1].map((axis) => graph.variable("geometry", index + axis));
  const offset = readPair(WALL_END.position).map((at, axis) => graph.sub(at, anchor[axis]));
  const depths = [WALL_END.normals, WALL_END.normals + 2].map((normal) => graph.dot(readPair(normal), offset));
  return graph.scale(BEHIND_WALL_OFFSET, buildAllPositive(graph, depths));
}

function buildSegmentDistance(graph: Graph, along: Expr, across: Expr, halfLength: Expr): Expr {
  const overshoot = graph.max(graph.zero, graph.sub(graph.unary("abs", along), halfLength));
  return graph.sqrt(graph.dot([overshoot, across], [overshoot, across]));
}

/** 1 or 0. */
function buildIsPositive(graph: Graph, value: Expr): Expr {
  return graph.unary("sign", graph.max(graph.zero, value));
}

/** 1 if all are positive, and otherwise 0. */
function buildAllPositive(graph: Graph, values: readonly Expr[]): Expr {
  return values.map((value) => buildIsPositive(graph, value)).reduce(graph.mul);
}

function buildSelect(graph: Graph, condition: Expr, ifTrue: Expr, ifFalse: Expr): Expr {
  return graph.dot([condition, graph.sub(graph.one, condition)], [ifTrue, ifFalse]);
}
