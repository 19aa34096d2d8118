import { Plane, type Planes } from "./Planes.ts";
import { MOST_RETURNS, RETURN, type Returns } from "./Returns.ts";
import type { Track } from "./Track.ts";

/** Returns are ranked by where they would be if they were this many deviations nearer. */
const DEVIATIONS = 3;
/** m. A return that is no further than this in front of a wall is part of that wall. */
const ROUGHNESS = 0.03;
/** m beyond the body. Until a second image agrees, a return is put no nearer: it brakes the robot, but does not shove it. */
const BENEFIT_OF_DOUBT = 0.4;

/**
 * Walls off all the returns with a few planes. The first touches the nearest return, and faces the robot. Whatever is
 * behind it is the same obstacle, and takes no further share of δ. The next touches the nearest that is left.
 */
export class Fence {
  readonly #track: Track;
  readonly #returns: Returns;
  readonly #reach: number;
  readonly #plane = new Plane();
  readonly #normal = new Float64Array(3);
  /** For each return that is left: the unit vector to it, its distance, its deviation and its rank. */
  readonly #left = new Float64Array(6 * MOST_RETURNS);
  #end = 0;

  /** `reach` is the radius of a ball that holds the body. */
  constructor(track: Track, returns: Returns, reach: number) {
    this.#track = track;
    this.#returns = returns;
    this.#reach = reach;
  }

  build(planes: Planes): void {
    const left = this.#left;
    const plane = this.#plane;
    const { now } = this.#track;
    planes.clear();
    this.#measure();
    while (this.#end > 0 && !planes.isFull) {
      let nearest = 0;
      for (let at = 6; at < this.#end; at += 6) if (left[at + 5] < left[nearest + 5]) nearest = at;
      for (let axis = 0; axis < 3; axis++) {
        plane.normal[axis] = left[nearest + axis];
        plane.point[axis] = now[axis] + left[nearest + 3] * left[nearest + axis];
      }
      plane.variance = left[nearest + 4] ** 2;
      planes.add(plane);
      this.#dropBehind(nearest);
    }
  }

  #measure(): void {
    const { all, count } = this.#returns;
    const { now } = this.#track;
    const left = this.#left;
    let end = 0;
    for (let at = 0; at < count * RETURN.size; at += RETURN.size) {
      const x = all[at] - now[0];
      const y = all[at + 1] - now[1];
      const z = all[at + RETURN.isColumn] ? 0 : all[at + 2] - now[2];
      const length = Math.sqrt(x * x + y * y + z * z);
      if (length === 0) continue;
      const distance = all[at + RETURN.lives] > 0 ? length : Math.max(length, this.#reach + BENEFIT_OF_DOUBT);
      const deviation = Math.sqrt(all[at + RETURN.noise] + this.#track.driftSince(all, at));
      left[end++] = x / length;
      left[end++] = y / length;
      left[end++] = z / length;
      left[end++] = distance;
      left[end++] = deviation;
      left[end++] = distance - DEVIATIONS * deviation;
    }
    this.#end = end;
  }

  #dropBehind(nearest: number): void {
    const left = this.#left;
    const normal = this.#normal;
    for (let axis = 0; axis < 3; axis++) normal[axis] = left[nearest + axis];
    const wall = left[nearest + 5] - ROUGHNESS;
    let end = 0;
    for (let at = 0; at < this.#end; at += 6) {
      const facing = normal[0] * left[at] + normal[1] * left[at + 1] + normal[2] * left[at + 2];
      if (facing * left[at + 3] - DEVIATIONS * left[at + 4] >= wall) continue;
      for (let i = 0; i < 6; i++) left[end++] = left[at + i];
    }
    this.#end = end;
  }
}
