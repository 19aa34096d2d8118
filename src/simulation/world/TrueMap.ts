// Works on the cells themselves, and shares no code with the walls that the filter traces round them.

import { readMapFile } from "../../config/map/readMapFile.ts";
import { DEFAULT_GRID_RULE, type Grid, type GridRule } from "../../geometry/Grid.ts";
import { ParameterError } from "../../input/ParameterError.ts";

/** Cells along the side of a block. A search passes over a block with nothing in it at once. */
const BLOCK = 8;

/** The forbidden cells of a grid, as squares. Arguments and results are in metres, in the world's frame. */
export class TrueMap {
  readonly #grid: Grid;
  readonly #rule: GridRule;
  readonly #cos: number;
  readonly #sin: number;
  /** For free cells and then forbidden ones, by block: column and row of each that touches the other kind. */
  readonly #rims: Map<number, number[]>[] = [new Map<number, number[]>(), new Map<number, number[]>()];
  readonly #blocksAcross: number;
  readonly #blocksUp: number;

  constructor(grid: Grid, rule: GridRule = DEFAULT_GRID_RULE) {
    this.#grid = grid;
    this.#rule = rule;
    this.#cos = Math.cos(grid.origin.yaw);
    this.#sin = Math.sin(grid.origin.yaw);
    this.#blocksAcross = Math.ceil((grid.width + 2) / BLOCK);
    this.#blocksUp = Math.ceil((grid.height + 2) / BLOCK);
    for (let row = -1; row <= grid.height; row++) {
      for (let column = -1; column <= grid.width; column++) this.#fileIfOnRim(column, row);
    }
  }

  /** From a point to the nearest forbidden cell. Within one, minus the distance to the nearest free cell. */
  distance(x: number, y: number): number {
    const [u, v] = this.#inCells(x, y);
    const isInside = this.#isForbidden(Math.floor(u), Math.floor(v));
    const cells = this.#least(!isInside, u, v, 0, (column, row) => fromSquare(u - column, v - row));
    return (isInside ? -cells : cells) * this.#grid.resolution;
  }

  /** The same for a polygon, given as x and y of each corner in the world. It is below 0 for any overlap. */
  clearance(corners: ArrayLike<number>): number {
    const points: number[][] = [];
    let deepest = 0;
    for (let i = 0; i < corners.length; i += 2) {
      const [u, v] = this.#inCells(corners[i], corners[i + 1]);
      points.push([u, v]);
      if (this.#isForbidden(Math.floor(u), Math.floor(v))) {
        deepest = Math.min(deepest, this.distance(corners[i], corners[i + 1]));
      }
    }
    if (deepest < 0) return deepest;
    const [u, v] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
    const spread = Math.max(...points.map((point) => Math.hypot(point[0] - u, point[1] - v)));
    return this.#least(true, u, v, spread, (column, row) => fromPolygon(points, column, row)) * this.#grid.resolution;
  }

  /** How far a ray goes along a unit vector before it meets a forbidden cell. Infinity if that is beyond `range`. */
  cast(x: number, y: number, towardsX: number, towardsY: number, range: number): number {
    const { resolution, width, height } = this.#grid;
    const [u, v] = this.#inCells(x, y);
    const du = this.#cos * towardsX + this.#sin * towardsY;
    const dv = this.#cos * towardsY - this.#sin * towardsX;
    const last = Math.min(range / resolution, Math.hypot(u, v) + width + height);
    let [column, row] = [Math.floor(u), Math.floor(v)];
    for (let gone = 0; gone <= last;) {
      if (this.#isForbidden(column, row)) return gone * resolution;
      const toColumn = du === 0 ? Infinity : (column + Number(du > 0) - u) / du;
      const toRow = dv === 0 ? Infinity : (row + Number(dv > 0) - v) / dv;
      if (toColumn < toRow) column += Math.sign(du);
      else row += Math.sign(dv);
      gone = Math.min(toColumn, toRow);
      if (gone === Infinity) break;
    }
    return Infinity;
  }

  #inCells(x: number, y: number): [u: number, v: number] {
    const { origin, resolution } = this.#grid;
    const [dx, dy] = [(x - origin.x) / resolution, (y - origin.y) / resolution];
    return [this.#cos * dx + this.#sin * dy, this.#cos * dy - this.#sin * dx];
  }

  #isForbidden(column: number, row: number): boolean {
    const { width, height, cells } = this.#grid;
    const value = column >= 0 && column < width && row >= 0 && row < height ? cells[row * width + column] : -1;
    return value < 0 ? this.#rule.unknown === "forbidden" : value >= this.#rule.threshold;
  }

