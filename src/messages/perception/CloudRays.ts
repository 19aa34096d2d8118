import { LIMITS } from "../../input/limits.ts";
import { type Observation, RAY } from "../../perception/Observation.ts";
import { CloudPoints, type PointSink } from "./CloudPoints.ts";
import { CUBE_CELL_ANGLE, CUBE_CELLS, cubeCellOf, SECTOR_ANGLE, sectorOf, SECTORS, sectorTable } from "./directions.ts";
import type { PointCloud2 } from "./types.ts";
import type { View } from "./View.ts";

/** So many empty sectors in a row are only the gap between the points of a sparse cloud. */
const WIDEST_GAP = 6;
/** The slopes in view are read from one point in so many. A camera sees less steeply at the sides of its picture. */
const SLOPE_STRIDE = 37;
const SURE_SLOPE = 0.7;

/**
 * Reduces a cloud to one ray for each cell of directions: its nearest obstacle, however thin, or else the furthest that
 * it is seen to be free. A ground robot's cells are the sectors of a fan. A flying robot's cover the sphere.
 */
export class CloudRays implements PointSink {
  readonly #points = new CloudPoints();
  readonly #sectors: Uint16Array | undefined;
  /** m², for each cell. */
  readonly #nearestHit: Float64Array;
  readonly #furthestClear: Float64Array;
  /** From the sensor. */
  readonly #ends: Float64Array;
  readonly #showsBody: Uint8Array;

  constructor(
    readonly view: View,
    readonly observation: Observation,
  ) {
    const cells = view.isGrounded ? SECTORS : CUBE_CELLS;
    this.#sectors = view.isGrounded ? sectorTable() : undefined;
    this.#nearestHit = new Float64Array(cells);
    this.#furthestClear = new Float64Array(cells);
    this.#ends = new Float64Array(3 * cells);
    this.#showsBody = new Uint8Array(cells);
  }

  /** Throws InputError if the cloud is malformed. */
  read(cloud: PointCloud2): void {
    const { observation } = this;
    this.#nearestHit.fill(Infinity);
    this.#furthestClear.fill(0);
    this.#showsBody.fill(0);
    this.#points.pour(cloud, this);
    observation.isFan = this.view.isGrounded;
    observation.spread = observation.isFan ? SECTOR_ANGLE : CUBE_CELL_ANGLE;
    observation.resize(this.#nearestHit.length);
    if (observation.isFan) this.#writeFan();
    else this.#writeCells();
  }

  take(points: Float64Array, count: number): void {
    const { frame, origin, body, lowest, highest } = this.view;
    // Read one by one, since V8 keeps destructured numbers boxed, which doubles the time of this loop.
    // prettier-ignore
    const xx = frame[0], xy = frame[1], xz = frame[2], shiftX = frame[9] - origin[0],
      yx = frame[3], yy = frame[4], yz = frame[5], shiftY = frame[10] - origin[1],
      zx = frame[6], zy = frame[7], zz = frame[8], shiftZ = frame[11] - origin[2];
    const below = lowest - origin[2];
    const above = highest - origin[2];
    const sectors = this.#sectors;
    const isFan = sectors !== undefined;
    const nearBody = (Math.sqrt(body.squaredReach) + Math.hypot(origin[0], origin[1], isFan ? 0 : origin[2])) ** 2;
    const furthest = LIMITS.sensorRange ** 2;
    const nearestHit = this.#nearestHit;
    const furthestClear = this.#furthestClear;
    const ends = this.#ends;
    for (let i = 0; i < 3 * count; i += 3) {
      const a = points[i];
      const b = points[i + 1];
      const c = points[i + 2];
      // Depth cameras give zeros for a pixel with no depth.
      if (c === 0 && b === 0 && a === 0) continue;
      const x = xx * a + yx * b + zx * c + shiftX;
      const y = xy * a + yy * b + zy * c + shiftY;
      const z = xz * a + yz * b + zz * c + shiftZ;
      const squared = isFan ? x * x + y * y : x * x + y * y + z * z;
      if (!(squared > 0 && squared < furthest)) continue;
      const cell = isFan ? sectorOf(sectors, x, y) : cubeCellOf(x, y, z);
      if (squared >= nearestHit[cell]) continue;
      const counts = z >= below && z <= above;
      if (!counts && nearestHit[cell] < Infinity) continue;
      if (squared < nearBody && body.holds(x + origin[0], y + origin[1], z + origin[2])) {
        this.#showsBody[cell] = 1;
        continue;
      }
      // A ray to the ceiling shows free space only until it has risen above the robot.
      const share = z > above ? Math.max(0, above) / Math.abs(z) : 1;
      if (counts) nearestHit[cell] = squared;
      else if (share * share * squared > furthestClear[cell]) furthestClear[cell] = share * share * squared;
      else continue;
      ends[3 * cell] = share * x;
      ends[3 * cell + 1] = share * y;
      ends[3 * cell + 2] = share * z;
    }
    if (isFan) this.#widenSlopes(points, count);
  }

  #widenSlopes(points: Float64Array, count: number): void {
    const { observation } = this;
    const { frame, origin } = this.view;
    for (let i = 0; i < 3 * count; i += 3 * SLOPE_STRIDE) {
      const a = points[i];
      const b = points[i + 1];
      const c = points[i + 2];
      const x = frame[0] * a + frame[3] * b + frame[6] * c + frame[9] - origin[0];
      const y = frame[1] * a + frame[4] * b + frame[7] * c + frame[10] - origin[1];
      const z = frame[2] * a + frame[5] * b + frame[8] * c + frame[11] - origin[2];
      const slope = (SURE_SLOPE * z) / Math.sqrt(x * x + y * y);
      if (!Number.isFinite(slope) || (a === 0 && b === 0 && c === 0)) continue;
      observation.lowestSlope = Math.min(observation.lowestSlope, slope);
      observation.highestSlope = Math.max(observation.highestSlope, slope);
    }
  }

