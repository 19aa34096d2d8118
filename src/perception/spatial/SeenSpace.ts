import { DepthImage } from "./DepthImage.ts";
import { POSE, type Track } from "./Track.ts";
import { wrapAngle } from "../../model/numbers.ts";

/** How many earlier images are kept. */
const KEPT = 32;
/** A sensor's image is kept whenever the robot has moved or turned this far since the last, in m and rad. */
const KEEP_EVERY = { distance: 0.15, angle: 0.2 };
/** An earlier image counts until it is this many seconds old, or the drift since has this deviation in m. */
const LASTS = { seconds: 20, drift: 0.15 };
/** Free space shrinks by this many deviations of that drift. */
const EROSION = 2;
/** m. A level scanner says nothing of heights that are further from its own. */
const SAME_HEIGHT = 0.3;

/** The space that the sensors have seen to be free: the newest image of each, and some earlier ones. */
export class SeenSpace {
  /** One for each sensor. */
  readonly newest: DepthImage[];
  readonly #track: Track;
  readonly #initialDeclared: number;
  /** m. The radius about `#start` that is still declared free. */
  #declared: number;
  readonly #start = new Float64Array(POSE.size);
  readonly #earlier = Array.from({ length: KEPT }, () => new DepthImage());
  /** For each sensor, the pose of its last image that was kept. */
  readonly #keptAt: Float64Array[];
  #kept = 0;
  /** The first `#count` are the images that count now. */
  readonly #current: DepthImage[];
  readonly #erosions: Float64Array;
  #count = 0;
  /** Neighbouring points are mostly shown by one image, so that one is asked first. */
  #lastToShow = 0;

  /** Within `declared` metres of where it starts, what no sensor looks at counts as free. */
  constructor(track: Track, sensors: number, declared: number) {
    this.#declared = this.#initialDeclared = declared;
    this.#track = track;
    this.newest = Array.from({ length: sensors }, () => new DepthImage());
    this.#keptAt = this.newest.map(() => new Float64Array(POSE.size).fill(NaN));
    this.#current = [...this.newest, ...this.#earlier];
    this.#erosions = new Float64Array(this.#current.length);
  }

  /** Call it when a sensor's newest image has been drawn. */
  update(sensor: number): void {
    const { pose } = this.newest[sensor];
    const last = this.#keptAt[sensor];
    if (this.#kept === 0) this.#start.set(pose);
    const moved = Math.sqrt((pose[0] - last[0]) ** 2 + (pose[1] - last[1]) ** 2 + (pose[2] - last[2]) ** 2);
    if (!(
      moved < KEEP_EVERY.distance && Math.abs(wrapAngle(pose[POSE.heading] - last[POSE.heading])) < KEEP_EVERY.angle
    )) {
      this.#earlier[this.#kept++ % KEPT].copyFrom(this.newest[sensor]);
      last.set(pose);
    }
    this.#count = this.#lastToShow = 0;
    for (let i = 0; i < this.newest.length; i++) this.#admit(this.newest[i], i === sensor);
    for (let back = 1; back <= Math.min(KEPT, this.#kept); back++) {
      this.#admit(this.#earlier[(this.#kept - back) % KEPT], false);
    }
  }

  /** `isUpright` says that the point is above or below the robot, where a flat image shows nothing. */
  isFree(point: Float64Array, isUpright: boolean): boolean {
    return this.#shows(point, isUpright) || (this.#isDeclared(point) && !this.#isBlocked(point, isUpright));
  }

  /** For an obstacle at `points[at]` that is no longer remembered: the declared space shrinks to exclude it. */
  excludeFromDeclared(points: Float64Array, at: number, isColumn: boolean): void {
    if (this.#declared === Infinity) return;
    let squared = 0;
    for (let axis = 0; axis < (isColumn ? 2 : 3); axis++) squared += (points[at + axis] - this.#start[axis]) ** 2;
    this.#declared = Math.min(this.#declared, Math.sqrt(squared));
  }

  /** Discards the images that were taken up to `time`, but for `retained`. */
  discardImages(time: number, retained: DepthImage): void {
    for (const image of this.newest) image.isEmpty ||= image !== retained && image.pose[POSE.time] <= time;
    for (const image of this.#earlier) image.isEmpty ||= image.pose[POSE.time] <= time;
  }

  reset(): void {
    this.forget();
    this.#declared = this.#initialDeclared;
  }

  /** Discards every image. A finite declared space that has been placed is not granted again. */
  forget(): void {
    if (this.#kept > 0 && this.#declared < Infinity) this.#declared = 0;
    for (const image of this.newest) image.isEmpty = true;
    for (const pose of this.#keptAt) pose.fill(NaN);
    this.#kept = this.#count = 0;
  }

  #isDeclared(point: Float64Array): boolean {
    const start = this.#start;
    const squared = (point[0] - start[0]) ** 2 + (point[1] - start[1]) ** 2 + (point[2] - start[2]) ** 2;
    return squared < this.#declared ** 2;
  }

  #shows(point: Float64Array, isUpright: boolean): boolean {
    for (let tried = 0, i = this.#lastToShow; tried < this.#count; tried++, i = (i + 1) % this.#count) {
      const image = this.#current[i];
      if (isUpright && image.isFlat) continue;
      const cell = image.cellOf(point);
      const needed = image.distance + this.#erosions[i];
      // A cell of a solid image holds few rays. Where they skim a surface, the rest of the cell may be behind it.
      if (image.depths[cell] > needed && (image.isFlat || image.depthAround(cell) > needed)) {
        this.#lastToShow = i;
        return true;
      }
    }
    return false;
  }

  /** Whether a sensor now looks towards the point, and sees less far. */
  #isBlocked(point: Float64Array, isUpright: boolean): boolean {
    for (let i = 0; i < this.newest.length; i++) {
      const image = this.newest[i];
      if (image.isEmpty || (isUpright && image.isFlat)) continue;
      const depth = image.depths[image.cellOf(point)];
      if (depth > 0 && depth < image.distance) return true;
    }
    return false;
  }

  #admit(image: DepthImage, isJustDrawn: boolean): void {
    const { now } = this.#track;
    const { pose } = image;
    const drift = Math.sqrt(this.#track.driftSince(pose));
    const isStale = drift > LASTS.drift || now[POSE.time] - pose[POSE.time] > LASTS.seconds;
    const isElsewhere = image.isFlat && Math.abs(pose[2] - now[2]) > SAME_HEIGHT;
    if (image.isEmpty || (!isJustDrawn && (isStale || isElsewhere))) return;
    this.#erosions[this.#count] = EROSION * drift;
    this.#current[this.#count++] = image;
  }
}