  #fileIfOnRim(column: number, row: number): void {
    const kind = this.#isForbidden(column, row);
    const isAmongItsKind =
      this.#isForbidden(column - 1, row) === kind &&
      this.#isForbidden(column + 1, row) === kind &&
      this.#isForbidden(column, row - 1) === kind &&
      this.#isForbidden(column, row + 1) === kind;
    if (isAmongItsKind) return;
    const rim = this.#rims[Number(kind)];
    const block = Math.floor((row + 1) / BLOCK) * this.#blocksAcross + Math.floor((column + 1) / BLOCK);
    if (!rim.get(block)?.push(column, row)) rim.set(block, [column, row]);
  }

  /** The least `measure` of the cells of one kind, from a body within `spread` of (u, v). It looks in growing rings. */
  #least(forbidden: boolean, u: number, v: number, spread: number, measure: (column: number, row: number) => number) {
    if (!Number.isFinite(u + v)) return NaN;
    const rim = this.#rims[Number(forbidden)];
    const [across, up] = [this.#blocksAcross, this.#blocksUp];
    const blockOf = (at: number, count: number) => Math.min(Math.max(Math.floor((at + 1) / BLOCK), 0), count - 1);
    const [i0, j0] = [blockOf(u, across), blockOf(v, up)];
    let least = Infinity;
    for (let ring = 0; ring < Math.max(across, up) && (ring - 1) * BLOCK - spread < Math.max(least, 0); ring++) {
      for (let j = Math.max(j0 - ring, 0); j <= Math.min(j0 + ring, up - 1); j++) {
        for (let i = i0 - ring; i <= i0 + ring; i += Math.abs(j - j0) === ring ? 1 : 2 * ring) {
          const cells = i >= 0 && i < across ? rim.get(j * across + i) : undefined;
          for (let k = 0; cells && k < cells.length; k += 2) {
            const mayBeNearer = fromSquare(u - cells[k], v - cells[k + 1]) - spread < Math.max(least, 0);
            if (mayBeNearer) least = Math.min(least, measure(cells[k], cells[k + 1]));
          }
        }
      }
    }
    return least;
  }
}

/** `key` names the block in an error. */
export function trueMapOf(spec: GridRule & { file?: string }, key = "safe_set"): TrueMap {
  if (spec.file === undefined) throw new ParameterError(key, "a simulation has no topics. Give each map a file.");
  return new TrueMap(readMapFile(spec.file), spec);
}

/** From a point to the unit square at the origin. */
function fromSquare(u: number, v: number): number {
  return Math.sqrt(Math.max(-u, 0, u - 1) ** 2 + Math.max(-v, 0, v - 1) ** 2);
}

/** From a cell to a polygon with no corner in it. If they overlap, minus the depth of the cell's deepest corner. */
function fromPolygon(points: readonly number[][], column: number, row: number): number {
  let least = Infinity;
  for (const [u, v] of points) least = Math.min(least, fromSquare(u - column, v - row));
  for (let corner = 0; corner < 4; corner++) {
    least = Math.min(least, fromOutline(points, column + (corner & 1), row + (corner >> 1)));
  }
  // A part thinner than a cell can cross one with no corner of either inside the other.
  const isCrossed = least >= 0 && least < 1 && points.some((a, i) => crosses(a, points.at(i - 1) ?? a, column, row));
  return isCrossed ? -least - Number.EPSILON : least;
}

/** From a point to a polygon's edge; negative inside. */
function fromOutline(points: readonly number[][], u: number, v: number): number {
  let squared = Infinity;
  let isInside = false;
  for (let i = 0, j = points.length - 1; i < points.length; j = i++) {
    const [au, av] = [points[j][0] - u, points[j][1] - v];
    const [du, dv] = [points[i][0] - points[j][0], points[i][1] - points[j][1]];
    const share = Math.min(1, Math.max(0, -(au * du + av * dv) / (du * du + dv * dv) || 0));
    squared = Math.min(squared, (au + share * du) ** 2 + (av + share * dv) ** 2);
    if (points[j][1] > v !== points[i][1] > v && au - (av * du) / dv > 0) isInside = !isInside;
  }
  return isInside ? -Math.sqrt(squared) : Math.sqrt(squared);
}

function crosses(from: readonly number[], to: readonly number[], column: number, row: number): boolean {
  let [enters, leaves] = [0, 1];
  [column, row].forEach((low, axis) => {
    const times = [low, low + 1].map((side) => (side - from[axis]) / (to[axis] - from[axis]));
    enters = Math.max(enters, Math.min(...times));
    leaves = Math.min(leaves, Math.max(...times));
  });
  return enters < leaves;
}
