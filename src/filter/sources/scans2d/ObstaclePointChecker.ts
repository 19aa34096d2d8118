import { negativePart } from "../../../model/numbers.ts";
import type { RobotBody } from "../../../model/RobotBody.ts";
import { MOST_POINTS } from "../../../perception/planar/Points.ts";
import type { Trajectory } from "../../backup/Trajectory.ts";
import type { LocalObstaclePoints } from "./LocalObstaclePoints.ts";

/** The margin grows by this fraction of the distance travelled, for the error in following a trajectory. */
export const TRACKING_ERROR = 0.03;
/** m. */
const TOLERANCE = 1e-7;
/** The number of directions from the body in which it may already be inside a margin. */
const SECTOR_COUNT = 16;
/** It slides along a surface at no less than this fraction of the margin for noise, plus all of that for drift. */
const MIN_SLIDING_FRACTION = 0.3;

/**
 * Whether a trajectory keeps its margin from every point. Where the backup does not, the trajectory must come no
 * closer than the backup: to that point, or to the surface that it lies on, so that a base can drive along a wall.
 */
export class ObstaclePointChecker {
  readonly #body: RobotBody;
  readonly #points: LocalObstaclePoints;
  /** For each point, the backup's distance; NaN until it is needed. */
  readonly #floors = new Float64Array(MOST_POINTS);
  /** For each sector: the body's present minimum distance, then the unit vector of that direction. */
  readonly #sectors = new Float64Array(3 * SECTOR_COUNT);
  #hasSectors = false;
  /** The point that was last in the way. It is tested first. */
  #lastBlocking = 0;
  /** The bounding box of a trajectory's positions, aligned with its chord. */
  readonly #box = { cos: NaN, sin: NaN, left: NaN, right: NaN, front: NaN, back: NaN };

  constructor(body: RobotBody, points: LocalObstaclePoints) {
    this.#body = body;
    this.#points = points;
  }

  /** Call when the points or the backup have changed. */
  invalidate(): void {
    this.#floors.fill(NaN, 0, this.#points.count);
    this.#hasSectors = false;
  }

