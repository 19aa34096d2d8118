import type { Compiled } from "../../expression/compile.ts";
import type { Model } from "../../model/Model.ts";
import { compilePositionKernel } from "../../model/positionKernel.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { Track } from "../../safeSet/tracks/Track.ts";
import type { Tracks } from "../../safeSet/tracks/Tracks.ts";
import type { NamedMargin } from "../backup/BackupPolicy.ts";
import type { Trajectory } from "../backup/Trajectory.ts";
import type { ObstacleList, SteeringObstacles } from "../generators/ObstacleList.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { ConstraintSource, TrajectoryChecker } from "./ConstraintSource.ts";

/** In units of 1/gain. A barrier trails a moving constraint by this long, so a track's radius is taken so far ahead. */
const BARRIER_LAG = 2;
/** s. Radii are sized for this much later, and so serve for many steps of a fast loop. */
const SIZING_INTERVAL = 0.02;
/** m. A track's margin reaches no further than this into the robot's body, so a vague track pushes it away only slowly. */
const MAX_PENETRATION = 0.25;
/** m for each pose of a trajectory. */
const CLOSING_TOLERANCE = 1e-6;
/** m. A robot that stops within this distance is as good as at rest. */
const SETTLING_DISTANCE = 0.02;
/** A track claims risk as if it and the robot closed in on each other at its speed plus `speed` m/s, for `duration` s. */
const CLAIM = { speed: 1, duration: 1 };
/** s. Steering allows for a track's uncertainty as it will be this much later. */
const STEERING_HORIZON = 0.3;
/** m. Steering round a track goes on until the reference keeps this much more than the margin. */
const TURN_CLEARANCE = 0.2;

/** In standard deviations, and in m on top. */
interface Margin {
  readonly kappa: number;
  readonly padding?: number;
}

/**
 * Tracked obstacles. A ground robot must be able to stop before any track that it moves towards can be in its path.
 * Stopping is always allowed, so it never flees from one person into another. For every robot but a planar base, each
 * track is also a ball in the safe set's table, inflated by its uncertainty.
 */
export class TrackSource implements ConstraintSource, TrajectoryChecker, SteeringObstacles {
  readonly checker: TrajectoryChecker | undefined;

  readonly #model: Model;
  readonly #tracks: Tracks;
  #locateRobot: Compiled | undefined;
  /** The robot's three coordinates, then the sum of their variances. */
  readonly #robot = new Float64Array(4);
  #barrierLag = NaN;
  #sizedAt = NaN;
  #sizedRevision = NaN;

  constructor(model: Model, { tracks, analysis }: SafeSet, checksTrajectories: boolean) {
    this.checker = checksTrajectories ? this : undefined;
    this.#model = model;
    this.#tracks = tracks;
    tracks.areConstraints = !analysis.isPlanarBase;
    tracks.markChanged();
  }

  get isActive(): boolean {
    return this.#tracks.size > 0;
  }

  configure({ gain }: SafetySettings): void {
    this.#barrierLag = BARRIER_LAG / gain;
    this.#sizedAt = NaN;
  }

