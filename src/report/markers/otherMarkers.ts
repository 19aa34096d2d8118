import type { Other } from "../../filter/sources/peers/specs.ts";
import { toVector } from "../../geometry/vectors.ts";
import { type Marker, solid } from "./Marker.ts";

/** The body of each that shares the room, and round it a shell: two deviations, and how far it may have strayed. */
export function otherMarkers(others: readonly Other[]): Marker[] {
  return others.flatMap(({ position, radius, deviation, growth, isSilent }) => {
    const ball = (reach: number, opacity: number) =>
      solid(isSilent ? "silent_peers" : "peers", {
        type: position.length === 3 ? "sphere" : "cylinder",
        center: toVector(position),
        size: [2 * reach, 2 * reach, position.length === 3 ? 2 * reach : 0],
        opacity,
      });
    return [ball(radius, 0.9), ball(radius + 2 * deviation + growth, 0.15)];
  });
}
