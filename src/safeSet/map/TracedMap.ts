import type { Grid, GridRule } from "../../geometry/Grid.ts";
import { toCorners } from "../../geometry/polygon.ts";
import { InputError } from "../../input/InputError.ts";
import type { MapFigure } from "../shapes/Shape.ts";
import { OccupancyMask, traceRings, type SlicedTask } from "./traceRings.ts";
import { WallTree } from "./WallTree.ts";

/** The maximum free space that a simplified wall may cover: enough for steps and noise, but little of a coarse map. */
const TOLERANCE = { cells: 1.5, metres: 0.08 };

/** A grid as walls. All but `resolution` and `origin` is in cells, along the grid's own axes. */
export interface TracedMap extends Pick<Grid, "resolution" | "origin"> {
  mask: OccupancyMask;
  rings: number[][];
  walls: WallTree;
}

export function* traceMap(grid: Grid, rule: GridRule): SlicedTask<TracedMap> {
  const { resolution, origin, width, height } = grid;
  const mask = yield* OccupancyMask.fromGrid(grid, rule);
  const tolerance = Math.min(TOLERANCE.cells, TOLERANCE.metres / resolution);
  const rings = yield* traceRings(mask, tolerance);
  if (rule.unknown === "forbidden" && rings.length === 0) {
    throw new InputError("it has no free space. If it is a keep-out mask, set `unknown: free`.");
  }
  const walls = yield* WallTree.fromRings(rings, Math.max(width, height));
  return { resolution, origin, mask, rings, walls };
}

export function getMapFigure({ rings, mask, resolution }: TracedMap, origin: Grid["origin"]): MapFigure {
  const corners = rings.map((ring) => toWorldCorners(ring, origin, resolution));
  return { kind: "map", rings: corners, isEnclosed: mask.isForbiddenAt({ x: -1, y: -1 }) };
}

/** Converts a flat array of columns and rows to corners in the world frame. */
export function toWorldCorners(
  cells: ArrayLike<number>,
  { x, y, yaw }: Grid["origin"],
  resolution: number,
): [number, number][] {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return toCorners(cells).map(([column, row]) => {
    const [gridX, gridY] = [resolution * column, resolution * row];
    return [x + cos * gridX - sin * gridY, y + sin * gridX + cos * gridY];
  });
}