  updateConstraints(context: StepContext): boolean {
    if (!this.isActive) return true;
    const { all, areConstraints } = this.#tracks;
    const { time, mean, belief } = context.predicted;
    const { heading, body, size } = this.#model;
    const robot = this.#robot;
    (this.#locateRobot ??= compilePositionKernel(this.#model))(mean, belief.covariance, robot);
    if (heading !== undefined) robot[3] += body.swingRadius ** 2 * belief.covariance[heading * size + heading];
    for (let i = 0; i < all.length; i++) {
      const track = all[i];
      track.evaluateAt(time);
      const gap = track.computeDistance(robot) - body.boundingRadius - track.obstacle.radius - track.maxDisplacement;
      const approach = (track.speed + CLAIM.speed) * CLAIM.duration;
      context.risk.claim((gap - approach) / Math.sqrt(track.deviation ** 2 + robot[3]));
    }
    if (areConstraints) this.#sizeBalls(context);
    return true;
  }

  checkTrajectory(
    context: StepContext,
    trajectory: Trajectory,
    backup: Trajectory,
    isStrict: boolean,
  ): string | undefined {
    // A disc that is coming to rest may already turn in place, which takes it no further.
    const maxDistance = Math.min(backup.sweptDistance[backup.count - 1] + CLOSING_TOLERANCE, SETTLING_DISTANCE);
    if (!isStrict && trajectory.sweptDistance[trajectory.count - 1] <= maxDistance) return undefined;
    const needsRoom = isStrict && context.isSteering;
    return this.#findConflict(trajectory, { kappa: context.risk.kappa, padding: needsRoom ? TURN_CLEARANCE : 0 });
  }

  findUnavoidableCollision(_: StepContext, backup: Trajectory): string | undefined {
    return this.#findConflict(backup, { kappa: 0, padding: 0 });
  }

  appendMargins({ predicted, risk }: StepContext, margins: NamedMargin[]): void {
    const { all, areConstraints } = this.#tracks;
    if (areConstraints) {
      const inflations = new Map(all.flatMap(({ rows }) => rows.map(({ name, inflation }) => [name, inflation])));
      for (const entry of margins) entry.margin += inflations.get(entry.name) ?? 0;
      return;
    }
    for (const track of all) {
      track.evaluateAt(predicted.time);
      margins.push({ name: track.name, margin: this.#computeClearance(track, risk) - track.obstacle.radius });
    }
  }

  appendObstacles({ predicted, risk }: StepContext, out: ObstacleList): void {
    if (!this.isActive) return;
    const { all } = this.#tracks;
    const heading = predicted.mean[this.#model.heading ?? 0];
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    for (const track of all) {
      track.evaluateAt(predicted.time + STEERING_HORIZON);
      const radius = this.#computeClearance(track, risk);
      track.evaluateAt(predicted.time);
      const x = track.centre[0] - this.#robot[0];
      const y = track.centre[1] - this.#robot[1];
      // Noise in the velocity of someone who stands would send the base now to one side of them, now to the other.
      const [vx = 0, vy = 0] = (track.mayBeStationary ? undefined : track.obstacle.velocity) ?? [];
      const index = out.append(track.name);
      out.x[index] = cos * x + sin * y;
      out.y[index] = cos * y - sin * x;
      out.vx[index] = cos * vx + sin * vy;
      out.vy[index] = cos * vy - sin * vx;
      out.radius[index] = radius;
    }
  }

  /** m that the body must keep from the track's centre, at the time for which the track was last evaluated. */
  #computeClearance({ obstacle, maxDisplacement, deviation }: Track, { kappa, padding = 0 }: Margin): number {
    return obstacle.radius + maxDisplacement + padding + kappa * Math.sqrt(deviation * deviation + this.#robot[3]);
  }

  /** The backup policy adds the margin for the robot's own error. */
  #sizeBalls({ predicted: { time }, risk: { kappa } }: StepContext): void {
    const tracks = this.#tracks;
    if (tracks.revision === this.#sizedRevision && Math.abs(time - this.#sizedAt) < SIZING_INTERVAL) return;
    for (const track of tracks.all) {
      track.evaluateAt(time + SIZING_INTERVAL + this.#barrierLag);
      const { maxDisplacement, deviation } = track;
      track.evaluateAt(time);
      const { radius } = track.obstacle;
      const gap = track.computeDistance(this.#robot) - this.#model.body.boundingRadius - radius;
      const margin = Math.min(kappa * Math.max(deviation, track.deviation), Math.max(0, gap) + MAX_PENETRATION);
      track.inflatedRadius = radius + Math.max(maxDisplacement, track.maxDisplacement) + margin;
    }
    tracks.markChanged();
    this.#sizedAt = time;
    this.#sizedRevision = tracks.revision;
  }

  #findConflict(trajectory: Trajectory, margin: Margin): string | undefined {
    return this.#tracks.all.find(
      (track) => this.#isNear(track, trajectory, margin) && this.#isApproached(track, trajectory, margin),
    )?.name;
  }

  /** The clearance that a track needs is convex in time, so it is largest at one end of the trajectory. */
  #isNear(track: Track, { times, count, sweptDistance, start }: Trajectory, margin: Margin): boolean {
    track.evaluateAt(times[count - 1]);
    const lastClearance = this.#computeClearance(track, margin);
    track.evaluateAt(times[0]);
    const distance = Math.hypot(track.centre[0] - start.x, (track.centre.at(1) ?? 0) - start.y);
    const approach = sweptDistance[count - 1] + track.speed * (times[count - 1] - times[0]);
    const clearance = Math.max(lastClearance, this.#computeClearance(track, margin));
    return !(distance > this.#model.body.boundingRadius + approach + clearance);
  }

  /** Whether the robot's own motion closes in on the track while that is within its clearance. NaN counts as that. */
  #isApproached(track: Track, trajectory: Trajectory, margin: Margin): boolean {
    const { probe } = this.#model.body;
    track.evaluateAt(trajectory.times[0]);
    // One step can carry the body past a centre that it overlaps, so there its direction decides.
    const isTouching = this.#measureDistance(track, trajectory, 0) < track.obstacle.radius;
    if (isTouching && probe.x * trajectory.x[1] + probe.y * trajectory.y[1] > 0) return true;
    for (let pose = trajectory.count - 1; pose > 0; pose--) {
      track.evaluateAt(trajectory.times[pose]);
      const distance = this.#measureDistance(track, trajectory, pose);
      if (distance >= this.#computeClearance(track, margin)) continue;
      if (!(distance > this.#measureDistance(track, trajectory, pose - 1) - CLOSING_TOLERANCE)) return true;
    }
    return false;
  }

  /** From the body at one pose to the track's centre. */
  #measureDistance({ centre }: Track, trajectory: Trajectory, pose: number): number {
    const { start, cos, sin } = trajectory;
    const { body } = this.#model;
    const offsetX = centre[0] - start.x;
    const offsetY = (centre.length > 1 ? centre[1] : 0) - start.y;
    const x = start.cos * offsetX + start.sin * offsetY - trajectory.x[pose];
    const y = start.cos * offsetY - start.sin * offsetX - trajectory.y[pose];
    if (body.isArticulated) body.locatePoints(trajectory.states[pose]);
    body.probe.x = cos[pose] * x + sin[pose] * y;
    body.probe.y = cos[pose] * y - sin[pose] * x;
    body.measureDistance();
    return body.probe.distance;
  }
}
