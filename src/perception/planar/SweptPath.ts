import type { RobotBody } from "../../model/RobotBody.ts";
import { type Errors, WIDEST_DRIFT } from "./Errors.ts";
import type { FreeSpace } from "./FreeSpace.ts";
import type { Points } from "./Points.ts";
import { Pose } from "./Pose.ts";

/** m. The path permits this much travel at a time. That limits the speed of a base whose true pose may have drifted. */
export const RETRACE_DISTANCE = 0.2;
const MAX_KEYFRAMES = 4096;
/** m. The path is updated each time that a part of the body has moved this far. */
const UPDATE_DISTANCE = 0.06;
/** Only this many keyframes to each side of the cursor count: where distant parts of the path cross, drift is unknown. */
const WINDOW = 64;
/** m. The cursor is the oldest keyframe within this distance of the base, or else the nearest. */
const CURSOR_RADIUS = 0.2;
/** m. The paddings for which observed free space is tested. Any further clearance is left to absorb drift. */
const PADDINGS = [0.01, 0.025, 0.05, 0.075];
const MAX_PADDING = Math.max(...PADDINGS);
/** m. Observed free space may overlap a point's margin by this much, so that a base at its margin can still retrace. */
const MARGIN_OVERLAP = 0.01;
/** m. No position on the boundary is further from a sample of `RobotBody`. */
const HALF_SAMPLE_SPACING = 0.045;
const DISTANCE_TOLERANCE = 1e-6;

/**
 * The space that the body has swept, as keyframes in the odometer's frame. A keyframe is the body at one pose, padded
 * at each boundary sample by the space that was then observed free and outside all margins. It does not shrink with
 * later drift, so a base can retrace its path after the observations have expired. An articulated body records none.
 */
export class SweptPath {
  readonly #body: RobotBody;
  readonly #errors: Errors;
  readonly #points: Points;
  readonly #free: FreeSpace;
  readonly #sampleCount: number;
  /** Ring buffers, by slot: the keyframe's index modulo MAX_KEYFRAMES. An invalid keyframe has an x of Infinity. */
  readonly #x = new Float64Array(MAX_KEYFRAMES);
  readonly #y = new Float64Array(MAX_KEYFRAMES);
  readonly #cos = new Float64Array(MAX_KEYFRAMES);
  readonly #sin = new Float64Array(MAX_KEYFRAMES);
  readonly #paddings: Float32Array;
  /** The keyframes from index `#begin` up to `#end` are stored. The base is at `#cursor`. */
  #begin = 0;
  #end = 0;
  #cursor = 0;
  readonly #updatedPose = new Pose();
  /** The argument of the private methods: a position in the odometer's frame, and an obstacle's margin in m. */
  readonly #query = { x: NaN, y: NaN, margin: NaN };

  constructor(body: RobotBody, errors: Errors, points: Points, free: FreeSpace) {
    this.#body = body;
    this.#errors = errors;
    this.#points = points;
    this.#free = free;
    this.#sampleCount = body.samples.length / 4;
    this.#paddings = new Float32Array(MAX_KEYFRAMES * this.#sampleCount);
  }

  reset(): void {
    this.#begin = this.#end = this.#cursor = 0;
  }

