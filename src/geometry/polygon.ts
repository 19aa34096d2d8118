// Simple polygons in the plane. For set-up only: everything here allocates.

export type Corner = readonly [x: number, y: number];
export type Polygon = readonly Corner[];

/** m². Three points whose cross product is smaller are collinear. */
const COLLINEAR_TOLERANCE = 1e-12;

export function toCorners(flat: ArrayLike<number>): Corner[] {
  return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
}

/** `index` wraps around in both directions. */
export function getCorner(polygon: Polygon, index: number): Corner {
  return polygon[(index + polygon.length) % polygon.length];
}

/** 1 if the path from a through b to c turns left, −1 if right, and 0 if it is straight. */
export function computeTurn([ax, ay]: Corner, [bx, by]: Corner, [cx, cy]: Corner): number {
  const cross = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
  return Math.abs(cross) <= COLLINEAR_TOLERANCE ? 0 : Math.sign(cross);
}

export function computeTurnAt(polygon: Polygon, index: number): number {
  return computeTurn(getCorner(polygon, index - 1), polygon[index], getCorner(polygon, index + 1));
}

/** Positive if the corners run anticlockwise. */
export function computeSignedArea(polygon: Polygon): number {
  const [[x0, y0]] = polygon;
  return polygon.reduce((area, [x, y], i) => {
    const [nextX, nextY] = getCorner(polygon, i + 1);
    return area + ((x - x0) * (nextY - y0) - (nextX - x0) * (y - y0)) / 2;
  }, 0);
}

/** The first corners of two edges that cross, touch or double back on each other, if any do. */
export function findSelfIntersection(polygon: Polygon): [number, number] | undefined {
  const { length } = polygon;
  for (let i = 0; i < length; i++) {
    const [a, b, next] = [polygon[i], getCorner(polygon, i + 1), getCorner(polygon, i + 2)];
    if (isOnSegment(a, b, next) || isOnSegment(b, next, a)) return [i, (i + 1) % length];
    for (let j = i + 2; j < (i === 0 ? length - 1 : length); j++) {
      const [c, d] = [polygon[j], getCorner(polygon, j + 1)];
      const isAcross =
        computeTurn(a, b, c) * computeTurn(a, b, d) < 0 && computeTurn(c, d, a) * computeTurn(c, d, b) < 0;
      if (isAcross || isOnSegment(a, b, c) || isOnSegment(a, b, d) || isOnSegment(c, d, a) || isOnSegment(c, d, b))
        return [i, j];
    }
  }
  return undefined;
}

function isOnSegment(a: Corner, b: Corner, point: Corner): boolean {
  const [x, y] = point;
  return (x - a[0]) * (x - b[0]) + (y - a[1]) * (y - b[1]) <= 0 && computeTurn(a, b, point) === 0;
}

/** The corners that a straight wall can touch. */
export function computeConvexHull(polygon: Polygon): Corner[] {
  const sorted = [...polygon].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const onHull = [sorted, [...sorted].reverse()].flatMap((corners) => {
    const chain: Corner[] = [];
    for (const corner of corners) {
      while (chain.length > 1 && computeTurn(getCorner(chain, -2), getCorner(chain, -1), corner) <= 0) chain.pop();
      chain.push(corner);
    }
    return chain;
  });
  return polygon.filter((corner) => onHull.includes(corner));
}

/** Cuts an anticlockwise polygon into convex ones, each time along the diagonal that leaves the fewest reflex corners. */
export function decomposeConvex(polygon: Polygon): Polygon[] {
  const reflexIndex = polygon.findIndex((_, i) => computeTurnAt(polygon, i) < 0);
  if (reflexIndex < 0) return [polygon];
  const corners = [...polygon.slice(reflexIndex), ...polygon.slice(0, reflexIndex)];
  const countReflexCorners = (half: Polygon) => half.filter((_, i) => computeTurnAt(half, i) < 0).length;
  const [{ halves }] = corners
    .map(([x, y], end) => ({
      halves: [corners.slice(0, end + 1), [corners[0], ...corners.slice(end)]],
      length: Math.hypot(x - corners[0][0], y - corners[0][1]),
    }))
    .filter((cut) =>
      cut.halves.every((half) => half.length > 2 && computeSignedArea(half) > 0 && !findSelfIntersection(half)),
    )
    .map((cut) => ({ ...cut, reflexCount: countReflexCorners(cut.halves[0]) + countReflexCorners(cut.halves[1]) }))
    .sort((a, b) => a.reflexCount - b.reflexCount || a.length - b.length);
  return halves.flatMap(decomposeConvex);
}

/** The mean of the corners, which lies inside a convex polygon. */
export function computeVertexMean(polygon: Polygon): Corner {
  const computeMean = (axis: number) => polygon.reduce((sum, corner) => sum + corner[axis], 0) / polygon.length;
  return [computeMean(0), computeMean(1)];
}
