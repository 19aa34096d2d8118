import type { Model } from "../../model/Model.ts";

/** m. The default `footprint_padding` of Nav2's costmap, which publishes the footprint that its monitor uses. */
const PADDING = 0.01;
/** Nav2 makes a round robot a polygon of so many corners. */
const CORNERS_OF_CIRCLE = 16;

/** A robot's outline as Nav2's collision monitor gets it. */
export class PaddedFootprint {
  /** m to the farthest corner. */
  readonly reach: number;
  readonly #corners: Float64Array;

  constructor({ footprint, radius }: Model) {
    const padding = PADDING + (footprint ? radius : 0);
    const corners = (footprint ?? circle(radius)).map((value) => value + Math.sign(value) * padding);
    this.#corners = corners;
    this.reach = Math.max(...corners.map((x, i) => (i % 2 === 0 ? Math.hypot(x, corners[i + 1]) : 0)));
  }

  /** `points` holds x and y of each, in the frame in which the robot has that pose. */
  countInside(points: readonly number[], pose: { x: number; y: number; heading: number }): number {
    const [cos, sin] = [Math.cos(pose.heading), Math.sin(pose.heading)];
    let count = 0;
    for (let i = 0; i < points.length; i += 2) {
      const x = points[i] - pose.x;
      const y = points[i + 1] - pose.y;
      if (x * x + y * y <= this.reach ** 2 && this.#contains(cos * x + sin * y, cos * y - sin * x)) count++;
    }
    return count;
  }

  #contains(x: number, y: number): boolean {
    const corners = this.#corners;
    let isInside = false;
    for (let i = 0, j = corners.length - 2; i < corners.length; j = i, i += 2) {
      if (y <= corners[i + 1] === y <= corners[j + 1]) continue;
      const share = (y - corners[i + 1]) / (corners[j + 1] - corners[i + 1]);
      if (corners[i] + share * (corners[j] - corners[i]) > x) isInside = !isInside;
    }
    return isInside;
  }
}

function circle(radius: number): Float64Array {
  const angles = Array.from({ length: CORNERS_OF_CIRCLE }, (_, i) => (2 * Math.PI * i) / CORNERS_OF_CIRCLE);
  return Float64Array.from(angles.flatMap((angle) => [radius * Math.cos(angle), radius * Math.sin(angle)]));
}
