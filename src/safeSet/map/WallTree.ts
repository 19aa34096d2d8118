import { DistanceQuery } from "../../geometry/DistanceQuery.ts";
import type { SlicedTask } from "./traceRings.ts";

/** A box is its minimum x and y, then its maximum x and y. */
const BOX_STRIDE = 4;
const WALLS_PER_SLICE = 2_000;
/** Bits on each axis of the Morton code that orders the walls. With an offset below MAX_OFFSET, it fits a double. */
const MORTON_BITS = 15;
const MAX_OFFSET = 2 ** 23;

/** A bounding volume hierarchy of straight walls. Unlike those of the usual libraries, its searches allocate nothing. */
export class WallTree {
  readonly size: number;
  /** The point that searches start from, and the results of `findNearest`. */
  readonly query = new DistanceQuery();
  /** The radius of `findWithinRadius`. */
  searchRadius = NaN;

  /** x and y of the corners of each ring, which is padded so that every wall has a corner before it and one after. */
  readonly #coordinates: Float64Array;
  /** For each wall, the offset of its start in `#coordinates`. */
  readonly #offsets: Int32Array;
  /** Node 1 is the root, n has the children 2n and 2n + 1, and wall i is node `#leafCount` + i. */
  readonly #boxes: Float32Array;
  readonly #leafCount: number;
  #minSquaredDistance = NaN;

  private constructor(rings: readonly number[][]) {
    this.size = rings.reduce((count, ring) => count + ring.length / 2, 0);
    this.#coordinates = new Float64Array(2 * this.size + 6 * rings.length);
    this.#offsets = new Int32Array(this.size);
    this.#leafCount = 2 ** Math.ceil(Math.log2(Math.max(this.size, 1)));
    // An empty box is infinitely far from everything.
    this.#boxes = new Float32Array(BOX_STRIDE * 2 * this.#leafCount).fill(Infinity);
  }

  /** The coordinates in `rings` are integers from 0 to `extent`. */
  static *fromRings(rings: readonly number[][], extent: number): SlicedTask<WallTree> {
    const tree = new WallTree(rings);
    const sortKeys = new Float64Array(tree.size);
    let [wall, start] = [0, 0];
    for (const ring of rings) {
      tree.#coordinates.set(ring.slice(-2).concat(ring, ring.slice(0, 4)), start);
      for (let i = 0; i < ring.length; i += 2, wall++) {
        sortKeys[wall] = encodeMorton(ring[i] / (extent + 1), ring[i + 1] / (extent + 1)) * MAX_OFFSET + start + 2 + i;
        if (wall % WALLS_PER_SLICE === 0) yield;
      }
      start += ring.length + 6;
    }
    sortKeys.sort();
    for (wall = 0; wall < tree.size; wall++) {
      tree.#setLeaf(wall, sortKeys[wall] % MAX_OFFSET);
      if (wall % WALLS_PER_SLICE === 0) yield;
    }
    for (let node = tree.#leafCount - 1; node > 0; node--) {
      tree.#mergeChildren(node);
      if (node % WALLS_PER_SLICE === 0) yield;
    }
    return tree;
  }

  /** x and y of the corner before a wall, of its two ends, and of the corner after. */
  getCorners(wall: number): Float64Array {
    return this.#coordinates.subarray(this.#offsets[wall] - 2, this.#offsets[wall] + 6);
  }

  /** The nearest wall, or −1. `query` is left with the distance to it. */
  findNearest(): number {
    this.#minSquaredDistance = Infinity;
    const nearest = this.#searchNearest(1, -1);
    if (nearest >= 0) this.#measureNode(this.#leafCount + nearest);
    return nearest;
  }

