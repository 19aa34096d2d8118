import type { DistanceQuery } from "../geometry/DistanceQuery.ts";
import { type Corner, computeTurn } from "../geometry/polygon.ts";
import { GEOMETRY, WALL_END, WALL } from "./distances.ts";

/** A straight, vertical segment of a forbidden region's boundary. From `from` to `to`, the free side is on the left. */
export interface Wall {
  from: Corner;
  to: Corner;
  /**
   * m. The depth to which the region behind it is certainly forbidden: at most half of the obstacle's thickness. A robot
   * that penetrates less is pushed back out. For one that is farther behind, the wall is inactive and cannot trap it.
   */
  depth: number;
  /** Where the wall that ends at `from` starts, and where the one that starts at `to` ends. They save constraints. */
  before?: Corner;
  after?: Corner;
}

/** Laid out by WALL. */
export function encodeWall({ from, to, depth, before, after }: Wall): Float64Array {
  const geometry = new Float64Array(GEOMETRY.stride);
  geometry.set([(from[0] + to[0]) / 2, (from[1] + to[1]) / 2], WALL.middle);
  geometry[WALL.depth] = depth;
  geometry[WALL.halfLength] = Math.hypot(to[0] - from[0], to[1] - from[1]) / 2;
  geometry.set(computeDirection(from, to), WALL.direction);
  geometry.set([before ? computeTaper(before, from, to) : 0, after ? computeTaper(from, to, after) : 0], WALL.taper);
  return geometry;
}

/** Laid out by WALL_END: the ends that could pass between two corners of a footprint. The next wall covers its own start. */
export function encodeWallEnds({ from, to, before, after }: Wall): Float64Array[] {
  const encodeEnd = (position: Corner, ...directions: Corner[]): Float64Array => {
    const geometry = new Float64Array(GEOMETRY.stride);
    geometry.set(position, WALL_END.position);
    geometry.set(
      directions.flatMap(([x, y]) => [-y, x]),
      WALL_END.normals,
    );
    return geometry;
  };
  const ends = after ? [] : [encodeEnd(to)];
  if (!before) ends.push(encodeEnd(from));
  else if (computeTurn(before, from, to) < 0)
    ends.push(encodeEnd(from, computeDirection(before, from), computeDirection(from, to)));
  return ends;
}

/**
 * A wall is inactive for a robot that is behind it. This half-space through the nearest point of the boundary, which
 * `query` has measured from `centre`, keeps the robot from going deeper, and lets it leave. False if it has no normal.
 */
export function encodeExitFace(centre: Float64Array, query: DistanceQuery, geometry: Float64Array): boolean {
  if (!(query.squaredDistance > 0 && query.squaredDistance < Infinity)) return false;
  const distance = Math.sqrt(query.awayX ** 2 + query.awayY ** 2);
  geometry[0] = query.awayX / distance;
  geometry[1] = query.awayY / distance;
  geometry[GEOMETRY.size] = geometry[0] * centre[0] + geometry[1] * centre[1] - distance;
  return true;
}

function computeDirection(from: Corner, to: Corner): Corner {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

/** Two walls divide the region behind their corner along its bisector, but neither extends far beyond its own end. */
function computeTaper(before: Corner, corner: Corner, after: Corner): number {
  const [[ax, ay], [bx, by]] = [computeDirection(before, corner), computeDirection(corner, after)];
  return Math.max(-1, Math.tan(Math.atan2(ay * bx - ax * by, ax * bx + ay * by) / 2));
}
