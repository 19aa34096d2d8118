import { distanceBetween } from "../world/distances.ts";

/**
 * How far each of many points is from the nearest other, exactly. They are kept in order along x, which changes little
 * from tick to tick, and a search ends where x alone is further than the nearest so far.
 */
export class Spacing {
  readonly #order: number[];
  readonly #nearest: Float64Array;

  constructor(count: number) {
    this.#order = Array.from({ length: count }, (_, i) => i);
    this.#nearest = new Float64Array(count);
  }

  /** m for each point. A point that is not finite is near to none. The next call reuses the array. */
  measure(points: readonly Float64Array[]): Float64Array {
    const xOf = (i: number): number => (Number.isFinite(points[i][0]) ? points[i][0] : Number.MAX_VALUE);
    const order = this.#order.sort((a, b) => xOf(a) - xOf(b));
    for (let rank = 0; rank < order.length; rank++) {
      const point = points[order[rank]];
      let nearest = Infinity;
      for (let side = -1; side <= 1; side += 2) {
        for (let next = rank + side; next >= 0 && next < order.length; next += side) {
          const other = points[order[next]];
          if (Math.abs(other[0] - point[0]) >= nearest) break;
          const distance = distanceBetween(point, other);
          if (distance < nearest) nearest = distance;
        }
      }
      this.#nearest[order[rank]] = nearest;
    }
    return this.#nearest;
  }
}
