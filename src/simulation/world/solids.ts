import type { ConstraintSpec } from "../../safeSet/specs.ts";
import type { Body } from "./Body.ts";
import { cornersOfPolygon, type Distance, distanceTo } from "./distances.ts";
import { type TrueMap, trueMapOf } from "./TrueMap.ts";

/**
 * m from a body to something that it must keep off; negative if they overlap. Nothing at `enough` or beyond matters, so
 * whatever is that far from the position, less `body.reach`, may be passed over.
 */
export type Solid = (body: Body, enough: number) => number;

/** m. Where no formula gives a footprint's distance, its outline is tried at points this far apart. */
const SPACING = 0.005;

export function solidOf(shape: Exclude<ConstraintSpec, { type: "formula" }>): Solid {
  if (shape.type === "map") return solidOfMap(trueMapOf(shape));
  if (shape.type === "polygon") {
    const corners = cornersOfPolygon(shape);
    return (body) => body.distanceToPolygon(corners, shape.stay === "inside");
  }
  const distance = distanceTo(shape);
  const ofFootprint = (body: Body): number => {
    if (shape.type === "sphere" || shape.type === "cylinder") {
      return body.distanceToPoint(shape.center[0], shape.center[1]) - shape.radius;
    }
    return leastOnOutline(body, distance, shape.type === "union" ? SPACING : Infinity);
  };
  return (body, enough) => {
    const fromPosition = distance(body.position);
    return body.isPoint || fromPosition - body.reach >= enough ? fromPosition : ofFootprint(body);
  };
}

function solidOfMap(map: TrueMap): Solid {
  return ({ isPoint, corners }) => (isPoint ? map.distance(corners[0], corners[1]) : map.clearance(corners));
}

const point = new Float64Array(2);

/** At each corner, and at most `spacing` apart between them. */
export function leastOnOutline({ corners }: Body, distance: Distance, spacing = SPACING): number {
  let least = Infinity;
  for (let to = 0, from = corners.length - 2; to < corners.length; from = to, to += 2) {
    const wayX = corners[to] - corners[from];
    const wayY = corners[to + 1] - corners[from + 1];
    const count = Math.max(1, Math.ceil(Math.hypot(wayX, wayY) / spacing));
    for (let i = 0; i < count; i++) {
      point[0] = corners[from] + (wayX * i) / count;
      point[1] = corners[from + 1] + (wayY * i) / count;
      least = Math.min(least, distance(point));
    }
  }
  return least;
}
