import { deviationsFor, tail } from "../../../estimation/normal.ts";
import type { Model } from "../../../model/Model.ts";
import { TwistJacobian } from "../../../model/TwistJacobian.ts";
import { WIDEST_DRIFT } from "../../../perception/planar/Errors.ts";
import type { PlanarMemory } from "../../../perception/planar/PlanarMemory.ts";
import type { Assessment } from "../../../safeSet/SafeSet.ts";
import type { NamedMargin } from "../../backup/BackupPolicy.ts";
import { boundStoppingTime } from "../../backup/BrakingRollout.ts";
import type { Trajectory } from "../../backup/Trajectory.ts";
import { MAX_DETOUR_LENGTH, type ObstacleList, type SteeringObstacles } from "../../generators/ObstacleList.ts";
import { METHODS, getRiskBudget } from "../../methods.ts";
import { MAX_DEVIATIONS } from "../../RiskAllocator.ts";
import { DEFAULT_DRIFT, type SafetySettings } from "../../settings.ts";
import type { StepContext } from "../../StepContext.ts";
import type { ConstraintSource, TrajectoryChecker } from "../ConstraintSource.ts";
import { FreeSpaceChecker } from "./FreeSpaceChecker.ts";
import { LocalObstaclePoints } from "./LocalObstaclePoints.ts";
import { ObstaclePointChecker, TRACKING_ERROR } from "./ObstaclePointChecker.ts";

/** The name, among the active constraints, of the space that has not been observed free. */
export const UNSEEN_SPACE = "unseen space";
/** m. No margin for the gap between beams is larger. */
const MAX_BEAM_GAP = 0.1;
/**
 * A base needs room to turn before an obstacle: up to `max` m for its corners, or for a car its turning radius. It stops
 * that much short while it turns at `yawRate` rad/s, or is being steered. Steering may begin there too.
 */
const TURN_CLEARANCE = { yawRate: 0.2, max: 0.1 };
/** Within `score` standard deviations of a point it may already touch it, and no part of it exceeds `speed` m/s. */
const CONTACT = { score: 1.8, speed: 0.3 };

/** What a planar base has observed. It must be able to stop clear of every obstacle point, within space seen to be free. */
export class Scan2dSource implements ConstraintSource, TrajectoryChecker, SteeringObstacles {
  readonly checker = this;
  readonly isActive = true;

  readonly #model: Model;
  readonly #memory: PlanarMemory;
  readonly #jacobian: TwistJacobian;
  /** About the pose at which the command starts to act. */
  readonly #points: LocalObstaclePoints;
  /** About the present pose, for the status. */
  readonly #presentPoints: LocalObstaclePoints;
  /** For the gentle stop, and for the one at full rates. */
  readonly #pointCheckers: readonly ObstaclePointChecker[];
  readonly #freeSpace: FreeSpaceChecker;
  readonly #actuation = { time: NaN };
  readonly #twist = new Float64Array(3);
  /** m/s. */
  readonly #maxSpeed: number;
  #stoppingTime = NaN;
  #minKappa = NaN;
  #blocksUnseen = true;
  #hasMargins = false;
  #maySteer = false;
  /** m. */
  readonly #turnClearance = { reference: NaN, candidate: NaN };
  /** The point that the body may be touching, or −1. */
  #contact = -1;

