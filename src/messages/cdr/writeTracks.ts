import { toArray, toVector } from "../../geometry/vectors.ts";
import type { Track } from "../../safeSet/tracks/Track.ts";
import { OBSTACLE_SHAPES } from "../readObstacles.ts";
import { flattened } from "../tracks/covariances.ts";
import type { Header } from "../types.ts";
import type { CdrWriter } from "./CdrWriter.ts";

/** belief_cbf/TrackedObstacleArray as CDR. `now` is the header's stamp on the clock of the tracks. */
export function writeTracks(writer: CdrWriter, header: Header, tracks: readonly Track[], now: number): Buffer {
  writer.begin().header(header).uint32(tracks.length);
  for (const { name, obstacle, stamp } of tracks) {
    const { type, center, radius, velocity = [], covariance, acceleration = 0, lifetime = Infinity } = obstacle;
    const motion = [...toArray(toVector(center)), radius, ...toArray(toVector(velocity))];
    const bounds = [acceleration, lifetime === Infinity ? 0 : lifetime, Math.max(0, now - stamp)];
    writer.string(name).uint8(OBSTACLE_SHAPES[type]);
    for (const value of [...motion, ...flattened(covariance), ...bounds]) writer.float64(value);
  }
  return writer.end();
}
