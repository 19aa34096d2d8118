import { copyVector } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { RobotBody } from "../../model/RobotBody.ts";
import { TwistJacobian } from "../../model/TwistJacobian.ts";
import type { SteeringLimiter } from "../policies/SteeringLimiter.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";
import type { CommandGenerator } from "./CommandGenerator.ts";
import { InverseTwistJacobian } from "./InverseTwistJacobian.ts";
import { MAX_DETOUR_LENGTH, ObstacleList, type SteeringObstacles } from "./ObstacleList.ts";

/** rad between the courses that are tried. */
const COURSE_STEP = 0.08;
const BISECTION_ITERATIONS = 4;
/** A detour keeps `width` m more than the margin where it can. One that does not counts as `penalty` m wider. */
const SOFT_MARGIN = { width: 0.05, penalty: 0.15 };
/** Lanes are tried `step` m apart, up to `max` m to each side plus the diameter of what is in the way. */
const LANES = { step: 0.06, max: 1 };
/** m. A change of side counts as this much wider, so that the base keeps to one side of an obstacle. */
const SIDE_CHANGE_PENALTY = 1;
/** 1/s. A base that requests a yaw rate is taken to aim at that rate over this, and is steered by the same law. */
const HEADING_GAIN = 3;
/** rad. A base that faces this far from its course turns on the spot. */
const STOP_ANGLE = 0.75;
/** m. No tighter turn is added, or cancelled from the reference, so a base that is barely driven is barely steered. */
const MIN_TURN_RADIUS = { added: 0.3, cancelled: 0.02 };
/** An obstacle is in the way within this many m, plus the distance covered in this many s. */
const LOOK_AHEAD = { distance: 0.3, duration: 0.7, max: 1.2 };

/**
 * Steers a planar base round what is in its way, at the requested speed. It finds the nearest lane, parallel to the
 * requested course, that leads past the obstacle, and heads for it. So the base rounds a post and follows a wall at a
 * shallow angle, but stops before a wall that it faces.
 */
export class AvoidanceSteering implements CommandGenerator {
  readonly #body: RobotBody;
  readonly #turningRadius: number;
  readonly #sources: readonly SteeringObstacles[];
  readonly #limiter: SteeringLimiter;
  readonly #jacobian: TwistJacobian;
  readonly #inverse: InverseTwistJacobian;
  readonly #obstacles = new ObstacleList();
  readonly #twist = new Float64Array(3);
  readonly #change = new Float64Array(3);
  #speed = NaN;
  /** rad, in the body frame. */
  #requestedCourse = NaN;
  /** rad. Of that course: the limiter's, less what the reference already turns back. */
  #deflection = NaN;
  /** 1 if the last detour was to the left, and −1 if to the right. */
  #lastSide = 0;
  /** The obstacle that ended the last `#measureFreeDistance`. */
  #blockingIndex = 0;

  constructor(model: Model, sources: readonly SteeringObstacles[], limiter: SteeringLimiter) {
    this.#body = model.body;
    this.#turningRadius = model.turningRadius;
    this.#sources = sources;
    this.#limiter = limiter;
    this.#jacobian = new TwistJacobian(model, model.heading ?? 0);
    this.#inverse = new InverseTwistJacobian(this.#jacobian);
  }

