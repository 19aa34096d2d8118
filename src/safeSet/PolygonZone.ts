import { DistanceQuery } from "../geometry/DistanceQuery.ts";
import { getCorner, computeConvexHull } from "../geometry/polygon.ts";
import type { Constraint, ConstraintFactory } from "./ConstraintFactory.ts";
import type { ConstraintTable } from "./ConstraintTable.ts";
import type { Entry } from "./Entry.ts";
import type { MapFigure } from "./shapes/Shape.ts";
import type { QueryRegion, RowProvider } from "./RowProvider.ts";
import { encodeExitFace } from "./Wall.ts";

/** m. The upper bound on `Wall.depth` for a polygon's walls. */
const MAX_WALL_DEPTH = 0.05;

/** The region that a polygon forbids. Its walls are an ordinary entry. A robot inside the region also gets an exit face. */
export class PolygonZone implements RowProvider {
  readonly size = 0;
  readonly revision = 0;
  readonly entry: Entry;

  readonly #exitFace: Constraint;
  readonly #corners: Float64Array;
  readonly #isEnclosed: boolean;
  readonly #query = new DistanceQuery();
  #isForbidden = false;

  constructor(factory: ConstraintFactory, name: string, { rings: [corners], isEnclosed }: MapFigure) {
    const key = `safe_set.${name}`;
    this.#corners = Float64Array.from(corners.flat());
    this.#isEnclosed = isEnclosed;
    const ring = isEnclosed ? corners : corners.toReversed();
    const depth = Math.min(MAX_WALL_DEPTH, computeMinWidth(this.#corners) / 2);
    const walls = ring.flatMap((from, i) => {
      const [before, to, after] = [-1, 1, 2].map((step) => getCorner(ring, i + step));
      return factory.createWall(key, name, { before, from, to, after, depth });
    });
    const createPlane = (x: number, y: number, offset: number) => ({
      normal: factory.getAxes(key).map((_, axis) => [x, y, 0][axis]),
      offset,
    });
    const faces = computeConvexHull(isEnclosed ? corners : []).map(([x, y], i, hull) => {
      const [toX, toY] = getCorner(hull, i + 1);
      return { name: "", key: "", ...createPlane(toY - y, x - toX, x * (toY - y) + y * (x - toX)) };
    });
    this.entry = { required: walls, unions: [], implied: factory.createConvex(key, name, { kind: "convex", faces }) };
    this.#exitFace = factory.createHalfSpace(key, name, createPlane(1, 1, 0));
  }

  containsCentre({ centre }: QueryRegion): boolean {
    const query = this.#query;
    // The result cannot change within the last query's distance to the boundary. An exit face needs the exact point.
    if (!this.#isForbidden && (centre[0] - query.x) ** 2 + (centre[1] - query.y) ** 2 < query.squaredDistance)
      return false;
    query.x = centre[0];
    query.y = centre[1];
    return (this.#isForbidden = query.measurePolygon(this.#corners) !== this.#isEnclosed);
  }

  appendRows(region: QueryRegion, table: ConstraintTable): void {
    const face = this.#exitFace;
    if (this.containsCentre(region) && encodeExitFace(region.centre, this.#query, face.geometry)) table.add(face);
  }
}

/** m. The minimum distance from a corner to an edge that is not adjacent to it. */
function computeMinWidth(corners: Float64Array): number {
  const query = new DistanceQuery();
  const { length } = corners;
  for (let corner = 0; corner < length; corner += 2) {
    [query.x, query.y] = corners.subarray(corner);
    for (let from = corner + 2; from < corner + length - 2; from += 2) {
      query.measureSegment(corners, from % length, (from + 2) % length);
    }
  }
  return Math.sqrt(query.squaredDistance);
}
