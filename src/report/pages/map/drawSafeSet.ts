import clipping, { type Polygon } from "polygon-clipping";
import type { Model } from "../../../model/Model.ts";
import type { Figure, RoundFigure } from "../../../safeSet/shapes/Shape.ts";
import { getFigure, type SafeSetSpec } from "../../../safeSet/specs.ts";
import { COLORS } from "../../colors.ts";
import { type Markup, svg } from "../html.ts";
import { CHARACTER_WIDTH, line, shorten } from "../plot/legend.ts";
import { label, pathData, pixel, type Plot, type Point } from "../plot/Plot.ts";
import { formulaOutline } from "./formulaOutline.ts";
import { type Area, cornersOf, footprint } from "./geometry.ts";

export interface View {
  plot: Plot;
  /** m. Where spheres, slanted faces and formulas are cut. */
  height: number;
  model: Model | undefined;
}

/** Pixels drawn beyond the axes, so that no shape seems to end there. */
const BLEED = 10;
const MAX_LABELS = 12;

/** Shades what is outside the safe set. `omitted` names the constraints that a view from above cannot show. */
export function drawSafeSet(safeSet: SafeSetSpec, view: View): { markup: Markup; omitted: string[] } {
  const shapes = Object.entries(safeSet).map(([name, entry]) => {
    const spec = getFigure(entry);
    return { name, spec, outside: outsideOf(spec, view) };
  });
  const paths = shapes.map(({ name, outside }) => outside && svg`<path d="${outside}"><title>${name}</title></path>`);
  const rounds = shapes.flatMap(({ name, spec }) => (spec.kind === "round" ? [{ name, spec }] : []));
  const members = shapes.flatMap(({ spec }) => (spec.kind === "union" ? Object.values(spec.members) : []));
  const faint = [
    ...members.map((member) => ringsData([footprint(member, canvasOf(view), view.height)], view)),
    ...rounds.flatMap(({ spec }) => (radiusAt(spec, view) < spec.radius ? [circleData(spec, spec.radius, view)] : [])),
  ];
  // The fills cover every edge but where it borders on safe ground, which leaves the outline of the safe set.
  const markup = svg`<g fill="none" stroke="${COLORS.muted}" stroke-width="3.5">${paths}</g>
<g fill="${COLORS.forbidden}" fill-rule="evenodd">${paths}</g>
${faint.length > 0 && line(faint.join(""), { color: COLORS.grey, width: 0.8, opacity: 0.6, dashed: true })}
${rounds.length <= MAX_LABELS && rounds.map(({ name, spec }) => nameTag(name, spec, view))}`;
  return { markup, omitted: shapes.filter(({ outside }) => outside === undefined).map(({ name }) => name) };
}

/** The `d` of a path whose even-odd inside is what the constraint forbids. */
function outsideOf(constraint: Figure, view: View): string | undefined {
  const canvas = canvasOf(view);
  const allBut = (data: string) => ringsData([cornersOf(canvas)], view) + data;
  switch (constraint.kind) {
    case "round":
      return circleData(constraint, radiusAt(constraint, view), view);
    case "formula": {
      const rings = view.model && formulaOutline(view.model, constraint.formula, canvas, view.height);
      return rings && ringsData(rings, view);
    }
    case "union": {
      const members = Object.values(constraint.members).map((member) => footprint(member, canvas, view.height));
      return allBut(closed(merged(members.map((ring) => ring.map((point) => view.plot.toPixels(point))))));
    }
    case "map": {
      const edges = ringsData(constraint.rings, view);
      return constraint.isEnclosed ? allBut(edges) : edges;
    }
    case "convex":
      return allBut(ringsData([footprint(constraint, canvas, view.height)], view));
  }
}

function merged(rings: readonly Point[][]): Point[][] {
  // On a grid that doubles hold exactly, shared edges stay shared.
  const snap = (value: number) => Math.round(8 * value) / 8;
  const polygons = rings
    .filter((ring) => ring.length > 2)
    .map((ring): Polygon => [ring.map(([x, y]) => [snap(x), snap(y)])]);
  return polygons.length > 0 ? clipping.union(polygons).flat() : [];
}

function canvasOf({ plot: { x, y, width, height } }: View): Area {
  return { x: [x.invert(-BLEED), x.invert(width + BLEED)], y: [y.invert(height + BLEED), y.invert(-BLEED)] };
}

function radiusAt({ type, center, radius }: RoundFigure, { height }: View): number {
  const above = type === "sphere" && center.length === 3 ? center[2] - height : 0;
  return Math.sqrt(Math.max(0, radius ** 2 - above ** 2));
}

function circleData({ center }: RoundFigure, radius: number, { plot }: View): string {
  const [x, y] = plot.toPixels([center[0], center.at(1) ?? 0]);
  const r = pixel(plot.x(radius) - plot.x(0));
  return r > 0 ? `M${pixel(x - r)} ${pixel(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z` : "";
}

function ringsData(rings: readonly Point[][], { plot }: View): string {
  return closed(rings.map((ring) => ring.map((point) => plot.toPixels(point))));
}

function closed(rings: readonly Point[][]): string {
  return rings.map((ring) => (ring.length > 2 ? `${pathData(ring)}Z` : "")).join("");
}

function nameTag(name: string, { center, radius }: RoundFigure, { plot }: View): Markup {
  const [x, y] = plot.toPixels([center[0], center.at(1) ?? 0]);
  const r = plot.x(radius) - plot.x(0);
  const text = shorten(name, 32);
  return label(text, [x, CHARACTER_WIDTH * text.length < 1.8 * r ? y + 4 : y + r + 15], { anchor: "middle" });
}
