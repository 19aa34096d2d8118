import type { Model } from "../../model/Model.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { distanceBetween } from "./distances.ts";
import { type Clearance, Geometry } from "./Geometry.ts";

interface Cylinder {
  x: number;
  y: number;
  radius: number;
}

/** m that the robot may move before the cylinders that could be nearest are chosen anew. */
const LEEWAY = 0.2;

/** As `Geometry` gives it, but fast among hundreds of cylinders, as it is asked after every tick. */
export function gapTo(world: SafeSetSpec, model: Model): Clearance {
  const { footprint, heading, radius } = model;
  if (!footprint || heading === undefined || model.points.length > 0) return new Geometry(world).clearanceFor(model);
  const others = Object.entries(world).filter(([, { type }]) => type !== "cylinder");
  const fromOthers = new Geometry(Object.fromEntries(others)).clearanceFor(model);
  const cylinders = Object.values(world).flatMap((shape) =>
    shape.type === "cylinder" ? { x: shape.center[0], y: shape.center[1], radius: shape.radius + radius } : [],
  );
  const reach = Math.max(...footprint.map((x, i) => (i % 2 === 0 ? Math.hypot(x, footprint[i + 1]) : 0)));
  const position = new Float64Array(model.dimensions);
  const chosenAt = new Float64Array(model.dimensions).fill(Infinity);
  let near = cylinders;

  return (state) => {
    model.computePosition(state, position);
    if (distanceBetween(position, chosenAt) > LEEWAY) {
      chosenAt.set(position);
      near = nearlyNearest(cylinders, position, 2 * (reach + LEEWAY));
    }
    const [cos, sin] = [Math.cos(state[heading]), Math.sin(state[heading])];
    let least = fromOthers(state);
    for (const cylinder of near) {
      const x = cylinder.x - position[0];
      const y = cylinder.y - position[1];
      if (Math.sqrt(x * x + y * y) - reach - cylinder.radius > least) continue;
      least = Math.min(least, fromOutline(footprint, cos * x + sin * y, cos * y - sin * x) - cylinder.radius);
    }
    return Number.isNaN(least) ? -Infinity : least;
  };
}

/** Those that are at most `slack` farther than the nearest, nearest first. */
function nearlyNearest(cylinders: readonly Cylinder[], position: Float64Array, slack: number): Cylinder[] {
  const away = ({ x, y, radius }: Cylinder): number =>
    Math.sqrt((x - position[0]) ** 2 + (y - position[1]) ** 2) - radius;
  const least = cylinders.reduce((soFar, cylinder) => Math.min(soFar, away(cylinder)), Infinity);
  return cylinders.filter((cylinder) => !(away(cylinder) > least + slack)).sort((a, b) => away(a) - away(b));
}

/** Negative inside. */
function fromOutline(corners: Float64Array, x: number, y: number): number {
  let squared = Infinity;
  let isInside = false;
  for (let i = 0, j = corners.length - 2; i < corners.length; j = i, i += 2) {
    const [fromX, fromY] = [x - corners[j], y - corners[j + 1]];
    const [edgeX, edgeY] = [corners[i] - corners[j], corners[i + 1] - corners[j + 1]];
    const share = Math.min(1, Math.max(0, (fromX * edgeX + fromY * edgeY) / (edgeX * edgeX + edgeY * edgeY) || 0));
    squared = Math.min(squared, (fromX - share * edgeX) ** 2 + (fromY - share * edgeY) ** 2);
    if (corners[i + 1] > y !== corners[j + 1] > y && fromX < (fromY * edgeX) / edgeY) isInside = !isInside;
  }
  return isInside ? -Math.sqrt(squared) : Math.sqrt(squared);
}
