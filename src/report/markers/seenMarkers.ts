import { toVector, type Vector3 } from "../../geometry/vectors.ts";
import type { Seen } from "../../perception/Memory.ts";
import { inGroupsOf } from "../inGroupsOf.ts";
import { dots, lines, type Marker } from "./Marker.ts";

/** m. */
const OUTLINE_WIDTH = 0.008;

/** The remembered points, and a closed line round each part of the space that was seen free. */
export function seenMarkers({ points, free }: Seen): Marker[] {
  const hits = placesIn(points, 3);
  const outlines = free.map((outline) => placesIn(outline, 2)).filter(({ length }) => length > 2);
  return [
    ...(hits.length > 0 ? [dots("points", hits)] : []),
    ...outlines.map((corners) => lines("seen_space", "lineStrip", [...corners, corners[0]], OUTLINE_WIDTH)),
  ];
}

/** rviz refuses a whole marker for one point that is not finite. */
function placesIn(coordinates: readonly number[], dimensions: number): Vector3[] {
  return inGroupsOf(dimensions, coordinates)
    .filter((place) => place.every(Number.isFinite))
    .map((place) => toVector(place));
}