  /** Moves the cursor to the base's pose, and adds a keyframe if the body is not wholly within the path. */
  recordPose(pose: Pose): void {
    const previous = this.#updatedPose;
    const { boundingRadius, isArticulated } = this.#body;
    const translation = Math.sqrt((pose.x - previous.x) ** 2 + (pose.y - previous.y) ** 2);
    const displacement = translation + boundingRadius * Math.abs(pose.heading - previous.heading);
    if (isArticulated || (this.#end > 0 && displacement < UPDATE_DISTANCE)) return;
    previous.copyFrom(pose);
    this.#moveCursor(pose);
    if (this.#containsBody(pose)) return;

    // The base leaves the path here. Discard the branch that it has backed out of.
    this.#end = Math.min(this.#end, this.#cursor + WINDOW);
    const squaredLength = (2 * boundingRadius + CURSOR_RADIUS) ** 2;
    while (this.#end > this.#cursor + 1 && this.#measureSquaredDistance(this.#end - 1, pose) > squaredLength)
      this.#end--;
    this.#appendKeyframe(pose);
  }

  containsPosition(position: { readonly x: number; readonly y: number }): boolean {
    const squaredRadius = (this.#body.boundingRadius + MAX_PADDING) ** 2;
    this.#query.x = position.x;
    this.#query.y = position.y;
    for (let i = this.#windowBegin, end = this.#windowEnd; i < end; i++) {
      if (this.#measureSquaredDistance(i, position) > squaredRadius) continue;
      const distance = this.#measureDistance(i) - DISTANCE_TOLERANCE;
      if (distance <= 0 || (distance <= MAX_PADDING && distance <= this.#findPadding(i))) return true;
    }
    return false;
  }

  /** Writes `Points.maxDeviation`, so that no point's margin for drift extends into the path near `pose`. */
  limitPointDeviations(pose: Pose): void {
    const points = this.#points;
    const query = this.#query;
    const { kappa } = this.#errors;
    points.maxDeviation.fill(Infinity, 0, points.count);
    for (let point = 0; point < points.count && kappa > 0; point++) {
      if (points.travel[point] >= pose.travel) continue;
      query.x = points.x[point];
      query.y = points.y[point];
      const maxMargin = WIDEST_DRIFT + kappa * points.stddevs[points.sensor[point]] + points.gap[point];
      const { probe } = this.#body;
      probe.x = pose.cos * (query.x - pose.x) + pose.sin * (query.y - pose.y);
      probe.y = pose.cos * (query.y - pose.y) - pose.sin * (query.x - pose.x);
      this.#body.measureDistance();
      const minMargin = probe.distance - RETRACE_DISTANCE;
      if (minMargin >= maxMargin) continue;
      let clearance = maxMargin;
      for (let i = this.#windowBegin, end = this.#windowEnd; i < end; i++) {
        const radius = this.#body.boundingRadius + MAX_PADDING + clearance;
        if (this.#measureSquaredDistance(i, query) > radius * radius) continue;
        const distance = this.#measureDistance(i);
        // An obstacle within the swept space arrived after the base passed, and keeps its whole margin.
        if (distance <= 0) {
          clearance = maxMargin;
          break;
        }
        if (distance - MAX_PADDING >= clearance) continue;
        clearance = Math.min(clearance, distance - Math.max(0, this.#findPadding(i) - MARGIN_OVERLAP));
      }
      if (clearance < maxMargin)
        points.maxDeviation[point] = (Math.max(clearance, minMargin) - points.gap[point]) / kappa;
    }
  }

  /** Removes a point's surroundings from the whole path. Call it before the point is discarded without being cleared. */
  excludePoint(point: number): void {
    const points = this.#points;
    const query = this.#query;
    query.x = points.x[point];
    query.y = points.y[point];
    query.margin = this.#errors.kappa * points.stddevs[points.sensor[point]] + points.gap[point];
    const squaredRadius = (this.#body.boundingRadius + WIDEST_DRIFT) ** 2;
    let isOnPath = false;
    for (let i = this.#begin; i < this.#end; i++) {
      if (this.#measureSquaredDistance(i, query) > squaredRadius) continue;
      this.#limitPaddings(i);
      isOnPath ||= this.#body.probe.distance <= 0;
    }
    for (let i = this.#begin; i < this.#end && isOnPath; i++) {
      if (this.#measureSquaredDistance(i, query) <= squaredRadius) this.#x[i % MAX_KEYFRAMES] = Infinity;
    }
  }

  get #windowBegin(): number {
    return Math.max(this.#begin, this.#cursor - WINDOW);
  }

  get #windowEnd(): number {
    return Math.min(this.#end, this.#cursor + WINDOW + 1);
  }

  #moveCursor(pose: Pose): void {
    let minSquared = Infinity;
    for (let i = this.#windowBegin, end = this.#windowEnd; i < end && minSquared > CURSOR_RADIUS ** 2; i++) {
      const squared = this.#measureSquaredDistance(i, pose);
      if (squared > minSquared) continue;
      minSquared = squared;
      this.#cursor = i;
    }
  }

  #containsBody(pose: Pose): boolean {
    for (let sample = 0; sample < this.#sampleCount; sample++) {
      this.#placeProbe(pose, sample, 0);
      if (!this.containsPosition(this.#free.probe)) return false;
    }
    return true;
  }

  #appendKeyframe(pose: Pose): void {
    const points = this.#points;
    const errors = this.#errors;
    const query = this.#query;
    const index = this.#end++;
    const slot = index % MAX_KEYFRAMES;
    this.#begin = Math.max(this.#begin, this.#end - MAX_KEYFRAMES);
    this.#x[slot] = pose.x;
    this.#y[slot] = pose.y;
    this.#cos[slot] = pose.cos;
    this.#sin[slot] = pose.sin;
    for (let sample = 0; sample < this.#sampleCount; sample++) {
      let level = 0;
      for (; level < PADDINGS.length; level++) {
        this.#placeProbe(pose, sample, PADDINGS[level]);
        if (!this.#free.isProbeFree()) break;
      }
      this.#paddings[slot * this.#sampleCount + sample] = level > 0 ? PADDINGS[level - 1] : 0;
    }
    for (let point = 0; point < points.count; point++) {
      const drift = errors.driftOver(pose.travel - points.travel[point], points.swing[point]);
      query.x = points.x[point];
      query.y = points.y[point];
      query.margin =
        errors.kappa * Math.sqrt(points.stddevs[points.sensor[point]] ** 2 + drift ** 2) + points.gap[point];
      const radius = this.#body.boundingRadius + MAX_PADDING + query.margin;
      if (this.#measureSquaredDistance(index, query) < radius * radius) this.#limitPaddings(index);
    }
  }

  /** Writes `FreeSpace.probe` for the position `offset` m outside one boundary sample. */
  #placeProbe(pose: Pose, sample: number, offset: number): void {
    const { samples } = this.#body;
    const { probe } = this.#free;
    const at = 4 * sample;
    probe.outX = pose.cos * samples[at + 2] - pose.sin * samples[at + 3];
    probe.outY = pose.sin * samples[at + 2] + pose.cos * samples[at + 3];
    probe.x = pose.x + pose.cos * samples[at] - pose.sin * samples[at + 1] + offset * probe.outX;
    probe.y = pose.y + pose.sin * samples[at] + pose.cos * samples[at + 1] + offset * probe.outY;
    probe.travel = pose.travel;
    probe.sway = pose.sway;
  }

  /** Reduces a keyframe's paddings until they are outside the query's margin. */
  #limitPaddings(index: number): void {
    const { samples, probe } = this.#body;
    const bodyDistance = this.#measureDistance(index);
    for (let sample = 0, at = (index % MAX_KEYFRAMES) * this.#sampleCount; sample < this.#sampleCount; sample++, at++) {
      const sampleDistance = Math.sqrt((probe.x - samples[4 * sample]) ** 2 + (probe.y - samples[4 * sample + 1]) ** 2);
      const clearance = Math.max(bodyDistance, sampleDistance - HALF_SAMPLE_SPACING) - this.#query.margin;
      this.#paddings[at] = Math.min(this.#paddings[at], Math.max(0, clearance) + MARGIN_OVERLAP);
    }
  }

  #measureSquaredDistance(index: number, { x, y }: { readonly x: number; readonly y: number }): number {
    return (x - this.#x[index % MAX_KEYFRAMES]) ** 2 + (y - this.#y[index % MAX_KEYFRAMES]) ** 2;
  }

  /** m from a keyframe's body to the query, which it leaves in `RobotBody.probe`. */
  #measureDistance(index: number): number {
    const { probe } = this.#body;
    const slot = index % MAX_KEYFRAMES;
    const x = this.#query.x - this.#x[slot];
    const y = this.#query.y - this.#y[slot];
    probe.x = this.#cos[slot] * x + this.#sin[slot] * y;
    probe.y = this.#cos[slot] * y - this.#sin[slot] * x;
    this.#body.measureDistance();
    return probe.distance;
  }

  /** m. The padding of the sample that is nearest to `RobotBody.probe`. Of a corner's two samples, the smaller. */
  #findPadding(index: number): number {
    const { samples, probe } = this.#body;
    let minSquared = Infinity;
    let padding = 0;
    for (let sample = 0, at = (index % MAX_KEYFRAMES) * this.#sampleCount; sample < this.#sampleCount; sample++, at++) {
      const squared = (probe.x - samples[4 * sample]) ** 2 + (probe.y - samples[4 * sample + 1]) ** 2;
      if (squared > minSquared + DISTANCE_TOLERANCE) continue;
      padding = squared < minSquared - DISTANCE_TOLERANCE ? this.#paddings[at] : Math.min(padding, this.#paddings[at]);
      minSquared = squared;
    }
    return padding;
  }
}
