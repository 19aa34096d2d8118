// Plain arithmetic that shares no code with the filter's constraints, so that a fault in either shows as a mismatch.

import type { Plane, RoundFigure } from "../../safeSet/shapes/Shape.ts";
import type { ConstraintSpec } from "../../safeSet/specs.ts";

/** m from a point to the edge of a shape; negative on its wrong side. Beyond a corner, the farther face counts. */
export type Distance = (point: Float64Array) => number;

export function distanceTo(shape: Exclude<ConstraintSpec, { type: "formula" | "map" | "polygon" }>): Distance {
  switch (shape.type) {
    case "half_space":
      return withinFace(shape);
    case "polytope":
      return leastOf(Object.values(shape.faces).map(withinFace));
    case "box":
      return withinBox(shape.min, shape.max);
    case "union":
      return greatestOf(Object.values(shape.members).map(distanceTo));
    case "sphere":
      return outsideRound(shape, 3);
    case "cylinder":
      return outsideRound(shape, 2);
  }
}

/** x and y of each, as they were written. */
export function cornersOfPolygon({ points }: Extract<ConstraintSpec, { type: "polygon" }>): Float64Array {
  return Float64Array.from(
    typeof points === "string" ? points.replaceAll(/[[\]]/g, "").split(",").map(Number) : points,
  );
}

function leastOf(distances: readonly Distance[]): Distance {
  return (point) => {
    let least = Infinity;
    for (let i = 0; i < distances.length; i++) least = Math.min(least, distances[i](point));
    return least;
  };
}

function greatestOf(distances: readonly Distance[]): Distance {
  return (point) => {
    let greatest = -Infinity;
    for (let i = 0; i < distances.length; i++) greatest = Math.max(greatest, distances[i](point));
    return greatest;
  };
}

/** On as many of the first `axes` as both points have. */
export function distanceBetween(one: ArrayLike<number>, other: ArrayLike<number>, axes = Infinity): number {
  const shared = Math.min(axes, one.length, other.length);
  let squared = 0;
  for (let axis = 0; axis < shared; axis++) squared += (one[axis] - other[axis]) ** 2;
  return Math.sqrt(squared);
}

function withinFace({ normal, offset }: Plane): Distance {
  const length = Math.hypot(...normal);
  return (point) => {
    let along = 0;
    for (let axis = 0; axis < point.length; axis++) along += normal[axis] * point[axis];
    return (offset - along) / length;
  };
}

function withinBox(min: readonly number[], max: readonly number[]): Distance {
  return (point) => {
    let least = Infinity;
    for (let axis = 0; axis < point.length; axis++) {
      least = Math.min(least, point[axis] - min[axis], max[axis] - point[axis]);
    }
    return least;
  };
}

function outsideRound({ center, radius }: Pick<RoundFigure, "center" | "radius">, axes: number): Distance {
  const middle = Float64Array.from(center);
  return (point) => distanceBetween(point, middle, axes) - radius;
}
