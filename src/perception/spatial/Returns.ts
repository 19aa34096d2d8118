import { CELLS, type DepthImage } from "./DepthImage.ts";
import type { SeenSpace } from "./SeenSpace.ts";
import { POSE, type Track } from "./Track.ts";

/**
 * One remembered return. It is laid out as the pose that it was seen from, with its own place for the robot's and the
 * variance of that place for the heading. One from a flat image is a column, which stands for every height.
 */
export const RETURN = { noise: POSE.heading, lives: POSE.size, isColumn: POSE.size + 1, size: POSE.size + 2 } as const;
export const MOST_RETURNS = 4096;
/** Once two images agree on a return, it has these lives: so many must see through it. A lone one has none to spare. */
const CONFIRMED = 3;

/** m. One return is kept in each cube of this size. */
const CUBE = 0.08;
const SLOTS = 4 * MOST_RETURNS;
/** m. Two returns in one direction are of one thing if they are this near to each other, noise apart. */
const SAME = { replaces: 0.03, confirms: 0.15 };
/** m. A depth camera sees through what is nearer than this. */
const TOO_NEAR = 0.35;
/** A return is forgotten after so many seconds, m of deviation of the drift, or m from the robot. */
const LASTS = { seconds: 30, drift: 0.2, distance: 12 };

/** m. Overflow erases observations only if it drops a return this near. Further off, their depths bound the robot. */
const OVERFLOW_RADIUS = 4;

export interface Seer {
  /** m. */
  stddev: number;
  isCamera: boolean;
}

/** The things that the sensors have met, newest first. When there is no more room, the oldest go. */
export class Returns {
  count = 0;
  /** Laid out by RETURN. */
  all = new Float64Array(MOST_RETURNS * RETURN.size);
  #before = new Float64Array(MOST_RETURNS * RETURN.size);
  readonly #track: Track;
  readonly #space: SeenSpace;
  /** For each cell of the newest image, where its return starts, or −1. */
  readonly #ofCell = new Int32Array(CELLS);
  /** A hash table from cubes to where their returns start. */
  readonly #cubes = new Int32Array(SLOTS);
  readonly #starts = new Int32Array(SLOTS);

  /** `space` is told of each return that is dropped although no image has cleared it. */
  constructor(track: Track, space: SeenSpace) {
    this.#space = space;
    this.#track = track;
  }

  /** Takes the image's `hits`, and of what was remembered, all that the image neither replaces nor sees through. */
  update(image: DepthImage, hits: Float64Array, seer: Seer): void {
    const before = this.all;
    const end = this.count * RETURN.size;
    this.all = this.#before;
    this.#before = before;
    this.count = 0;
    this.#starts.fill(-1);
    for (let cell = 0; cell < image.cells; cell++) this.#ofCell[cell] = this.#add(image, hits, cell, seer);
    const { now } = this.#track;
    let erasedUntil = -Infinity;
    for (let at = 0; at < end; at += RETURN.size) {
      if (!this.#survives(at, image, seer)) continue;
      const isExpired = !this.#lasts(at);
      if (isExpired || this.count === MOST_RETURNS) {
        const isNear = (before[at] - now[0]) ** 2 + (before[at + 1] - now[1]) ** 2 < OVERFLOW_RADIUS ** 2;
        if (!isExpired && isNear) erasedUntil = Math.max(erasedUntil, before[at + POSE.time]);
        if (before[at + RETURN.lives] > 0)
          this.#space.excludeFromDeclared(before, at, before[at + RETURN.isColumn] > 0);
        continue;
      }
      const to = this.count * RETURN.size;
      for (let i = 0; i < RETURN.size; i++) this.all[to + i] = before[at + i];
      const kept = this.#keepLast();
      if (kept !== to && this.all[kept + POSE.time] > before[at + POSE.time]) this.all[kept + RETURN.lives] = CONFIRMED;
    }
    if (erasedUntil > -Infinity) this.#space.discardImages(erasedUntil, image);
  }

  #add(image: DepthImage, hits: Float64Array, cell: number, { stddev }: Seer): number {
    const depth = image.depths[cell];
    if (Number.isNaN(hits[3 * cell]) || depth > LASTS.distance) return -1;
    const { all } = this;
    const at = this.count * RETURN.size;
    for (let i = 0; i < POSE.size; i++) all[at + i] = i < 3 ? hits[3 * cell + i] : image.pose[i];
    all[at + RETURN.noise] = stddev ** 2 + this.#track.headingVariance * depth ** 2;
    all[at + RETURN.lives] = 0;
    all[at + RETURN.isColumn] = image.isFlat ? 1 : 0;
    const kept = this.#keepLast();
    image.cellOf(all, kept);
    // Of two in one cube, the nearer.
    if (depth < image.distance) for (let axis = 0; axis < 3; axis++) all[kept + axis] = hits[3 * cell + axis];
    return kept;
  }

  /** Keeps the return after the last, unless its cube has one. Returns where that cube's return starts. */
  #keepLast(): number {
    const { all } = this;
    const at = this.count * RETURN.size;
    const layer = all[at + RETURN.isColumn] ? 0 : 1 + (Math.floor(all[at + 2] / CUBE) & 511);
    const cube = (layer << 20) | ((Math.floor(all[at + 1] / CUBE) & 1023) << 10) | (Math.floor(all[at] / CUBE) & 1023);
    let slot = (Math.imul(cube, 0x9e3779b1) >>> 16) % SLOTS;
    for (; this.#starts[slot] >= 0; slot = (slot + 1) % SLOTS)
      if (this.#cubes[slot] === cube) return this.#starts[slot];
    this.#cubes[slot] = cube;
    this.count++;
    return (this.#starts[slot] = at);
  }

  #lasts(at: number): boolean {
    const before = this.#before;
    const { now } = this.#track;
    return (
      now[POSE.time] - before[at + POSE.time] < LASTS.seconds &&
      this.#track.driftSince(before, at) < LASTS.drift ** 2 &&
      (before[at] - now[0]) ** 2 + (before[at + 1] - now[1]) ** 2 < LASTS.distance ** 2
    );
  }

  #survives(at: number, image: DepthImage, { stddev, isCamera }: Seer): boolean {
    const before = this.#before;
    // A level scanner passes over what a camera saw below it.
    if (image.isFlat && !before[at + RETURN.isColumn]) return true;
    const cell = image.cellOf(before, at);
    if (image.depths[cell] === 0) return true;
    const beyond = image.depths[cell] - image.distance;
    const fresh = this.#ofCell[cell];
    const noise = 3 * stddev;
    if (fresh >= 0 && Math.abs(beyond) < SAME.confirms + noise) this.all[fresh + RETURN.lives] = CONFIRMED;
    const isSure = before[at + RETURN.lives] > 0;
    const around = isSure ? image.depthAround(cell) : Infinity;
    if (beyond < -SAME.replaces - noise || around === 0) return true;
    // Nor can a camera tell that nothing is left of a column.
    if (!image.isFlat && before[at + RETURN.isColumn]) return true;
    if (beyond < SAME.replaces + noise) return fresh < 0;
    // Rays pass a thin pole by, and skim a wall that runs beside them.
    if (around < image.distance || (isSure && isCamera && image.distance < TOO_NEAR)) return true;
    return --before[at + RETURN.lives] > 0;
  }
}
