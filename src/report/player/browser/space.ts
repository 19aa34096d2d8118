import type { Face } from "../format.ts";

export type Place = readonly [x: number, y: number, z: number];
export type Pixel = readonly [x: number, y: number];

export interface Box {
  min: Place;
  max: Place;
}

export function placeOf([x = 0, y = 0, z = 0]: readonly (number | undefined)[]): Place {
  return [x, y, z];
}

/** The places in a flat list that has `size` coordinates for each. */
export function placesIn(coordinates: ArrayLike<number>, size: number): Place[] {
  const at = (i: number, axis: number) => (axis < size ? coordinates[i * size + axis] : 0);
  return Array.from({ length: size > 0 ? coordinates.length / size : 0 }, (_, i) => [at(i, 0), at(i, 1), at(i, 2)]);
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, i) => sum + value * (b.at(i) ?? 0), 0);
}

export function moved(from: Place, way: readonly number[], times = 1): Place {
  return placeOf(from.map((value, axis) => value + times * (way.at(axis) ?? 0)));
}

export function atHeight([x, y]: Place, z: number): Place {
  return [x, y, z];
}

export function circle(center: Place, radius: number, corners = 40): Place[] {
  return Array.from({ length: corners }, (_, i) => moved(center, direction((2 * Math.PI * i) / corners), radius));
}

export function direction(angle: number): Place {
  return [Math.cos(angle), Math.sin(angle), 0];
}

export function boxRound(places: readonly Place[], padding = 0): Box | undefined {
  if (places.length === 0) return undefined;
  const extreme = (pick: (a: number, b: number) => number, by: number) =>
    placeOf([0, 1, 2].map((axis) => places.reduce((most, place) => pick(most, place[axis]), places[0][axis]) + by));
  return { min: extreme(Math.min, -padding), max: extreme(Math.max, padding) };
}

export function rectangle({ min, max }: Box, z: number): Place[] {
  return [
    [min[0], min[1], z],
    [max[0], min[1], z],
    [max[0], max[1], z],
    [min[0], max[1], z],
  ];
}

/** The part of a convex polygon that is on the safe side of all these faces. */
export function clipped(polygon: Place[], faces: readonly Face[]): Place[] {
  return faces.reduce(
    (corners, { normal, offset }) =>
      corners.flatMap((from, i) => {
        const to = corners[(i + 1) % corners.length];
        const [before, after] = [from, to].map((corner) => offset + 1e-7 - dot(normal, corner));
        const kept = before >= 0 ? [from] : [];
        return before * after < 0 ? [...kept, moved(from, moved(to, from, -1), before / (before - after))] : kept;
      }),
    polygon,
  );
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}
