import type { Plane } from "../../../safeSet/shapes/Shape.ts";
import type { Point, Range } from "../plot/Plot.ts";

/** A rectangle of the floor, m. */
export interface Area {
  x: Range;
  y: Range;
}

/** The part of `area` that a convex shape covers, seen from above. Slanted faces are cut at `height`. */
export function footprint({ faces }: { faces: readonly Plane[] }, area: Area, height: number): Point[] {
  let polygon = cornersOf(area);
  for (const { normal, offset } of faces) {
    const [a, b = 0, c = 0] = normal;
    if (a !== 0 || b !== 0) polygon = clipped(polygon, ([x, y]) => offset - a * x - b * y - c * height);
  }
  return polygon;
}

export function cornersOf({ x, y }: Area): Point[] {
  return [
    [x[0], y[0]],
    [x[1], y[0]],
    [x[1], y[1]],
    [x[0], y[1]],
  ];
}

/** The part of a convex polygon where an affine function is at least zero. */
function clipped(polygon: readonly Point[], depthOf: (point: Point) => number): Point[] {
  return polygon.flatMap((from, i): Point[] => {
    const to = polygon[(i + 1) % polygon.length];
    const [before, after] = [depthOf(from), depthOf(to)];
    const kept = before >= 0 ? [from] : [];
    if (before * after >= 0) return kept;
    const share = before / (before - after);
    return [...kept, [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]];
  });
}

/** χ² with two degrees of freedom, at 95 %. */
const CHI_SQUARED_95 = -2 * Math.log(0.05);

/** The ellipse that holds 95 % of a Gaussian's x and y: its half-axes, and the angle of the long one, rad. */
export function ellipseOf(covariance: readonly (readonly number[])[]): { long: number; short: number; angle: number } {
  const [[xx, xy = 0], [, yy = 0] = []] = covariance;
  const [middle, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return {
    long: Math.sqrt(CHI_SQUARED_95 * (middle + spread)),
    short: Math.sqrt(CHI_SQUARED_95 * Math.max(0, middle - spread)),
    angle: Math.atan2(2 * xy, xx - yy) / 2,
  };
}
