/**
 * The nearest point of segments to a query point (x, y). Segments are given as flat arrays of x and y.
 * V8 boxes a double that crosses a non-inlined call, so the point and the results are fields: nothing is allocated.
 */
export class DistanceQuery {
  x = NaN;
  y = NaN;
  /** To the nearest point found so far. Set it to Infinity to start a new search. */
  squaredDistance = Infinity;
  /** The vector from that point to (x, y). */
  awayX = NaN;
  awayY = NaN;
  /** Where that point is on its segment: 0 at the start, 1 at the end. */
  fraction = NaN;

  /** Updates the results if the segment between the points at offsets `from` and `to` is nearer. */
  measureSegment(coordinates: Float64Array, from: number, to: number): void {
    const edgeX = coordinates[to] - coordinates[from];
    const edgeY = coordinates[to + 1] - coordinates[from + 1];
    const offsetX = this.x - coordinates[from];
    const offsetY = this.y - coordinates[from + 1];
    const dot = offsetX * edgeX + offsetY * edgeY;
    const fraction = dot <= 0 ? 0 : Math.min(1, dot / (edgeX * edgeX + edgeY * edgeY));
    const awayX = offsetX - fraction * edgeX;
    const awayY = offsetY - fraction * edgeY;
    const squaredDistance = awayX * awayX + awayY * awayY;
    if (!(squaredDistance < this.squaredDistance)) return;
    this.squaredDistance = squaredDistance;
    this.awayX = awayX;
    this.awayY = awayY;
    this.fraction = fraction;
  }

  /** Starts a new search over the edges of a polygon. Returns whether (x, y) is inside it, by the even-odd rule. */
  measurePolygon(corners: Float64Array): boolean {
    const { x, y } = this;
    let isInside = false;
    this.squaredDistance = Infinity;
    for (let to = 0, from = corners.length - 2; to < corners.length; from = to, to += 2) {
      this.measureSegment(corners, from, to);
      if (y < corners[from + 1] === y < corners[to + 1]) continue;
      const inverseSlope = (corners[to] - corners[from]) / (corners[to + 1] - corners[from + 1]);
      if (x - corners[from] < (y - corners[from + 1]) * inverseSlope) isInside = !isInside;
    }
    return isInside;
  }
}
