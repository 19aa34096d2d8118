import { times, toVector, type Vector3 } from "../../geometry/vectors.ts";
import type { Model } from "../../model/Model.ts";
import type { ConvexFigure, Figure, MapFigure, RoundFigure } from "../../safeSet/shapes/Shape.ts";
import { getFigure, type SafeSetSpec } from "../../safeSet/specs.ts";
import { formulaOutline } from "../pages/map/formulaOutline.ts";
import { lines, type Marker, solid } from "./Marker.ts";
import { type Plane, polytopeEdges, REACH } from "./polytopeEdges.ts";

/** m. A cylinder is endless; this much of it is drawn, about the robot's height or up from the floor. */
const PILLAR = { flying: 4, onFloor: 0.4 };
/** m. A formula's outline is traced anew once the robot has moved this far sideways, or up. */
const RETRACE = { sideways: 2, up: 0.1 };

/** What one drawing is of. */
interface View {
  layer: "safe_set" | "margin";
  robot: Vector3;
  /** How far the constraint of this name is moved into the safe set, m. */
  inset: (name: string) => number;
}

/** Draws the edge of a safe set, and inside it the margin that the robot's body is kept behind. */
export class SafeSetMarkers {
  readonly #model: Model;
  readonly #outlines = new Map<string, { place: string; points: Vector3[] }>();

  constructor(model: Model) {
    this.#model = model;
  }

  edges(safeSet: SafeSetSpec, robot: Vector3): Marker[] {
    return this.#draw(safeSet, { layer: "safe_set", robot, inset: () => 0 });
  }

  /** `margins` are by the constraints' names, as the filter gives them. Of the body's points, the widest is drawn. */
  margins(safeSet: SafeSetSpec, robot: Vector3, margins: readonly { name: string; margin: number }[]): Marker[] {
    const byName = new Map(margins.map(({ name, margin }) => [name, Number.isFinite(margin) ? margin : 0]));
    const endings = ["", ...this.#model.points.map(({ name }) => `.${name}`)];
    const inset = (name: string) => Math.max(...endings.map((ending) => byName.get(name + ending) ?? 0));
    return this.#draw(safeSet, { layer: "margin", robot, inset });
  }

  #draw(safeSet: SafeSetSpec, view: View): Marker[] {
    return Object.entries(safeSet).flatMap(([name, spec]) => this.#constraint(name, getFigure(spec), view));
  }

  #constraint(name: string, figure: Figure, view: View): Marker[] {
    const outline = (points: Vector3[]) => (points.length > 0 ? [lines(view.layer, "lineList", points)] : []);
    switch (figure.kind) {
      case "union":
        return Object.entries(figure.members).flatMap(([member, of]) =>
          this.#constraint(`${name}.${member}`, of, view),
        );
      case "round":
        return [this.#round(figure, view.inset(name), view)];
      case "formula":
        // Its margin is in the formula's own unit, and no distance.
        return outline(view.layer === "safe_set" ? this.#traced(figure.formula, view.robot) : []);
      case "map":
        // Each of its walls has a margin of its own.
        return outline(view.layer === "safe_set" ? wallsNear(figure, view.robot) : []);
      case "convex":
        return outline(polytopeEdges(planesOf(name, figure, view), this.#model.dimensions, view.robot));
    }
  }

  #round({ type, center, radius }: RoundFigure, inset: number, { layer, robot }: View): Marker {
    const { dimensions } = this.#model;
    const [x, y, z] = center.slice(0, dimensions);
    const width = 2 * (radius + inset);
    const opacity = layer === "safe_set" ? 0.9 : 0.3;
    if (dimensions === 3 && type === "sphere") {
      return solid(layer, { type, center: { x, y, z }, size: [width, width, width], opacity });
    }
    const height = dimensions === 3 ? PILLAR.flying : layer === "safe_set" ? PILLAR.onFloor : 0;
    const middle = toVector([x, y, dimensions === 3 ? Math.round(robot.z) : height / 2]);
    return solid(layer, { type: "cylinder", center: middle, size: [width, width, height], opacity });
  }

  #traced(formula: string, robot: Vector3): Vector3[] {
    const snap = (value: number, grid: number) => grid * Math.round(value / grid);
    const [x, y, z] = [snap(robot.x, RETRACE.sideways), snap(robot.y, RETRACE.sideways), snap(robot.z, RETRACE.up)];
    const place = [x, y, z].join();
    const known = this.#outlines.get(formula);
    if (known?.place === place) return known.points;
    const rings =
      formulaOutline(this.#model, formula, { x: [x - REACH, x + REACH], y: [y - REACH, y + REACH] }, z) ?? [];
    // A ring that leaves the traced square is closed along its border, which is no edge of the safe set.
    const isInside = ([a, b]: readonly number[]) => Math.max(Math.abs(a - x), Math.abs(b - y)) < 0.99 * REACH;
    const pieces = rings.flatMap((ring) => ring.slice(1).map((end, i) => [ring[i], end]));
    const points = pieces
      .filter((ends) => ends.every(isInside))
      .flatMap((ends) => ends.map(([a, b]) => ({ x: a, y: b, z })));
    this.#outlines.set(formula, { place, points });
    return points;
  }
}

function wallsNear({ rings }: MapFigure, robot: Vector3): Vector3[] {
  const points: Vector3[] = [];
  const isInView = (a: number, b: number, at: number) => Math.min(a, b) < at + REACH && Math.max(a, b) > at - REACH;
  for (const ring of rings) {
    ring.forEach(([x, y], i) => {
      const [toX, toY] = ring[(i + 1) % ring.length];
      if (!isInView(x, toX, robot.x) || !isInView(y, toY, robot.y)) return;
      points.push({ x, y, z: robot.z }, { x: toX, y: toY, z: robot.z });
    });
  }
  return points;
}

function planesOf(entry: string, { faces }: ConvexFigure, { inset }: View): Plane[] {
  return faces.map(({ name, normal, offset }) => {
    const length = Math.hypot(...normal);
    const moved = offset / length - inset(name === "" ? entry : `${entry}.${name}`);
    return { normal: times(toVector(normal), 1 / length), offset: moved };
  });
}
