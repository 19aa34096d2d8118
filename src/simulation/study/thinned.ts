import type { Seen } from "../../perception/Memory.ts";

const MOST = { points: 400, outlines: 8, corners: 120 };

/** Enough of it for a picture, to the millimetre. */
export function thinned({ points, free }: { points: ArrayLike<number>; free: readonly ArrayLike<number>[] }): Seen {
  const stride = Math.ceil(free.length / MOST.outlines);
  return {
    points: atMost(MOST.points, points, 3),
    free: free.filter((_, i) => i % stride === 0).map((outline) => atMost(MOST.corners, outline, 2)),
  };
}

function atMost(count: number, coordinates: ArrayLike<number>, dimensions: number): number[] {
  const stride = Math.ceil(coordinates.length / dimensions / count);
  const kept = [];
  for (let at = 0; at + dimensions <= coordinates.length; at += stride * dimensions) {
    for (let axis = 0; axis < dimensions; axis++) kept.push(Math.round(1000 * coordinates[at + axis]) / 1000);
  }
  return kept;
}
