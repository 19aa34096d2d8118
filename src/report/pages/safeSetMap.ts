import { Model } from "../../model/Model.ts";
import type { ModelSpec } from "../../model/specs.ts";
import type { Seen } from "../../perception/Memory.ts";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { colorOf, COLORS } from "../colors.ts";
import { inGroupsOf } from "../inGroupsOf.ts";
import { type Markup, svg } from "./html.ts";
import { areaToShow } from "./map/areaToShow.ts";
import { drawSafeSet } from "./map/drawSafeSet.ts";
import { drawFootprints, drawPlans, drawPoints, drawSeenSpace, type Moment } from "./map/drawSurroundings.ts";
import { ellipseOf } from "./map/geometry.ts";
import { type LegendEntry, line, marker, shorten, type Stroke } from "./plot/legend.ts";
import { FULL_WIDTH, label, MARGIN, pathData, pixel, Plot, type Point, type Range, rangeOf } from "./plot/Plot.ts";

/** m from the paths, within which remembered points are brought into view. */
const NEAR = 2.5;

/** One to three coordinates, m. */
type Position = readonly number[];

export interface MapPath extends Partial<Stroke> {
  /** Paths with one label share a key. */
  label: string;
  /** NaN leaves a gap. */
  points: readonly Position[];
}

export interface MapMark {
  label: string;
  position: Position;
  shape?: "dot" | "cross";
  color?: string;
  /** m. Draws a circle round it. */
  radius?: number;
}

export interface MapOptions {
  safeSet: SafeSetSpec;
  /** The solid things of a simulation, which are shaded as what is outside the safe set is. */
  world?: SafeSetSpec;
  /** Needed to draw formula constraints and the footprint. */
  model?: ModelSpec;
  seen?: Seen;
  /** Where to draw the footprint, if the model has one. */
  moments?: readonly Moment[];
  /** The steps whose plans to draw. */
  plans?: readonly Pick<StepSnapshot, "plan" | "position">[];
  paths?: readonly MapPath[];
  /** Beliefs about the position, each drawn as its 95 % ellipse. */
  ellipses?: readonly { mean: Position; covariance: readonly (readonly number[])[]; color?: string }[];
  marks?: readonly MapMark[];
  /** The places to keep in view, so that several maps can share a scale. Default: all of the paths. */
  frame?: readonly Position[];
  /** Drawn above the map, for a picture that stands alone. */
  heading?: string;
  /** Pixels. The height follows from the area shown. */
  width?: number;
  maxHeight?: number;
}

/** The safe set from above, to scale. Spheres, slanted faces and formulas are cut at the paths' median height. */
export function safeSetMap(options: MapOptions): Markup {
  const { safeSet, world = {}, seen, ellipses = [] } = options;
  const marks = (options.marks ?? []).filter(({ position }) => position.every(Number.isFinite));
  const paths = (options.paths ?? []).map((path, i) => ({ ...path, color: path.color ?? colorOf(i) }));
  const visited = options.frame ?? paths.flatMap((path) => path.points);
  const height = heightOf(visited, safeSet);
  const marked = marks.flatMap(({ position: [x, y = 0], radius = 0 }) => [-radius, radius].map((r) => [x + r, y + r]));
  const inView = [...visited, ...marked, ...pointsNear(visited, seen)].map(flat);
  const plot = plotFor(areaToShow({ ...world, ...safeSet }, inView, height), options);
  const pixelsOf = (position: Position) => plot.toPixels(flat(position));
  const length = (metres: number) => Math.max(0.5, pixel(plot.x(metres) - plot.x(0)));
  const placeAt = (position: Position) => `translate(${pixelsOf(position).map(pixel).join(" ")})`;

  const hasFormula = Object.values(safeSet).some(({ type }) => type === "formula");
  const model = hasFormula && options.model ? new Model(options.model) : undefined;
  const { markup, omitted } = drawSafeSet(safeSet, { plot, height, model });
  const ovals = ellipses.map(({ mean, covariance, color = COLORS.blue }) => {
    const { long, short, angle } = ellipseOf(covariance);
    if (!Number.isFinite(long + mean[0] + flat(mean)[1])) return undefined;
    return svg`<ellipse transform="${placeAt(mean)} rotate(${pixel((-180 * angle) / Math.PI)})" rx="${length(long)}"
ry="${length(short)}" fill="${color}" stroke="${color}"/>`;
  });
  const seenSpace = drawSeenSpace(seen, plot);
  const overlays = [
    drawPoints(seen, plot),
    drawFootprints(options.model, options.moments ?? [], plot),
    drawPlans(options.plans ?? [], plot),
  ];
  const content = [
    seenSpace.markup,
    options.world && drawSafeSet(world, { plot, height, model }).markup,
    markup,
    plot.grid(),
    overlays.map((layer) => layer.markup),
    // Tinted as one group, so that overlapping ellipses do not darken into a blot.
    svg`<g opacity="0.08">${ovals}</g><g fill-opacity="0" stroke-opacity="0.6">${ovals}</g>`,
    paths.map((path) => line(pathData(pixelApart(path.points.map(pixelsOf))), path)),
    marks.map(({ position, shape = "dot", color = COLORS.ink, radius = 0 }) => {
      const circle = svg`<circle r="${length(radius)}" fill="${color}" fill-opacity="0.12" stroke="${color}"/>`;
      return svg`<g transform="${placeAt(position)}">${radius > 0 && circle}${marker(shape, color)}</g>`;
    }),
    omitted.length > 0 && label(shorten(`Not drawn: ${omitted.join(", ")}`, 64), [8, 17], { anchor: "start" }),
  ];
  const entries: LegendEntry[] = [
    ...paths,
    ...ellipses
      .slice(0, 1)
      .map(({ color = COLORS.blue }) => ({ label: "95 % ellipse", symbol: "ellipse" as const, color })),
    ...marks.map(({ label, shape = "dot", color = COLORS.ink }) => ({ label, symbol: shape, color })),
    ...[...overlays, seenSpace].flatMap((layer) => layer.entries),
    ...shadeEntries(options),
  ];
  return plot.draw(content, entries, options.heading);
}

