import type { PlanarMemory } from "../../../perception/planar/PlanarMemory.ts";
import { MOST_POINTS } from "../../../perception/planar/Points.ts";
import { Pose } from "../../../perception/planar/Pose.ts";

/** The remembered obstacle points in the body frame of one pose, each with its uncertainty. */
export class LocalObstaclePoints {
  /** Set both before `gather`. Points beyond `radius` m are omitted. */
  readonly pose = new Pose();
  radius = Infinity;

  count = 0;
  readonly x = new Float64Array(MOST_POINTS);
  readonly y = new Float64Array(MOST_POINTS);
  readonly sensor = new Uint8Array(MOST_POINTS);
  /** m. The standard deviation from range noise, and from drift since the point was observed. */
  readonly deviation = new Float64Array(MOST_POINTS);
  /** m. How far the surface may extend, unobserved, between two beams. */
  readonly beamGap = new Float64Array(MOST_POINTS);
  /** m. The results of `sizeMargins`: the whole margin, and the part of it that is for drift. */
  readonly margin = new Float64Array(MOST_POINTS);
  readonly driftMargin = new Float64Array(MOST_POINTS);
  readonly #memory: PlanarMemory;

  constructor(memory: PlanarMemory) {
    this.#memory = memory;
  }

  /** With `isFused`, each point is averaged with its earlier observations. That is for the risk estimate only. */
  gather(isFused = false): void {
    const { points, errors } = this.#memory;
    const { pose } = this;
    const squaredRadius = this.radius * this.radius;
    let count = 0;
    for (let i = 0; i < points.count; i++) {
      const x = points.x[i] + (isFused ? points.fusedOffsetX[i] : 0) - pose.x;
      const y = points.y[i] + (isFused ? points.fusedOffsetY[i] : 0) - pose.y;
      if (x * x + y * y > squaredRadius) continue;
      const noise = points.stddevs[points.sensor[i]] / (isFused ? Math.sqrt(points.fusedWeight[i]) : 1);
      const drift = errors.driftOver(pose.travel - points.travel[i], points.swing[i]);
      this.x[count] = pose.cos * x + pose.sin * y;
      this.y[count] = pose.cos * y - pose.sin * x;
      this.deviation[count] = Math.max(noise, Math.min(Math.sqrt(noise ** 2 + drift ** 2), points.maxDeviation[i]));
      this.beamGap[count] = points.gap[i];
      this.sensor[count++] = points.sensor[i];
    }
    this.count = count;
  }

  sizeMargins(kappa: number): void {
    const { stddevs } = this.#memory.points;
    for (let i = 0; i < this.count; i++) {
      this.margin[i] = kappa * this.deviation[i] + this.beamGap[i];
      this.driftMargin[i] = kappa * (this.deviation[i] - stddevs[this.sensor[i]]);
    }
  }

  /** m from the body to one point. */
  measureDistance(index: number): number {
    const { body } = this.#memory;
    body.probe.x = this.x[index];
    body.probe.y = this.y[index];
    body.measureDistance();
    return body.probe.distance;
  }

  /** The body's clearance from one point, in standard deviations. */
  computeScore(index: number): number {
    return (this.measureDistance(index) - this.beamGap[index]) / this.deviation[index];
  }

  /** The index of the point that has the lowest score, or −1. With `sensor`, among that sensor's points only. */
  findNearest(sensor?: number): number {
    const { boundingRadius } = this.#memory.body;
    let nearest = -1;
    let minScore = Infinity;
    for (let i = 0; i < this.count; i++) {
      if (sensor !== undefined && this.sensor[i] !== sensor) continue;
      const radius = boundingRadius + this.beamGap[i] + Math.max(0, minScore) * this.deviation[i];
      if (this.x[i] ** 2 + this.y[i] ** 2 > radius * radius) continue;
      const score = this.computeScore(i);
      if (score >= minScore) continue;
      minScore = score;
      nearest = i;
    }
    return nearest;
  }
}