  /** The index of a point whose margin the trajectory violates, or −1. */
  findBlockingPoint(trajectory: Trajectory, backup: Trajectory): number {
    const { count } = this.#points;
    if (this.#lastBlocking < count && !this.#isClear(trajectory, backup, this.#lastBlocking)) return this.#lastBlocking;
    this.#fitBox(trajectory);
    for (let i = this.#findNextInBox(trajectory, 0); i < count; i = this.#findNextInBox(trajectory, i + 1)) {
      if (!this.#isClear(trajectory, backup, i)) return (this.#lastBlocking = i);
    }
    return -1;
  }

  /** The index of a point that is outside the body now and that the backup runs into, or −1. */
  findHitPoint(backup: Trajectory): number {
    const points = this.#points;
    this.#fitBox(backup);
    for (let i = this.#findNextInBox(backup, 0); i < points.count; i = this.#findNextInBox(backup, i + 1)) {
      if (this.#isHit(backup, i) && points.measureDistance(i) > 0) return i;
    }
    return -1;
  }

  #fitBox({ x, y, count }: Trajectory): void {
    const box = this.#box;
    const length = Math.sqrt(x[count - 1] ** 2 + y[count - 1] ** 2);
    box.cos = length > TOLERANCE ? x[count - 1] / length : 1;
    box.sin = length > TOLERANCE ? y[count - 1] / length : 0;
    box.left = box.right = box.front = box.back = 0;
    for (let pose = 1; pose < count; pose++) {
      const across = box.cos * y[pose] - box.sin * x[pose];
      const along = box.cos * x[pose] + box.sin * y[pose];
      if (across > box.left) box.left = across;
      if (across < box.right) box.right = across;
      if (along > box.front) box.front = along;
      if (along < box.back) box.back = along;
    }
  }

  /** The first point from `first` on that the body can come within its margin of; the count if there is none. */
  #findNextInBox({ sweptDistance, count: poseCount }: Trajectory, first: number): number {
    const { count, x, y, margin } = this.#points;
    const { cos, sin, left, right, front, back } = this.#box;
    const radius = this.#body.boundingRadius + TRACKING_ERROR * sweptDistance[poseCount - 1];
    for (let i = first; i < count; i++) {
      const padding = radius + margin[i];
      const across = cos * y[i] - sin * x[i];
      const along = cos * x[i] + sin * y[i];
      if (!(across > left + padding || across < right - padding || along > front + padding || along < back - padding))
        return i;
    }
    return count;
  }

  #isClear(trajectory: Trajectory, backup: Trajectory, point: number): boolean {
    const { box, probe, radius } = this.#body;
    const { sweptDistance, count } = trajectory;
    const margin = this.#points.margin[point];
    for (let pose = 1; pose < count; pose++) {
      this.#placeProbe(trajectory, pose, point);
      const beyondEnd = negativePart(box.halfLength - Math.abs(probe.x - box.x));
      const beyondSide = negativePart(box.halfWidth - Math.abs(probe.y - box.y));
      const required = margin + TRACKING_ERROR * sweptDistance[pose];
      const slack = Math.sqrt(beyondEnd * beyondEnd + beyondSide * beyondSide) - radius - required;
      if (slack >= 0) {
        // The body cannot use up the slack before it has moved that far.
        const clearUntil = sweptDistance[pose] + slack / (1 + TRACKING_ERROR);
        if (clearUntil >= sweptDistance[count - 1]) return true;
        while (sweptDistance[pose + 1] < clearUntil) pose++;
        continue;
      }
      if (Number.isNaN(this.#floors[point])) this.#computeFloor(backup, point);
      if (!this.#hasSectors) this.#computeSectors();
      this.#placeProbe(trajectory, pose, point);
      this.#body.measureDistance();
      if (probe.distance >= Math.min(required, this.#floors[point] - TOLERANCE)) continue;
      const driftMargin = this.#points.driftMargin[point];
      if (probe.distance < driftMargin + MIN_SLIDING_FRACTION * (margin - driftMargin)) return false;
      if (!this.#isSliding(trajectory, pose)) return false;
    }
    return true;
  }

  #isHit(trajectory: Trajectory, point: number): boolean {
    const { probe } = this.#body;
    for (let pose = trajectory.count - 1; pose > 0; pose--) {
      this.#placeProbe(trajectory, pose, point);
      this.#body.measureDistance();
      if (probe.distance <= 0) return true;
      if (probe.distance > trajectory.sweptDistance[pose]) return false;
    }
    return false;
  }

  #placeProbe({ x, y, cos, sin }: Trajectory, pose: number, point: number): void {
    const { probe } = this.#body;
    const offsetX = this.#points.x[point] - x[pose];
    const offsetY = this.#points.y[point] - y[pose];
    probe.x = cos[pose] * offsetX + sin[pose] * offsetY;
    probe.y = cos[pose] * offsetY - sin[pose] * offsetX;
  }

  /** Where the backup runs into the point, "no worse" would allow anything. A command then has to come no closer. */
  #computeFloor(backup: Trajectory, point: number): void {
    let minDistance = Infinity;
    for (let pose = 0; pose < backup.count; pose++) {
      this.#placeProbe(backup, pose, point);
      this.#body.measureDistance();
      minDistance = Math.min(minDistance, this.#body.probe.distance);
    }
    this.#floors[point] = minDistance > 0 ? minDistance : this.#points.measureDistance(point);
  }

  #computeSectors(): void {
    const { probe, radius, boundingRadius } = this.#body;
    const { count, x, y, margin } = this.#points;
    const sectors = this.#sectors.fill(Infinity);
    this.#hasSectors = true;
    for (let i = 0; i < count; i++) {
      if (x[i] * x[i] + y[i] * y[i] > (boundingRadius + margin[i]) ** 2) continue;
      const distance = this.#points.measureDistance(i);
      if (!(distance > 0 && distance < margin[i])) continue;
      const turns = Math.atan2(probe.awayY, probe.awayX) / (2 * Math.PI);
      const at = 3 * (Math.round(turns * SECTOR_COUNT) & (SECTOR_COUNT - 1));
      if (distance + radius >= sectors[at]) continue;
      sectors[at] = distance + radius;
      sectors[at + 1] = probe.awayX / sectors[at];
      sectors[at + 2] = probe.awayY / sectors[at];
    }
  }

  /** Whether the point just measured is no nearer than something already is in the same direction. */
  #isSliding({ cos, sin }: Trajectory, pose: number): boolean {
    const { awayX, awayY } = this.#body.probe;
    const sectors = this.#sectors;
    const x = cos[pose] * awayX - sin[pose] * awayY;
    const y = sin[pose] * awayX + cos[pose] * awayY;
    for (let at = 0; at < sectors.length; at += 3) {
      if (sectors[at] < Infinity && x * sectors[at + 1] + y * sectors[at + 2] >= sectors[at] - TOLERANCE) return true;
    }
    return false;
  }
}
