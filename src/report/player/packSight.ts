import type { Seen } from "../../perception/Memory.ts";
import { thinned } from "../../simulation/study/thinned.ts";
import type { Sight } from "./format.ts";

/** m. */
const FINEST = 0.002;
/** m. A corner of an outline is dropped if it lies this near the line between its neighbours. */
const STRAIGHT = 0.03;
const INT16_MAX = 32767;

export function packSight(time: number, seen: Seen): Sight {
  const { points, free } = thinned(seen);
  const lists = [
    { size: 3, values: finitePlaces(points, 3) },
    ...free.map((outline) => ({ size: 2, values: straightened(finitePlaces(outline, 2)) })),
  ];
  const first = lists.find(({ values }) => values.length > 0);
  const origin = [0, 1, 2].map((axis) => (first && axis < first.size ? first.values[axis] : 0));
  const offsets = lists.map(({ size, values }) => values.map((value, i) => value - origin[i % size]));
  const unit = Math.max(FINEST, ...offsets.map((list) => Math.max(0, ...list.map(Math.abs)) / INT16_MAX));
  const [hits, ...outlines] = offsets.map((list) => {
    const bytes = Buffer.alloc(2 * list.length);
    list.forEach((offset, i) => bytes.writeInt16LE(Math.round(offset / unit), 2 * i));
    return bytes.toString("base64");
  });
  return { time, origin, unit, points: hits, free: outlines };
}

function finitePlaces(coordinates: number[], size: number): number[] {
  if (coordinates.every(Number.isFinite)) return coordinates;
  return coordinates.filter((_, i) => coordinates.slice(i - (i % size), i - (i % size) + size).every(Number.isFinite));
}

function straightened(outline: readonly number[]): number[] {
  const kept = outline.slice(0, 2);
  for (let i = 2; i < outline.length; i += 2) {
    const [fromX, fromY] = [kept[kept.length - 2], kept[kept.length - 1]];
    const [x, y] = [outline[i] - fromX, outline[i + 1] - fromY];
    const [toX, toY] = [outline[i + 2] - fromX, outline[i + 3] - fromY];
    const isOnTheWay = x * (toX - x) + y * (toY - y) >= 0;
    if (isOnTheWay && Math.abs(x * toY - y * toX) < STRAIGHT * Math.hypot(toX, toY)) continue;
    kept.push(outline[i], outline[i + 1]);
  }
  return kept;
}
