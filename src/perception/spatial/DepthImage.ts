import { type Observation, RAY } from "../Observation.ts";
import { POSE } from "./Track.ts";

/** Cells round the upright axis, and from straight down to straight up. They span 3.6° to 7°, or half that if flat. */
const GRID = { columns: 64, rows: 32, flatColumns: 128 };
export const CELLS = GRID.columns * GRID.rows;
/** rad. A ray that is wider than a cell is drawn as several, this far apart. */
const STROKE = { flat: 0.03, solid: 0.015, most: 32 };
/** rad. The widest that counts as thin. */
const THIN = { flat: 0.03, solid: 0.1 };
/** A scanner whose beams all rise or fall by less than this slope is level. */
const LEVEL = 0.85;
/** So many unseen cells in a row are only the gap between the points of a sparse cloud. */
const WIDEST_GAP = 2;

/**
 * How far one sensor saw free space in each direction, at one instant. A flat image is of a level scanner or a ground
 * robot's sensor: it takes the world to be the same at every height.
 */
export class DepthImage {
  /** The robot's, laid out by POSE. */
  readonly pose = new Float64Array(POSE.size);
  /** The sensor's place, in the frame of the `Track`. */
  readonly origin = new Float64Array(3);
  /** m. 0 where nothing was seen. */
  readonly depths = new Float32Array(CELLS);
  isFlat = false;
  isEmpty = true;
  /** m. From the sensor to the point that `cellOf` was last asked about. */
  distance = NaN;
  #cos = 1;
  #sin = 0;
  readonly #ray = new Float64Array(3);
  readonly #stroke = new Float64Array(3);

  get cells(): number {
    return this.isFlat ? GRID.flatColumns : CELLS;
  }