  /** Whether the query point is left of its nearest wall. If the nearest point is a corner, the corner's turn decides. */
  isBehindWall(): boolean {
    const wall = this.findNearest();
    if (wall < 0) return false;
    const { fraction, awayX, awayY } = this.query;
    const corners = this.#coordinates;
    const i = this.#offsets[wall] + (fraction === 1 ? 2 : 0);
    const dx = corners[i + 2] - corners[i];
    const dy = corners[i + 3] - corners[i + 1];
    const turn = (corners[i] - corners[i - 2]) * dy - (corners[i + 1] - corners[i - 1]) * dx;
    const isAtCorner = (fraction === 0 || fraction === 1) && turn !== 0;
    return isAtCorner ? turn < 0 : awayY * dx - awayX * dy > 0;
  }

  /** Writes the indices of the walls within `searchRadius`, and returns their count. It recurses on `node`. */
  findWithinRadius(indices: Int32Array, node = 1, count = 0): number {
    this.#measureNode(node);
    if (!(this.query.squaredDistance < this.searchRadius ** 2)) return count;
    if (node < this.#leafCount)
      return this.findWithinRadius(indices, 2 * node + 1, this.findWithinRadius(indices, 2 * node, count));
    indices[count] = node - this.#leafCount;
    return count + 1;
  }

  /** The wall under `node` that is nearest, if it is nearer than `#minSquaredDistance`; otherwise `nearest`. */
  #searchNearest(node: number, nearest: number): number {
    const { query } = this;
    this.#measureNode(node);
    if (!(query.squaredDistance < this.#minSquaredDistance)) return nearest;
    if (node >= this.#leafCount) {
      this.#minSquaredDistance = query.squaredDistance;
      return node - this.#leafCount;
    }
    this.#measureNode(2 * node);
    const toFirst = query.squaredDistance;
    this.#measureNode(2 * node + 1);
    const nearer = 2 * node + (query.squaredDistance < toFirst ? 1 : 0);
    return this.#searchNearest(nearer ^ 1, this.#searchNearest(nearer, nearest));
  }

  /** The distance to a node's box, or to a leaf's wall. */
  #measureNode(node: number): void {
    const { query } = this;
    const wall = node - this.#leafCount;
    if (wall >= 0 && wall < this.size) {
      query.squaredDistance = Infinity;
      query.measureSegment(this.#coordinates, this.#offsets[wall], this.#offsets[wall] + 2);
      return;
    }
    const boxes = this.#boxes;
    const i = BOX_STRIDE * node;
    const dx = Math.max(boxes[i] - query.x, 0, query.x - boxes[i + 2]);
    const dy = Math.max(boxes[i + 1] - query.y, 0, query.y - boxes[i + 3]);
    query.squaredDistance = dx * dx + dy * dy;
  }

  #setLeaf(wall: number, offset: number): void {
    this.#offsets[wall] = offset;
    for (let i = offset, box = BOX_STRIDE * (this.#leafCount + wall); i < offset + 2; i++, box++) {
      this.#boxes[box] = Math.min(this.#coordinates[i], this.#coordinates[i + 2]);
      this.#boxes[box + 2] = Math.max(this.#coordinates[i], this.#coordinates[i + 2]);
    }
  }

  #mergeChildren(node: number): void {
    const boxes = this.#boxes;
    const first = BOX_STRIDE * 2 * node;
    const second = boxes[first + BOX_STRIDE] === Infinity ? first : first + BOX_STRIDE;
    for (let i = 0; i < BOX_STRIDE; i++) {
      boxes[BOX_STRIDE * node + i] = (i < 2 ? Math.min : Math.max)(boxes[first + i], boxes[second + i]);
    }
  }
}

/** The Morton code of a point in the unit square. */
function encodeMorton(x: number, y: number): number {
  const [column, row] = [x * 2 ** MORTON_BITS, y * 2 ** MORTON_BITS];
  let code = 0;
  for (let bit = 0; bit < MORTON_BITS; bit++) code |= (((column >> bit) & 1) | (((row >> bit) & 1) << 1)) << (2 * bit);
  return code;
}
