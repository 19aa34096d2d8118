import type { Grid, GridRule } from "../../geometry/Grid.ts";
import { InputError } from "../../input/InputError.ts";
import { LIMITS } from "../../input/limits.ts";
import { simplifyPolyline } from "./simplify.ts";

/** A task that yields every fraction of a millisecond, so that a node can command its robot in between. */
export type SlicedTask<Result> = Generator<void, Result>;

/** Cells to scan between two yields. */
const CELLS_PER_SLICE = 20_000;
/** Corners that are simplified together. It bounds the work, which may grow with their square. */
const CORNERS_PER_BATCH = 512;
const FORBIDDEN = 1;
/** Marks a forbidden cell whose lower edge has been traced. */
const VISITED = 2;

export function runToCompletion<Result>(task: SlicedTask<Result>): Result {
  for (let step = task.next(); ; step = task.next()) if (step.done) return step.value;
}

/** Which cells are forbidden, with a border of one cell that represents everything beyond the grid. */
export class OccupancyMask {
  readonly stride: number;
  readonly flags: Uint8Array;

  private constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.stride = width + 2;
    this.flags = new Uint8Array(this.stride * (height + 2));
  }

  static *fromGrid({ width, height, cells }: Grid, { unknown, threshold }: GridRule): SlicedTask<OccupancyMask> {
    const mask = new OccupancyMask(width, height);
    const unknownFlag = Number(unknown === "forbidden");
    const flagByValue = new Uint8Array(256).fill(unknownFlag).fill(0, 0, threshold).fill(FORBIDDEN, threshold, 128);
    mask.flags.fill(unknownFlag);
    for (let row = 0; row < height; row++) {
      const flags = mask.flags.subarray((row + 1) * mask.stride + 1, (row + 2) * mask.stride - 1);
      classifyCells(cells.subarray(row * width, (row + 1) * width), flagByValue, flags);
      if (row % Math.ceil(CELLS_PER_SLICE / width) === 0) yield;
    }
    return mask;
  }

  /** In cells from the origin. */
  isForbiddenAt({ x, y }: { x: number; y: number }): boolean {
    const isOnGrid = x >= 0 && x < this.width && y >= 0 && y < this.height;
    return this.flags[isOnGrid ? (Math.floor(y) + 1) * this.stride + Math.floor(x) + 1 : 0] !== 0;
  }
}

function classifyCells(cells: Int8Array, flagByValue: Uint8Array, flags: Uint8Array): void {
  for (let i = 0; i < cells.length; i++) flags[i] = flagByValue[cells[i] & 255];
}

/**
 * The boundaries of the forbidden region, as closed rings of column and row with the forbidden side on their left.
 * They never cut into a forbidden cell, and give up at most `tolerance` cells of free space.
 */
export function* traceRings(mask: OccupancyMask, tolerance: number): SlicedTask<number[][]> {
  const { flags, stride } = mask;
  const rings: number[][] = [];
  let wallCount = 0;
  for (let from = stride; from < flags.length; from += CELLS_PER_SLICE) {
    const to = Math.min(from + CELLS_PER_SLICE, flags.length);
    for (let cell = findRingStart(mask, from, to); cell < to; cell = findRingStart(mask, cell + 1, to)) {
      const ring = yield* traceRing(mask, cell, tolerance, LIMITS.mapWalls - wallCount);
      // Simplification has collapsed a tiny free region.
      if (ring.length < 6) continue;
      rings.push(ring);
      wallCount += ring.length / 2;
    }
    yield;
  }
  return rings;
}

function findRingStart({ flags, stride }: OccupancyMask, from: number, to: number): number {
  let cell = from;
  while (cell < to && !(flags[cell] === FORBIDDEN && flags[cell - stride] === 0)) cell++;
  return cell;
}

/** Follows a boundary from the lower left corner of a cell. A corner has the index of the cell to its upper right. */
function* traceRing(
  { flags, stride }: OccupancyMask,
  start: number,
  tolerance: number,
  maxWalls: number,
): SlicedTask<number[]> {
  // For east, north, west and south: the step, and the cell ahead on the left.
  const steps = [1, stride, -1, -stride];
  const onLeft = [0, -1, -1 - stride, -stride];
  const ring: number[] = [];
  let batch: number[] = [];
  let [corner, heading, stepCount] = [start, 0, 0];
  do {
    if (heading === 0) flags[corner] = VISITED;
    corner += steps[heading];
    const right = (heading + 3) % 4;
    // Cells that meet at a corner are one obstacle.
    const next = flags[corner + onLeft[right]] ? right : flags[corner + onLeft[heading]] ? heading : (heading + 1) % 4;
    if (next !== heading) batch.push((corner % stride) - 1, Math.floor(corner / stride) - 1);
    heading = next;
    if (batch.length === 2 * CORNERS_PER_BATCH) {
      simplifyPolyline(batch, tolerance, ring);
      batch = batch.slice(-2);
    }
    if (++stepCount % CORNERS_PER_BATCH === 0) yield;
  } while ((corner !== start || heading !== 0) && ring.length <= 2 * maxWalls);
  const [firstColumn, firstRow] = ring.length > 0 ? ring : batch;
  simplifyPolyline([...batch, firstColumn, firstRow], tolerance, ring);
  if (ring.length > 2 * maxWalls) {
    throw new InputError(`it has more than ${LIMITS.mapWalls} straight walls, which is the limit. Is it speckled?`);
  }
  yield;
  return ring;
}