  /** `hits` gets x, y and z of the nearest return in each cell, or NaN for x. `pose` must be set. */
  draw(observation: Observation, isFlat: boolean, hits: Float64Array): void {
    const { pose, origin } = this;
    const { count, kinds, ends, spread, origin: mount } = observation;
    const cos = (this.#cos = Math.cos(pose[POSE.heading]));
    const sin = (this.#sin = Math.sin(pose[POSE.heading]));
    origin[0] = pose[0] + cos * mount[0] - sin * mount[1];
    origin[1] = pose[1] + sin * mount[0] + cos * mount[1];
    origin[2] = pose[2] + mount[2];
    this.isFlat = isFlat;
    this.isEmpty = false;
    this.depths.fill(0);
    hits.fill(NaN, 0, 3 * this.cells);

    const ray = this.#ray;
    const kind = isFlat ? "flat" : "solid";
    const strokes = spread > THIN[kind] ? Math.min(STROKE.most, Math.ceil(spread / 2 / STROKE[kind])) : 0;
    for (let i = 0; i < count; i++) {
      if (kinds[i] === RAY.unseen) continue;
      const x = ends[3 * i] - mount[0];
      const y = ends[3 * i + 1] - mount[1];
      ray[0] = cos * x - sin * y;
      ray[1] = sin * x + cos * y;
      ray[2] = ends[3 * i + 2] - mount[2];
      if (strokes > 0) this.#drawCone(observation, i, strokes, hits);
      else this.#drawRay(ray, kinds[i], hits);
    }
    if (!isFlat) this.#closeGaps();
  }

  copyFrom(other: DepthImage): void {
    this.pose.set(other.pose);
    this.origin.set(other.origin);
    this.depths.set(other.depths);
    this.isFlat = other.isFlat;
    this.isEmpty = other.isEmpty;
    this.#cos = other.#cos;
    this.#sin = other.#sin;
  }

  /** Of the point that starts at `at`. Angles are measured round a diamond, which takes no trigonometry. */
  cellOf(points: Float64Array, at = 0): number {
    const { origin } = this;
    const east = points[at] - origin[0];
    const north = points[at + 1] - origin[1];
    const x = this.#cos * east + this.#sin * north;
    const y = this.#cos * north - this.#sin * east;
    const turn = 1 - x / (Math.abs(x) + Math.abs(y) + 1e-12);
    const round = (y < 0 ? 2 - turn : 2 + turn) / 4;
    const level = Math.sqrt(x * x + y * y);
    if (this.isFlat) {
      this.distance = level;
      return (round * GRID.flatColumns) | 0;
    }
    const z = points[at + 2] - origin[2];
    this.distance = Math.sqrt(level * level + z * z);
    const row = ((0.5 + (0.5 * z) / (level + Math.abs(z) + 1e-9)) * GRID.rows) | 0;
    return row * GRID.columns + ((round * GRID.columns) | 0);
  }

  /** The least depth of a cell and its neighbours. It is 0 at the edge of the view, where a cell was seen only in part. */
  depthAround(cell: number): number {
    const { depths } = this;
    const inRow = Math.min(depths[cell], depths[this.#beside(cell, -1)], depths[this.#beside(cell, 1)]);
    if (this.isFlat) return inRow;
    return Math.min(inRow, depths[Math.max(cell - GRID.columns, 0)], depths[Math.min(cell + GRID.columns, CELLS - 1)]);
  }

  #beside(cell: number, steps: number): number {
    const last = (this.isFlat ? GRID.flatColumns : GRID.columns) - 1;
    return (cell & ~last) | ((cell + steps) & last);
  }

  /** A ranger does not say where in its cone the thing is, so it may be anywhere. */
  #drawCone({ spread, kinds }: Observation, index: number, strokes: number, hits: Float64Array): void {
    const ray = this.#ray;
    const stroke = this.#stroke;
    const level = Math.sqrt(ray[0] ** 2 + ray[1] ** 2);
    const length = Math.sqrt(level ** 2 + ray[2] ** 2);
    const cos = level > 0 ? ray[0] / level : 1;
    const sin = level > 0 ? ray[1] / level : 0;
    const rises = this.isFlat ? 0 : strokes;
    for (let across = -strokes; across <= strokes; across++) {
      for (let up = -rises; up <= rises; up++) {
        const off = Math.sqrt(across * across + up * up);
        if (off > strokes) continue;
        const angle = (0.5 * spread * off) / strokes;
        const along = Math.cos(angle);
        const aside = off > 0 ? Math.sin(angle) / off : 0;
        const outward = along * level - aside * up * ray[2];
        stroke[0] = cos * outward - sin * aside * across * length;
        stroke[1] = sin * outward + cos * aside * across * length;
        stroke[2] = along * ray[2] + aside * up * level;
        this.#drawRay(stroke, kinds[index], hits);
      }
    }
  }

  #drawRay(ray: Float64Array, kind: number, hits: Float64Array): void {
    const { depths, origin } = this;
    for (let axis = 0; axis < 3; axis++) ray[axis] += origin[axis];
    const cell = this.cellOf(ray);
    const { distance } = this;
    const hasHit = !Number.isNaN(hits[3 * cell]);
    // The nearest return decides. Without one, the ray that saw furthest does.
    if (kind === RAY.hit ? hasHit && distance >= depths[cell] : hasHit || distance <= depths[cell]) return;
    if (!(distance > 0 && distance < Infinity)) return;
    depths[cell] = distance;
    if (kind === RAY.hit) for (let axis = 0; axis < 3; axis++) hits[3 * cell + axis] = ray[axis];
  }

  #closeGaps(): void {
    const { depths } = this;
    const { columns } = GRID;
    for (let cell = 0; cell < CELLS; cell++) {
      if (depths[cell] === 0 || depths[this.#beside(cell, 1)] > 0) continue;
      for (let gap = 1; gap <= WIDEST_GAP && depths[this.#beside(cell, 1)] === 0; gap++) {
        depths[this.#beside(cell, 1)] = Math.min(depths[cell], depths[this.#beside(cell, gap + 1)]);
      }
    }
    for (let cell = 0; cell < CELLS - (WIDEST_GAP + 1) * columns; cell++) {
      for (let gap = 1; gap <= WIDEST_GAP && depths[cell] > 0 && depths[cell + columns] === 0; gap++) {
        depths[cell + columns] = Math.min(depths[cell], depths[cell + (gap + 1) * columns]);
      }
    }
  }
}

export function isLevel({ count, ends, origin }: Observation): boolean {
  for (let at = 0; at < 3 * count; at += 3) {
    const squared = (ends[at] - origin[0]) ** 2 + (ends[at + 1] - origin[1]) ** 2;
    if ((ends[at + 2] - origin[2]) ** 2 > LEVEL ** 2 * squared) return false;
  }
  return true;
}