/** The same map as the text of an SVG file. */
export function safeSetMapFile(options: MapOptions): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${safeSetMap({ width: 720, ...options }).toString()}\n`;
}

function shadeEntries({ safeSet, world = {} }: MapOptions): LegendEntry[] {
  const meanings = Object.entries({ solid: world, "outside the safe set": safeSet })
    .filter(([, shapes]) => Object.keys(shapes).length > 0)
    .map(([meaning]) => meaning);
  return meanings.length > 0 ? [{ label: meanings.join(", or "), symbol: "area", color: COLORS.forbidden }] : [];
}

/** A lidar reaches so far that all of its points would shrink the path to a speck. */
function pointsNear(visited: readonly Position[], seen: Seen | undefined): Position[] {
  const ranges = [0, 1].map((axis) => rangeOf(visited.map((position) => position[axis])));
  return inGroupsOf(3, seen?.points ?? []).filter((point) =>
    ranges.every((range, axis) => range && point[axis] > range[0] - NEAR && point[axis] < range[1] + NEAR),
  );
}

/** One scale for both axes: the area grows to fill the picture. */
function plotFor({ x, y }: { x: Range; y: Range }, { width: outer = FULL_WIDTH, maxHeight = 600 }: MapOptions): Plot {
  const [across, along] = [x[1] - x[0], y[1] - y[0]];
  const widest = outer - MARGIN.left - MARGIN.right;
  const scale = Math.min(widest / across, maxHeight / along);
  const width = Math.round(Math.min(widest, Math.max(scale * across, 680)));
  const height = Math.round(Math.max(scale * along, 160));
  const spanning = ([low, high]: Range, pixels: number): Range => [
    (low + high - pixels / scale) / 2,
    (low + high + pixels / scale) / 2,
  ];
  return new Plot({
    description: "Paths over the safe set, from above",
    width,
    height,
    x: { label: "x, m", range: spanning(x, width) },
    y: { label: "y, m", range: spanning(y, height) },
  });
}

function heightOf(visited: readonly Position[], safeSet: SafeSetSpec): number {
  const flown = visited.map((position) => position[2]).filter(Number.isFinite);
  if (flown.length > 0) return flown.sort((a, b) => a - b)[flown.length >> 1];
  const shapes = Object.values(safeSet).flatMap((shape) =>
    shape.type === "box" ? [shape.min[2], shape.max[2]] : shape.type === "sphere" ? [shape.center[2]] : [],
  );
  const [low, high] = rangeOf(shapes) ?? [0, 0];
  return (low + high) / 2;
}

function flat([x, y = 0]: Position): Point {
  return [x, y];
}

/** Without the points that lie within a pixel of the last one kept. */
function pixelApart(points: readonly Point[]): Point[] {
  let last: Point = [NaN, NaN];
  return points.filter((point, i) => {
    if (Math.hypot(point[0] - last[0], point[1] - last[1]) < 1 && i < points.length - 1) return false;
    last = point;
    return true;
  });
}