  generateCommand(context: StepContext, _: Float64Array, out: Float64Array, result: ValidationResult): boolean {
    const { predicted, reference } = context;
    const { isHolonomic, inputs } = this.#inverse;
    const twist = this.#twist;
    const change = this.#change;
    this.#obstacles.count = 0;
    for (let i = 0; i < this.#sources.length; i++) this.#sources[i].appendObstacles(context, this.#obstacles);
    if (this.#obstacles.count === 0 || this.#limiter.limit === 0) return false;
    if (this.#jacobian.isStateDependent) {
      this.#jacobian.evaluateAt(predicted.mean);
      this.#inverse.update();
    }
    this.#jacobian.computeTwist(reference, twist);
    const speed = (this.#speed = Math.hypot(twist[0], twist[1]));
    if (!(speed > 0)) return false;

    const direction = Math.atan2(twist[1], twist[0]);
    const lookAhead = Math.min(LOOK_AHEAD.distance + LOOK_AHEAD.duration * speed, LOOK_AHEAD.max) + this.#turningRadius;
    const aim = isHolonomic ? 0 : twist[2] / HEADING_GAIN;
    const { deflection } = this.#limiter;
    this.#requestedCourse = direction + aim;
    this.#deflection = Math.min(Math.max(deflection + aim, Math.min(0, deflection)), Math.max(0, deflection));
    const blockedAt = this.#measureFreeDistance(0, SOFT_MARGIN.width);
    const blocking = this.#obstacles.names[this.#blockingIndex];
    const offset = blockedAt < lookAhead ? this.#chooseOffset(context, blockedAt, lookAhead) : 0;
    if (offset === 0) return false;

    const course = this.#requestedCourse + offset;
    const blend = Math.min(1, Math.abs(offset) / (2 * COURSE_STEP));
    const addedYawRate = blend * (HEADING_GAIN * (course - direction) - twist[2]);
    // A base that turns slows while it faces away from the course, which keeps the room for that turn.
    const slowing = Math.min(((course - direction) / STOP_ANGLE) ** 2, 1);
    change[0] = isHolonomic ? speed * Math.cos(course) - twist[0] : this.#turningRadius > 0 ? 0 : -slowing * twist[0];
    change[1] = isHolonomic ? speed * Math.sin(course) - twist[1] : 0;
    const cancelled = addedYawRate * twist[2] < 0 ? Math.min(Math.abs(twist[2]), speed / MIN_TURN_RADIUS.cancelled) : 0;
    const maxAdded = cancelled + speed / MIN_TURN_RADIUS.added;
    change[2] = isHolonomic ? 0 : Math.min(Math.max(addedYawRate, -maxAdded), maxAdded);
    copyVector(reference, out);
    for (let k = 0; k < out.length; k++) for (let axis = 0; axis < 3; axis++) out[k] += inputs[axis][k] * change[axis];
    this.#lastSide = Math.sign(offset);
    context.steeredAt = context.time;
    result.addActiveConstraint(blocking);
    return true;
  }

  /** rad from the requested course to that of the detour; 0 if there is none. */
  #chooseOffset(context: StepContext, blockedAt: number, lookAhead: number): number {
    const blockingRadius = this.#obstacles.radius[this.#blockingIndex];
    const maxLane = LANES.max + 2 * blockingRadius;
    let minCost = Infinity;
    let bestOffset = 0;
    for (const softMargin of [SOFT_MARGIN.width, 0]) {
      // The right comes first, so that two bases that meet head on pass each other.
      for (const side of [-1, 1]) {
        const penalty =
          (softMargin > 0 ? 0 : SOFT_MARGIN.penalty) +
          (context.isSteering && side !== this.#lastSide ? SIDE_CHANGE_PENALTY : 0);
        const lane = this.#findLane(
          side,
          Math.min(maxLane, minCost - penalty - LANES.step / 2),
          blockedAt,
          softMargin,
          blockingRadius,
        );
        const offset = lane > 0 ? this.#findOffset(side, lane, blockedAt + lookAhead, softMargin) : 0;
        if (offset === 0) continue;
        minCost = lane + penalty;
        bestOffset = offset;
      }
    }
    return bestOffset;
  }

  /** m to the nearest lane on one side in which the obstacle has receded at no more than the wall limit; 0 if none. */
  #findLane(side: number, maxLane: number, blockedAt: number, softMargin: number, blockingRadius: number): number {
    const slope = Math.tan(Math.max(COURSE_STEP, this.#limiter.getWallAngle(side, this.#deflection)));
    // A lane beyond a wall at the side does not count.
    const reachable = Math.min(
      maxLane,
      this.#measureFreeDistance((side * Math.PI) / 2, -SOFT_MARGIN.width - blockingRadius / 2) + LANES.step,
    );
    for (let lane = LANES.step; lane <= reachable; lane += LANES.step) {
      const required = Math.min(blockedAt + lane / slope + SOFT_MARGIN.width, MAX_DETOUR_LENGTH);
      if (this.#measureFreeDistance(0, softMargin, side * lane) >= required) return lane;
    }
    return 0;
  }

  /** The smallest offset within the limit whose course is free for `distance` m, or well into the lane; 0 if none. */
  #findOffset(side: number, lane: number, distance: number, softMargin: number): number {
    const isFree = (angle: number) =>
      this.#measureFreeDistance(side * angle, softMargin) >= Math.min(distance, lane / Math.sin(angle) + distance / 2);
    for (
      let angle = COURSE_STEP;
      angle <= Math.min(this.#limiter.limit - side * this.#deflection, Math.PI / 2 + COURSE_STEP);
      angle += COURSE_STEP
    ) {
      if (!isFree(angle)) continue;
      // The edge of the opening lies between this course and the last.
      for (let i = 0, step = COURSE_STEP / 2; i < BISECTION_ITERATIONS; i++, step /= 2)
        if (isFree(angle - step)) angle -= step;
      return side * angle;
    }
    return 0;
  }

  /** m that the base, with its front taken as round, can drive at `offset` from the requested course, `lane` m to the left. */
  #measureFreeDistance(offset: number, softMargin: number, lane = 0): number {
    const { count, x, y, vx, vy, radius } = this.#obstacles;
    const { box } = this.#body;
    const { isHolonomic } = this.#inverse;
    const cos = Math.cos(this.#requestedCourse + offset);
    const sin = Math.sin(this.#requestedCourse + offset);
    // A base that turns goes nose or tail first. A holonomic one shows its flank.
    const flank = isHolonomic ? Math.abs(sin) * box.halfLength + Math.abs(cos) * box.halfWidth : box.halfWidth;
    const centre = isHolonomic ? cos * box.y - sin * box.x : Math.sign(Math.cos(this.#requestedCourse)) * box.y;
    const halfWidth = flank + this.#body.radius + softMargin;
    const perSpeed = 1 / this.#speed;
    let free = MAX_DETOUR_LENGTH;
    for (let i = 0; i < count; i++) {
      const along = cos * x[i] + sin * y[i];
      const across = cos * y[i] - sin * x[i] - centre - lane;
      // The obstacle's motion relative to the base, for each metre that the base drives.
      const alongRate = (cos * vx[i] + sin * vy[i]) * perSpeed - 1;
      const acrossRate = (cos * vy[i] - sin * vx[i]) * perSpeed;
      const closing = -(along * alongRate + across * acrossRate);
      if (closing <= 0) continue;
      const squaredRate = alongRate * alongRate + acrossRate * acrossRate;
      const discriminant =
        closing * closing - squaredRate * (along * along + across * across - (halfWidth + radius[i]) ** 2);
      if (discriminant <= 0) continue;
      const distance = Math.max(0, (closing - Math.sqrt(discriminant)) / squaredRate);
      // What runs into the base from behind is not in its way.
      if (distance >= free || along + distance * alongRate <= 0) continue;
      free = distance;
      this.#blockingIndex = i;
    }
    return free;
  }
}
