import { cross, dot, plus, times, toArray, toVector, type Vector3 } from "../../geometry/vectors.ts";
import { box } from "../../safeSet/shapes/box.ts";
import { footprint } from "../pages/map/geometry.ts";

/** normal·p ≤ offset, with a normal of unit length. */
export interface Plane {
  normal: Vector3;
  offset: number;
}

/** m. A corner beyond this shows that the shape is open. */
const FAR = 1e5;
/** m. How far from the robot an open shape is drawn. */
export const REACH = 5;
/** m. Half the width that is given to a robot on a line. */
const TRACK = 0.25;
const PARALLEL = 1e-9;

/** The edges of a convex shape, as pairs of points; none if it is empty. In one or two dimensions they lie at z = 0. */
export function polytopeEdges(planes: readonly Plane[], dimensions: number, robot: Vector3): Vector3[] {
  const within = (reach: number): Vector3[] => {
    const min = toArray(robot).map((at, axis) => (axis < dimensions ? at - reach : [0, -TRACK, 0][axis]));
    const max = toArray(robot).map((at, axis) => (axis < dimensions ? at + reach : [0, TRACK, 1][axis]));
    const frame = box.createFigure({ type: "box", min, max }).faces.map(({ normal, offset }) => ({
      normal: toVector(normal),
      offset,
    }));
    const all = [...planes, ...frame];
    return planes.flatMap((plane) => {
      const corners = cornersOn(plane, all);
      const edges = corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]]);
      return edges.filter((ends) => dimensions === 3 || ends.every(({ z }) => z < 0.5)).flat();
    });
  };
  const whole = within(FAR);
  const isOpen = whole.some((point) => Math.sqrt(dot(point, point)) > FAR / 2);
  return isOpen ? within(REACH) : whole;
}

/** The polygon that the other planes leave of one. */
function cornersOn(plane: Plane, planes: readonly Plane[]): Vector3[] {
  const { normal } = plane;
  const origin = times(normal, plane.offset);
  const across = cross(normal, toVector(Math.abs(normal.z) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  const u = times(across, 1 / Math.sqrt(dot(across, across)));
  const v = cross(normal, u);
  const cuts = planes
    .filter((other) => other !== plane)
    .map((other) => ({
      normal: [dot(other.normal, u), dot(other.normal, v)],
      offset: other.offset - dot(other.normal, origin),
    }));
  const isParallel = (cut: (typeof cuts)[number]) => Math.hypot(...cut.normal) < PARALLEL;
  if (cuts.some((cut) => isParallel(cut) && cut.offset < -PARALLEL)) return [];
  const faces = cuts.filter((cut) => !isParallel(cut));
  const sheet = { x: [-4 * FAR, 4 * FAR], y: [-4 * FAR, 4 * FAR] } as const;
  return footprint({ faces }, sheet, 0).map(([a, b]) => plus(origin, plus(times(u, a), times(v, b))));
}
