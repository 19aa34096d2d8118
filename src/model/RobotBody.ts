import { DistanceQuery } from "../geometry/DistanceQuery.ts";
import { createProbeStates } from "./probeStates.ts";

/** m. The maximum distance between two samples of the boundary. */
const SAMPLE_SPACING = 0.09;
const MIN_DISC_SAMPLES = 16;
/** m. */
const RIGIDITY_TOLERANCE = 1e-9;

interface Locatable {
  readonly computePosition: (state: Float64Array, out: Float64Array) => void;
}

/** The part of a model that describes its body. */
interface Geometry extends Locatable {
  readonly footprint: Float64Array | undefined;
  readonly radius: number;
  readonly points: readonly Locatable[];
  readonly heading: number | undefined;
  readonly initialState: Float64Array;
}

/**
 * The space that the robot occupies, in its own frame: `model.footprint` or else the position, and each of
 * `model.points`, all padded by `model.radius`. Distances are measured in the plane.
 */
export class RobotBody {
  readonly radius: number;
  /** x and y of each corner of the footprint. Without one, the origin. */
  readonly corners: Float64Array;
  /** x and y of each of `model.points`. */
  readonly points: Float64Array;
  /** Whether a point moves relative to the body frame, as an elbow or a trailer does. */
  readonly isArticulated: boolean;
  /** m from the position to the farthest corner or point, without the padding. */
  swingRadius = NaN;
  /** The bounding box of the corners and points: its centre and half its sides. */
  readonly box = { x: NaN, y: NaN, halfLength: NaN, halfWidth: NaN };
  /** `measureDistance` reads x and y. It writes the signed distance, and the vector from the nearest edge or point. */
  readonly probe = { x: NaN, y: NaN, distance: NaN, awayX: NaN, awayY: NaN };

  readonly #geometry: Geometry;
  readonly #query = new DistanceQuery();
  readonly #origin = new Float64Array(3);
  readonly #point = new Float64Array(3);
  #samples: Float64Array | undefined;

  constructor(geometry: Geometry) {
    this.#geometry = geometry;
    this.radius = geometry.radius;
    this.corners = geometry.footprint ?? new Float64Array(2);
    this.points = new Float64Array(2 * geometry.points.length);
    const configurations = [...createProbeStates(geometry), geometry.initialState].map((state) => {
      this.locatePoints(state);
      return this.points.slice();
    });
    this.isArticulated = configurations.some((points) =>
      points.some((value, i) => !(Math.abs(value - this.points[i]) < RIGIDITY_TOLERANCE)),
    );
  }

  /** m. Of a disc about the position that contains the whole body. */
  get boundingRadius(): number {
    return this.swingRadius + this.radius;
  }

  /** Four numbers for each sample of the boundary: x and y, then the outward normal. */
  get samples(): Float64Array {
    return (this.#samples ??= this.#sampleBoundary());
  }

  /** Updates the points and the bounds for a state. Only an articulated body needs this. */
  locatePoints(state: Float64Array): void {
    const { points, heading, computePosition } = this.#geometry;
    const origin = this.#origin;
    const point = this.#point;
    const cos = heading === undefined ? 1 : Math.cos(state[heading]);
    const sin = heading === undefined ? 0 : Math.sin(state[heading]);
    computePosition(state, origin);
    for (let i = 0; i < points.length; i++) {
      points[i].computePosition(state, point);
      this.points[2 * i] = cos * (point[0] - origin[0]) + sin * (point[1] - origin[1]);
      this.points[2 * i + 1] = cos * (point[1] - origin[1]) - sin * (point[0] - origin[0]);
    }
    this.#updateBounds();
    this.#samples = undefined;
  }

  /** With `includesPoints` false, it measures to the footprint or the position alone, and ignores `model.points`. */
  measureDistance(includesPoints = true): void {
    const { points, probe } = this;
    const query = this.#query;
    query.x = probe.x;
    query.y = probe.y;
    const isInside = query.measurePolygon(this.corners);
    if (includesPoints && !isInside) for (let i = 0; i < points.length; i += 2) query.measureSegment(points, i, i);
    probe.awayX = query.awayX;
    probe.awayY = query.awayY;
    probe.distance = (isInside ? -1 : 1) * Math.sqrt(query.squaredDistance) - this.radius;
  }

  #updateBounds(): void {
    const { corners, points, box } = this;
    let [minX, maxX, minY, maxY] = [Infinity, -Infinity, Infinity, -Infinity];
    this.swingRadius = 0;
    for (let i = -points.length; i < corners.length; i += 2) {
      const x = i < 0 ? points[points.length + i] : corners[i];
      const y = i < 0 ? points[points.length + i + 1] : corners[i + 1];
      minX = Math.min(minX, x);
      maxX = Math.max(maxX, x);
      minY = Math.min(minY, y);
      maxY = Math.max(maxY, y);
      this.swingRadius = Math.max(this.swingRadius, Math.sqrt(x * x + y * y));
    }
    box.x = (maxX + minX) / 2;
    box.y = (maxY + minY) / 2;
    box.halfLength = (maxX - minX) / 2;
    box.halfWidth = (maxY - minY) / 2;
  }

  #sampleBoundary(): Float64Array {
    const { corners, points, radius } = this;
    const samples = this.#geometry.footprint ? samplePolygon(corners, radius) : sampleDisc(0, 0, radius);
    for (let i = 0; i < points.length; i += 2) samples.push(...sampleDisc(points[i], points[i + 1], radius));
    return Float64Array.from(samples);
  }
}

function sampleDisc(x: number, y: number, radius: number): number[] {
  const count = 4 * Math.ceil(Math.max(MIN_DISC_SAMPLES, (2 * Math.PI * radius) / SAMPLE_SPACING) / 4);
  return Array.from({ length: count }, (_, i) => {
    const [cos, sin] = [Math.cos((2 * Math.PI * i) / count), Math.sin((2 * Math.PI * i) / count)];
    return [x + radius * cos, y + radius * sin, cos, sin];
  }).flat();
}

/** Of an anticlockwise polygon. Each corner is sampled for both its edges, and between them if `radius` rounds it. */
function samplePolygon(corners: Float64Array, radius: number): number[] {
  const edges = Array.from({ length: corners.length / 2 }, (_, i) => {
    const [x, y] = corners.subarray(2 * i);
    const [edgeX, edgeY] = [x, y].map((start, axis) => corners[(2 * i + 2 + axis) % corners.length] - start);
    const length = Math.hypot(edgeX, edgeY);
    return { x, y, edgeX, edgeY, length, normalX: edgeY / length, normalY: -edgeX / length };
  });
  const createSample = (x: number, y: number, normalX: number, normalY: number) => {
    const [unitX, unitY] = [normalX, normalY].map((value) => value / Math.hypot(normalX, normalY));
    return Number.isNaN(unitX) ? [] : [x + radius * unitX, y + radius * unitY, unitX, unitY];
  };
  return edges.flatMap(({ x, y, edgeX, edgeY, length, normalX, normalY }, i) => {
    const intervals = Math.ceil(length / SAMPLE_SPACING);
    const samples = Array.from({ length: intervals + 1 }, (_, j) =>
      createSample(x + (j * edgeX) / intervals, y + (j * edgeY) / intervals, normalX, normalY),
    ).flat();
    const next = edges[(i + 1) % edges.length];
    if (radius > 0) samples.push(...createSample(next.x, next.y, normalX + next.normalX, normalY + next.normalY));
    return samples;
  });
}
