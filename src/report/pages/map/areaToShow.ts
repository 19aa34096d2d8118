import type { Figure } from "../../../safeSet/shapes/Shape.ts";
import { getFigure, type SafeSetSpec } from "../../../safeSet/specs.ts";
import { type Point, type Range, rangeOf } from "../plot/Plot.ts";
import { type Area, footprint } from "./geometry.ts";

/** m. A corner this far out belongs to the edge of the world, not to a shape. */
const FAR = 1e7;
const WORLD: Area = { x: [-FAR, FAR], y: [-FAR, FAR] };
/** Walls and obstacles are brought into view from this many times the size of the paths, or of a small room. */
const REACH = 4;
const SMALL_ROOM = 3;

/** An area that holds the points, and those parts of the safe set that would not shrink them to a speck. */
export function areaToShow(safeSet: SafeSetSpec, points: readonly Point[], height: number): Area {
  const visited = boundsOf(points);
  const middle = visited ? middleOf(visited) : ([0, 0] as const);
  const reach = visited ? REACH * Math.max(sizeOf(visited), SMALL_ROOM) : FAR / 2;
  const landmarks = Object.values(safeSet)
    .flatMap((spec) => landmarksOf(getFigure(spec), middle, height))
    .filter(([x, y]) => Math.hypot(x - middle[0], y - middle[1]) < reach);
  const area = boundsOf([...points, ...landmarks]) ?? { x: [0, 0], y: [0, 0] };
  const room = sizeOf(area) > 1e-3 ? 0.07 * sizeOf(area) : 1;
  const pad = ([low, high]: Range): Range => [low - room, high + room];
  return { x: pad(area.x), y: pad(area.y) };
}

function landmarksOf(figure: Figure, from: Point, height: number): Point[] {
  switch (figure.kind) {
    case "formula":
      return [];
    case "map":
      return figure.rings.flat();
    case "union":
      return Object.values(figure.members).flatMap((member) => landmarksOf(member, from, height));
    case "round": {
      const [x, y = 0] = figure.center;
      return [-figure.radius, figure.radius].map((r) => [x + r, y + r]);
    }
    case "convex": {
      const polygon = footprint(figure, WORLD, height);
      const corners = polygon.filter(([x, y]) => Math.hypot(x, y) < FAR / 2);
      if (corners.length === polygon.length) return corners;
      // An open shape has walls without corners: show each where it passes nearest.
      const nearest = figure.faces.flatMap(({ normal: [a, b = 0, c = 0], offset }): Point[] => {
        const distance = (offset - a * from[0] - b * from[1] - c * height) / (a * a + b * b);
        return Number.isFinite(distance) ? [[from[0] + a * distance, from[1] + b * distance]] : [];
      });
      return [...corners, ...nearest];
    }
  }
}

function boundsOf(points: readonly Point[]): Area | undefined {
  const [x, y] = [0, 1].map((axis) => rangeOf(points.map((point) => point[axis])));
  return x && y && { x, y };
}

function middleOf({ x, y }: Area): Point {
  return [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2];
}

function sizeOf({ x, y }: Area): number {
  return Math.max(x[1] - x[0], y[1] - y[0]);
}
