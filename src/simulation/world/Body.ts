import type { Model } from "../../model/Model.ts";

/** Where a robot truly is: a point, or a footprint about it. Distances are from that, before `model.radius` pads it. */
export class Body {
  readonly position: Float64Array;
  /** x and y of each corner in the world; for a point, of itself. */
  readonly corners: Float64Array;
  /** m. No part is farther from the position. */
  readonly reach: number;
  readonly #footprint: Float64Array;

  constructor(dimensions: number, footprint: Float64Array = new Float64Array(2)) {
    this.position = new Float64Array(dimensions);
    this.#footprint = footprint;
    this.corners = footprint.slice();
    this.reach = footprint.reduce((most, x, i) => (i % 2 ? most : Math.max(most, Math.hypot(x, footprint[i + 1]))), 0);
  }

  get isPoint(): boolean {
    return this.corners.length === 2;
  }

  /** `part` is the model itself, or one of its further points. */
  place(part: Pick<Model, "computePosition">, state: Float64Array, heading = 0): this {
    const { position, corners } = this;
    const footprint = this.#footprint;
    part.computePosition(state, position);
    const [cos, sin] = this.isPoint ? [1, 0] : [Math.cos(heading), Math.sin(heading)];
    for (let i = 0; i < corners.length; i += 2) {
      corners[i] = position[0] + cos * footprint[i] - sin * footprint[i + 1];
      corners[i + 1] = (position.length > 1 ? position[1] : 0) + sin * footprint[i] + cos * footprint[i + 1];
    }
    return this;
  }

  /** Negative inside the footprint. */
  distanceToPoint(x: number, y: number): number {
    return signedDistance(this.corners, x, y);
  }

  /**
   * To a polygon, given as x and y of each corner, such as a map's cell. If they overlap it is negative: by the depth of
   * the deepest corner of either, and at least by a hair. With `isHole` all that is outside the polygon is solid.
   */
  distanceToPolygon(polygon: ArrayLike<number>, isHole = false): number {
    const { corners } = this;
    let least = Infinity;
    for (let i = 0; i < corners.length; i += 2) {
      least = Math.min(least, (isHole ? -1 : 1) * signedDistance(polygon, corners[i], corners[i + 1]));
    }
    if (this.isPoint) return least;
    for (let i = 0; i < polygon.length; i += 2)
      least = Math.min(least, this.distanceToPoint(polygon[i], polygon[i + 1]));
    return least > -HAIR && doEdgesCross(corners, polygon) ? -HAIR : least;
  }
}

/** m. */
const HAIR = 1e-6;

/** From a point to a polygon's edge; negative inside. */
function signedDistance(polygon: ArrayLike<number>, x: number, y: number): number {
  let least = Infinity;
  let isInside = false;
  for (let i = 0, last = polygon.length - 2; i < polygon.length; last = i, i += 2) {
    const fromX = polygon[last] - x;
    const fromY = polygon[last + 1] - y;
    const wayX = polygon[i] - polygon[last];
    const wayY = polygon[i + 1] - polygon[last + 1];
    const share = Math.min(1, Math.max(0, -(fromX * wayX + fromY * wayY) / (wayX * wayX + wayY * wayY) || 0));
    least = Math.min(least, (fromX + share * wayX) ** 2 + (fromY + share * wayY) ** 2);
    if (polygon[last + 1] > y !== polygon[i + 1] > y && fromX - (fromY * wayX) / wayY > 0) isInside = !isInside;
  }
  return isInside ? -Math.sqrt(least) : Math.sqrt(least);
}

function doEdgesCross(one: ArrayLike<number>, other: ArrayLike<number>): boolean {
  for (let b = 0, a = one.length - 2; b < one.length; a = b, b += 2) {
    for (let d = 0, c = other.length - 2; d < other.length; c = d, d += 2) {
      const isParted = sideOf(one, a, b, other, c) * sideOf(one, a, b, other, d) < 0;
      if (isParted && sideOf(other, c, d, one, a) * sideOf(other, c, d, one, b) < 0) return true;
    }
  }
  return false;
}

function sideOf(line: ArrayLike<number>, from: number, to: number, points: ArrayLike<number>, at: number): number {
  const across = (line[to] - line[from]) * (points[at + 1] - line[from + 1]);
  return across - (line[to + 1] - line[from + 1]) * (points[at] - line[from]);
}
