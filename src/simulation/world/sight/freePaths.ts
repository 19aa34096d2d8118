// Plain arithmetic that shares no code with the filter, so that a fault in either shows as a mismatch.

import type { Plane } from "../../../safeSet/shapes/Shape.ts";
import type { ConstraintSpec } from "../../../safeSet/specs.ts";
import { cornersOfPolygon } from "../distances.ts";
import { type TrueMap, trueMapOf } from "../TrueMap.ts";

/**
 * m that a ray travels before it is on a shape's wrong side: 0 if it starts there. Past `reach`, it may say Infinity.
 * Both vectors have three coordinates.
 */
export type FreePath = (origin: Float64Array, direction: Float64Array, reach: number) => number;

/** m. A ray goes this far past the end of one member of a union, to see whether it is in another. */
const SEAM = 1e-9;

export function freePathIn(shape: Exclude<ConstraintSpec, { type: "formula" | "sphere" | "cylinder" }>): FreePath {
  switch (shape.type) {
    case "half_space":
      return withinFaces([shape]);
    case "polytope":
      return withinFaces(Object.values(shape.faces));
    case "box":
      return withinFaces(facesOfBox(shape.min, shape.max));
    case "polygon":
      return besidePolygon(cornersOfPolygon(shape), shape.stay === "inside");
    case "map":
      return withinMap(trueMapOf(shape, "simulation.world"));
    case "union":
      return withinAny(Object.values(shape.members).map(freePathIn));
  }
}

/** A map's walls are upright and endless. */
function withinMap(map: TrueMap): FreePath {
  return (origin, direction, reach) => {
    const level = Math.hypot(direction[0], direction[1]);
    return level > 0
      ? map.cast(origin[0], origin[1], direction[0] / level, direction[1] / level, reach * level) / level
      : Infinity;
  };
}

/** A ray that starts inside a polygon meets an odd number of its edges. */
function besidePolygon(corners: Float64Array, isFreeInside: boolean): FreePath {
  return (origin, direction) => {
    let nearest = Infinity;
    let isInside = false;
    for (let to = 0, from = corners.length - 2; to < corners.length; from = to, to += 2) {
      const x = corners[from] - origin[0];
      const y = corners[from + 1] - origin[1];
      const toX = corners[to] - origin[0];
      const toY = corners[to + 1] - origin[1];
      const left = direction[0] * y - direction[1] * x;
      const toLeft = direction[0] * toY - direction[1] * toX;
      const length = (x * toY - y * toX) / (toLeft - left);
      if (left > 0 === toLeft > 0 || length < 0) continue;
      nearest = Math.min(nearest, length);
      isInside = !isInside;
    }
    const isUpright = direction[0] === 0 && direction[1] === 0;
    return isUpright || isInside === isFreeInside ? nearest : 0;
  };
}

function facesOfBox(min: readonly number[], max: readonly number[]): Plane[] {
  const along = (axis: number, sign: number): number[] => min.map((_, i) => (i === axis ? sign : 0));
  return min.flatMap((_, axis) => [
    { normal: along(axis, -1), offset: -min[axis] },
    { normal: along(axis, 1), offset: max[axis] },
  ]);
}

function withinFaces(faces: readonly Plane[]): FreePath {
  const rows = Float64Array.from(
    faces.flatMap(({ normal, offset }) => [normal[0], normal.at(1) ?? 0, normal.at(2) ?? 0, offset]),
  );
  return (origin, direction) => {
    let length = Infinity;
    for (let i = 0; i < rows.length; i += 4) {
      const room = rows[i + 3] - rows[i] * origin[0] - rows[i + 1] * origin[1] - rows[i + 2] * origin[2];
      if (room < 0) return 0;
      const closing = rows[i] * direction[0] + rows[i + 1] * direction[1] + rows[i + 2] * direction[2];
      if (closing > 0) length = Math.min(length, room / closing);
    }
    return length;
  };
}

function withinAny(members: readonly FreePath[]): FreePath {
  const point = new Float64Array(3);
  return (origin, direction, reach) => {
    for (let length = 0; length <= reach;) {
      for (let axis = 0; axis < 3; axis++) point[axis] = origin[axis] + length * direction[axis];
      let farthest = 0;
      for (const member of members) farthest = Math.max(farthest, member(point, direction, reach - length));
      if (farthest === 0) return length;
      length += farthest + SEAM;
    }
    return Infinity;
  };
}