  #kindOf(cell: number): number {
    if (this.#nearestHit[cell] < Infinity) return RAY.hit;
    return this.#furthestClear[cell] > 0 ? RAY.clear : RAY.unseen;
  }

  #writeRay(ray: number, cell: number): void {
    const { ends, kinds } = this.observation;
    kinds[ray] = this.#kindOf(cell);
    for (let axis = 0; axis < 3; axis++) ends[3 * ray + axis] = this.view.origin[axis] + this.#ends[3 * cell + axis];
  }

  #writeCells(): void {
    let count = 0;
    for (let cell = 0; cell < CUBE_CELLS; cell++) if (this.#kindOf(cell) !== RAY.unseen) this.#writeRay(count++, cell);
    this.observation.count = count;
  }

  #writeFan(): void {
    const { ends, kinds } = this.observation;
    const { origin } = this.view;
    for (let sector = 0; sector < SECTORS; sector++) {
      if (this.#kindOf(sector) !== RAY.unseen) {
        this.#writeRay(sector, sector);
        continue;
      }
      const free = this.#freeInGap(sector);
      const angle = (sector + 0.5) * SECTOR_ANGLE - Math.PI;
      kinds[sector] = free > 0 ? RAY.clear : RAY.unseen;
      ends[3 * sector] = origin[0] + (free || 1) * Math.cos(angle);
      ends[3 * sector + 1] = origin[1] + (free || 1) * Math.sin(angle);
      ends[3 * sector + 2] = origin[2];
    }
  }

  /** m. As between the beams of a scan, a narrow gap is free as far as both its sides are. */
  #freeInGap(sector: number): number {
    const before = this.#stepsToSeen(sector, -1);
    const after = this.#stepsToSeen(sector, 1);
    if (before + after - 1 > WIDEST_GAP) return 0;
    return Math.min(this.#lengthOf((sector - before + SECTORS) % SECTORS), this.#lengthOf((sector + after) % SECTORS));
  }

  #stepsToSeen(from: number, direction: number): number {
    for (let steps = 0; steps <= WIDEST_GAP; steps++) {
      const sector = (from + direction * steps + SECTORS) % SECTORS;
      if (this.#kindOf(sector) !== RAY.unseen) return steps;
      if (this.#showsBody[sector]) break;
    }
    return SECTORS;
  }

  #lengthOf(sector: number): number {
    return Math.sqrt(this.#nearestHit[sector] < Infinity ? this.#nearestHit[sector] : this.#furthestClear[sector]);
  }
}
