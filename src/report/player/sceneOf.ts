import clipping, { type Polygon } from "polygon-clipping";
import type { Model } from "../../model/Model.ts";
import type { ConvexFigure, Figure as Source } from "../../safeSet/shapes/Shape.ts";
import { getFigure, type SafeSetSpec } from "../../safeSet/specs.ts";
import { formulaOutline } from "../pages/map/formulaOutline.ts";
import { type Area, footprint } from "../pages/map/geometry.ts";
import { type Point, rangeOf } from "../pages/plot/Plot.ts";
import type { Face, Figure, Scene, Take } from "./format.ts";
import { rounded } from "./rounded.ts";

/** m round the places visited, within which a formula is traced. */
const TRACED = 6;
/** m. Where a union's open members are cut off. */
const FAR = 1e4;

export interface SceneParts {
  model: Model;
  /** A map is drawn if it has its figure: see `withMapFigures`. */
  safeSet: SafeSetSpec;
  world?: SafeSetSpec;
  goal?: Scene["goal"];
  /** A formula is traced round where these went, and otherwise round the model's initial position. */
  robots?: readonly Take[];
}

interface Cut {
  model: Model;
  area: Area;
  height: number;
}

export function sceneOf({ model, safeSet, world = {}, goal, robots = [] }: SceneParts): Scene {
  const cut = cutFor(model, robots);
  const shapesOf = (specs: SafeSetSpec) =>
    Object.entries(specs).flatMap(([name, spec]) => {
      const figure = drawable(getFigure(spec), cut);
      return figure ? [{ name, ...figure }] : [];
    });
  const drawn = shapesOf(safeSet);
  const names = new Set(drawn.map(({ name }) => name));
  const finite = (value: number) => (Number.isFinite(value) ? value : undefined);
  return {
    dimensions: model.dimensions,
    safeSet: drawn,
    world: shapesOf(world),
    undrawn: Object.keys(safeSet).filter((name) => !names.has(name)),
    radius: model.radius,
    footprint: model.footprint && [...model.footprint],
    inputs: model.inputNames.map((name, i) => ({
      name,
      min: finite(model.inputMin[i]),
      max: finite(model.inputMax[i]),
    })),
    isInMetres: Object.values(safeSet).every(({ type }) => type !== "formula"),
    goal: goal && { position: goal.position, radius: goal.radius },
  };
}

/** For a robot whose parameter file is not at hand. */
export function bareScene(dimensions: number, inputNames: readonly string[]): Scene {
  const inputs = inputNames.map((name) => ({ name }));
  return { dimensions, safeSet: [], world: [], undrawn: [], radius: 0, inputs, isInMetres: true };
}

function cutFor(model: Model, robots: readonly Take[]): Cut {
  const start = new Float64Array(3);
  model.computePosition(model.initialState, start);
  const places = robots.flatMap(({ frames }) => frames.flatMap(({ belief }) => (belief ? [belief.position] : [])));
  const [x, y, z] = [0, 1, 2].map(
    (axis) => rangeOf(places.map((place) => place[axis])) ?? ([start[axis], start[axis]] as const),
  );
  const area: Area = { x: [x[0] - TRACED, x[1] + TRACED], y: [y[0] - TRACED, y[1] + TRACED] };
  return { model, area, height: (z[0] + z[1]) / 2 };
}

function drawable(figure: Source, { model, area, height }: Cut): Figure | undefined {
  switch (figure.kind) {
    case "convex":
      return { kind: "convex", faces: facesOf(figure) };
    case "round":
      return { kind: figure.type, center: [...figure.center], radius: figure.radius };
    case "map":
      return ringsOf(figure.rings, figure.isEnclosed);
    case "formula": {
      const rings = model.dimensions > 0 ? formulaOutline(model, figure.formula, area, height) : undefined;
      return rings && ringsOf(rings, false);
    }
    case "union":
      return merged(Object.values(figure.members), height);
  }
}

function facesOf({ faces }: ConvexFigure): Face[] {
  return faces.map(({ name, normal, offset }) => {
    const length = Math.hypot(...normal);
    return { name, normal: [0, 1, 2].map((axis) => (normal.at(axis) ?? 0) / length), offset: offset / length };
  });
}

function ringsOf(rings: readonly (readonly Point[])[], isEnclosed: boolean): Figure & { kind: "rings" } {
  return { kind: "rings", rings: rings.map((ring) => ring.flat().map(rounded)), isEnclosed };
}

function merged(members: readonly ConvexFigure[], height: number): Figure {
  // On a grid that doubles hold exactly, shared edges stay shared.
  const snap = (value: number) => Math.round(1024 * value) / 1024;
  const polygons = members
    .map((member) => footprint(member, { x: [-FAR, FAR], y: [-FAR, FAR] }, height))
    .filter((ring) => ring.length > 2)
    .map((ring): Polygon => [ring.map(([x, y]) => [snap(x), snap(y)])]);
  const levels = members.flatMap(facesOf).filter(({ normal }) => Math.abs(normal[2]) === 1);
  const heights = rangeOf(levels.map(({ normal, offset }) => offset * normal[2]));
  const figure = ringsOf(polygons.length > 0 ? clipping.union(polygons).flat() : [], true);
  return heights && heights[0] < heights[1] ? { ...figure, heights: [...heights] } : figure;
}