  constructor(model: Model, memory: PlanarMemory) {
    const { inputMin, inputMax } = model;
    const jacobian = (this.#jacobian = new TwistJacobian(model, model.heading ?? 0));
    const points = (this.#points = new LocalObstaclePoints(memory));
    this.#model = model;
    this.#memory = memory;
    this.#presentPoints = new LocalObstaclePoints(memory);
    this.#pointCheckers = [0, 1].map(() => new ObstaclePointChecker(model.body, points));
    this.#freeSpace = new FreeSpaceChecker(memory, points.pose);
    const speeds = inputMax.map((max, k) => {
      const gain = Math.hypot(jacobian.values[k], jacobian.values[inputMax.length + k]);
      return gain > 1e-9 ? gain * Math.max(max, -inputMin[k]) : 0;
    });
    this.#maxSpeed = jacobian.isStateDependent ? Infinity : speeds.reduce((sum, speed) => sum + speed);
  }

  configure(perInstant: SafetySettings, stated: SafetySettings): void {
    const { errors, free, rate } = this.#memory;
    // Each observation within a span of time is another chance of an error.
    const risk = getRiskBudget(stated) / Math.max(1, stated.delta_over * rate);
    errors.kappa = this.#minKappa = METHODS[stated.method].countsRisk ? deviationsFor(risk) : 0;
    errors.drift = stated.drift ?? DEFAULT_DRIFT;
    free.declared = stated.free_at_start ?? 0;
    this.#maySteer = stated.steering_limit > 0;
    this.#blocksUnseen = stated.unseen !== "free";
    this.#stoppingTime = boundStoppingTime(this.#model, perInstant);
  }

  updateConstraints(context: StepContext): boolean {
    const { predicted } = context;
    const { body, lag, turningRadius } = this.#model;
    const points = this.#points;
    this.#actuation.time = predicted.time - lag;
    if (!this.#memory.odometer.poseAt(this.#actuation, points.pose)) return false;
    if (body.isArticulated) body.locatePoints(predicted.mean);
    if (this.#jacobian.isStateDependent) this.#jacobian.evaluateAt(predicted.mean);

    const travel = (1 + TRACKING_ERROR) * this.#maxSpeed * (context.commandPeriod + this.#stoppingTime);
    const maxMargin = WIDEST_DRIFT + MAX_DEVIATIONS * Math.max(...this.#memory.points.stddevs) + MAX_BEAM_GAP;
    points.radius =
      Math.max(travel + TURN_CLEARANCE.max + turningRadius, MAX_DETOUR_LENGTH) + body.boundingRadius + maxMargin;
    points.gather();
    this.#hasMargins = false;
    // Neighbouring points are one obstacle, so all of them claim the risk of one constraint.
    if (points.count > 0) context.risk.claim(0);
    this.#contact = this.#findContact(points);
    // One noisy return from a wall alongside is no contact.
    if (this.#contact >= 0 && this.#findContact(this.#gatherPresentPoints(true)) < 0) this.#contact = -1;

    this.#jacobian.computeTwist(context.reference, this.#twist);
    const turning = context.isSteering ? 1 : Math.min(1, Math.abs(this.#twist[2]) / TURN_CLEARANCE.yawRate);
    const overhang = turningRadius > 0 ? 0 : Math.min(body.swingRadius - body.box.halfLength, TURN_CLEARANCE.max);
    this.#turnClearance.candidate = turning * overhang;
    this.#turnClearance.reference = this.#maySteer ? overhang + turningRadius : 0;
    return true;
  }

  checkTrajectory(
    context: StepContext,
    trajectory: Trajectory,
    backup: Trajectory,
    isStrict: boolean,
  ): string | undefined {
    const twist = this.#twist;
    this.#sizeMargins(context);
    this.#jacobian.computeTwist(trajectory.command, twist);
    const speed = Math.sqrt(twist[0] * twist[0] + twist[1] * twist[1]);
    const cornerSpeed = speed + this.#model.body.swingRadius * Math.abs(twist[2]);
    if (this.#contact >= 0 && cornerSpeed > CONTACT.speed) return this.#getSensorName(this.#contact);

    const { count } = trajectory;
    const clearance = isStrict ? this.#turnClearance.reference : this.#turnClearance.candidate;
    if (trajectory.isGentle && speed > 1e-9 && clearance > 0) this.#extendStraight(trajectory, clearance);
    const blocking = this.#pointCheckers[Number(!trajectory.isGentle)].findBlockingPoint(trajectory, backup);
    trajectory.count = count;
    const isUnseen = blocking < 0 && this.#blocksUnseen && !this.#freeSpace.isTrajectoryFree(trajectory);
    return blocking >= 0 ? this.#getSensorName(blocking) : isUnseen ? UNSEEN_SPACE : undefined;
  }

  findUnavoidableCollision(context: StepContext, backup: Trajectory): string | undefined {
    this.#sizeMargins(context);
    const hit = this.#pointCheckers[1].findHitPoint(backup);
    return hit < 0 ? undefined : this.#getSensorName(hit);
  }

  assessRisk(): Assessment {
    const points = this.#gatherPresentPoints(true);
    const nearest = points.findNearest();
    if (nearest < 0) return { margin: Infinity, risk: 0, worstRisk: 0, nearest: undefined };
    const risk = tail(points.computeScore(nearest));
    const margin = points.measureDistance(nearest) - points.margin[nearest];
    return { margin, risk, worstRisk: risk, nearest: this.#memory.names[points.sensor[nearest]] };
  }

  appendMargins({ risk }: StepContext, margins: NamedMargin[]): void {
    const points = this.#gatherPresentPoints();
    points.sizeMargins(Math.max(this.#minKappa, risk.kappa));
    for (const [sensor, name] of this.#memory.names.entries()) {
      const nearest = points.findNearest(sensor);
      if (nearest >= 0) margins.push({ name, margin: points.margin[nearest] });
    }
  }

  appendObstacles(context: StepContext, out: ObstacleList): void {
    const { count, x, y, margin } = this.#points;
    this.#sizeMargins(context);
    for (let i = 0; i < count; i++) {
      const index = out.append(this.#getSensorName(i));
      out.x[index] = x[i];
      out.y[index] = y[i];
      out.radius[index] = margin[i];
    }
  }

  #findContact(points: LocalObstaclePoints): number {
    const nearest = points.findNearest();
    return nearest >= 0 && points.computeScore(nearest) < Math.min(CONTACT.score, this.#minKappa) ? nearest : -1;
  }

  #sizeMargins({ risk }: StepContext): void {
    if (this.#hasMargins) return;
    this.#hasMargins = true;
    this.#points.sizeMargins(Math.max(this.#minKappa, risk.kappa));
    for (const checker of this.#pointCheckers) checker.invalidate();
  }

  /** Appends a pose, `distance` m further on in the direction of `#twist`. */
  #extendStraight(trajectory: Trajectory, distance: number): void {
    const { x, y, cos, sin, sweptDistance } = trajectory;
    const twist = this.#twist;
    const scale = distance / Math.sqrt(twist[0] * twist[0] + twist[1] * twist[1]);
    const last = trajectory.count++ - 1;
    x[last + 1] = x[last] + scale * (cos[last] * twist[0] - sin[last] * twist[1]);
    y[last + 1] = y[last] + scale * (sin[last] * twist[0] + cos[last] * twist[1]);
    cos[last + 1] = cos[last];
    sin[last + 1] = sin[last];
    sweptDistance[last + 1] = sweptDistance[last] + distance;
  }

  #gatherPresentPoints(isFused = false): LocalObstaclePoints {
    const points = this.#presentPoints;
    points.pose.copyFrom(this.#memory.odometer.pose);
    points.gather(isFused);
    points.sizeMargins(this.#minKappa);
    return points;
  }

  #getSensorName(point: number): string {
    return this.#memory.names[this.#points.sensor[point]];
  }
}
