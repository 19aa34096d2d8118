import type { Belief } from "../../estimation/Belief.ts";
import type { InputHistory } from "../../estimation/InputHistory.ts";
import { Interval, Moment } from "../../estimation/moments.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { Pose } from "./Pose.ts";
import { Slip } from "./Slip.ts";
import { TwistJacobian } from "../../model/TwistJacobian.ts";

/** Poses are kept this many seconds apart or more, and this many of them. */
const SPACING = 0.01;
const KEPT = 256;
/** s. The belief is compared with the reckoning over windows of at least this length. */
const WINDOW = 0.08;
/** s. Commands are averaged over pieces of at most this length. */
const PIECE = 0.05;
/** s. No pose is reckoned further than this from a belief. */
const LONGEST_SPAN = 2;
/** m of travel that a turn of one radian counts as. */
const TURN_TRAVEL = 0.25;
/** The sway for each radian turned and each second in motion. At the default drift they are 1 % and 0.3°/s. */
const SWAY = { turn: 0.5, second: 0.25 };
/** Motion that was believed late may have been the localiser's after all, so it counts as so many times the way. */
const DOUBT = 5;
/** After a gap of more than `seconds` between beliefs, the reckoned and believed motion must agree to these m and rad. */
const BELIEF_GAP = { seconds: 1, distance: 0.1, angle: 0.1 };
const STILL = 1e-4;

/**
 * The robot's recent poses in a frame of its own, which starts at the first belief and never jumps. They are reckoned
 * from the commands, and corrected by as much of the belief's motion as `Slip` believes.
 */
export class Odometer {
  /** The newest belief's pose, in the fixed frame and in this one. */
  readonly believed = new Pose();
  readonly pose = new Pose();
  /** Without them, all motion is slip. */
  commands: InputHistory | undefined;

  readonly #model: Model;
  readonly #heading: number;
  readonly #gains: TwistJacobian;
  readonly #slip = new Slip();
  readonly #newest = new Moment();
  readonly #times = new Float64Array(KEPT);
  readonly #poses = Array.from({ length: KEPT }, () => new Pose());
  #count = 0;
  readonly #window = {
    start: NaN,
    seconds: NaN,
    measured: NaN,
    wasDriven: false,
    believed: new Pose(),
    pose: new Pose(),
  };
  readonly #gapPose = new Pose();
  readonly #piece = new Interval();
  readonly #input: Float64Array;
  readonly #step = new Float64Array(3);
  readonly #surprise = new Float64Array(3);

  constructor(model: Model, heading: number) {
    this.#model = model;
    this.#heading = heading;
    this.#gains = new TwistJacobian(model, heading);
    this.#input = new Float64Array(model.input.length);
  }

  reset(): void {
    this.#count = 0;
    this.pose.clear();
    this.#slip.reset();
  }

  /** Whether a belief is so far in the past that the clock must have been set back. */
  isRewoundBy(belief: Belief): boolean {
    return this.#count > 0 && belief.time < this.#newest.time - LONGEST_SPAN;
  }

  /** Whether the base may have moved in an unknown way during a gap that this belief ends. */
  isLostAt(belief: Belief): boolean {
    if (this.#count === 0 || !(belief.time - this.#newest.time > BELIEF_GAP.seconds)) return false;
    const pose = this.#gapPose;
    const position = this.#step;
    pose.copyFrom(this.believed);
    this.#reckon(belief, pose);
    this.#model.computePosition(belief.mean, position);
    const distance = Math.hypot(position[0] - pose.x, position[1] - pose.y);
    const angle = Math.abs(wrapAngle(belief.mean[this.#heading] - pose.heading));
    return distance > BELIEF_GAP.distance || angle > BELIEF_GAP.angle;
  }

  follow(belief: Belief): void {
    const { believed } = this;
    const window = this.#window;
    const step = this.#step;
    const isFirst = this.#count === 0;
    if (!isFirst && !(belief.time > this.#newest.time)) return;
    this.#model.computePosition(belief.mean, step);
    if (!Number.isFinite(step[0] + step[1] + belief.mean[this.#heading] + belief.time)) return;
    believed.x = step[0];
    believed.y = step[1];
    believed.heading = belief.mean[this.#heading];
    believed.face();
    if (this.#gains.isStateDependent) this.#gains.evaluateAt(belief.mean);
    if (!isFirst && this.#reckon(belief, this.pose)) window.wasDriven = true;
    this.#newest.time = belief.time;

    window.seconds = belief.time - window.start;
    const isDue = !isFirst && window.seconds >= WINDOW && belief.lastMeasurement !== window.measured;
    if (isDue) this.#correct();
    if (isDue || isFirst) this.#openWindow(belief);
    if (isFirst || belief.time - this.#times[(this.#count - 1) % KEPT] >= SPACING) {
      this.#times[this.#count % KEPT] = belief.time;
      this.#poses[this.#count++ % KEPT].copyFrom(this.pose);
    }
  }

  /** Writes the pose at a time near the newest belief's, before or after it. False if that is not known. */
  poseAt(moment: { readonly time: number }, pose: Pose): boolean {
    const { time } = moment;
    if (this.#count === 0 || !(Math.abs(time - this.#newest.time) <= LONGEST_SPAN)) return false;
    pose.copyFrom(this.pose);
    if (time >= this.#newest.time) {
      this.#reckon(moment, pose);
      return true;
    }
    let later = this.#newest.time;
    for (let i = this.#count - 1; i >= Math.max(0, this.#count - KEPT) && later > time; i--) {
      const earlier = this.#times[i % KEPT];
      const before = this.#poses[i % KEPT];
      const share = earlier >= time ? 1 : (later - time) / (later - earlier);
      pose.x += share * (before.x - pose.x);
      pose.y += share * (before.y - pose.y);
      pose.heading += share * (before.heading - pose.heading);
      pose.travel += share * (before.travel - pose.travel);
      pose.sway += share * (before.sway - pose.sway);
      later = earlier;
    }
    pose.face();
    return true;
  }

  /** Carries a pose on from the newest belief's time. Returns whether the commands moved it. */
  #reckon({ time }: { readonly time: number }, pose: Pose): boolean {
    const step = this.#step;
    const piece = this.#piece;
    const span = Math.min(time - this.#newest.time, LONGEST_SPAN);
    const pieces = Math.ceil(span / PIECE);
    let isDriven = false;
    for (let i = 0; i < pieces; i++) {
      piece.from = this.#newest.time + (i * span) / pieces;
      piece.to = this.#newest.time + ((i + 1) * span) / pieces;
      this.commands?.averageOver(piece, this.#input);
      this.#gains.computeTwist(this.#input, step);
      for (let axis = 0; axis < 3; axis++) {
        isDriven ||= Math.abs(step[axis]) > STILL;
        step[axis] = ((step[axis] + this.#slip.rate[axis]) * span) / pieces;
      }
      const ahead = step[0];
      const left = step[1];
      const cos = Math.cos(step[2] / 2);
      const sin = Math.sin(step[2] / 2);
      step[0] = cos * ahead - sin * left;
      step[1] = sin * ahead + cos * left;
      pose.move(step);
      pose.travel += Math.sqrt(ahead * ahead + left * left + (TURN_TRAVEL * step[2]) ** 2);
      const isMoving = Math.abs(ahead) + Math.abs(left) + Math.abs(step[2]) > (STILL * span) / pieces;
      if (isMoving) pose.sway += SWAY.turn * Math.abs(step[2]) + (SWAY.second * span) / pieces;
    }
    return isDriven;
  }

  #correct(): void {
    const window = this.#window;
    const surprise = this.#surprise;
    window.believed.stepTo(this.believed, surprise);
    window.pose.stepTo(this.pose, this.#step);
    for (let axis = 0; axis < 3; axis++) surprise[axis] -= this.#step[axis];
    surprise[2] -= 2 * Math.PI * Math.round(surprise[2] / (2 * Math.PI));
    this.#slip.learn(surprise, window);
    this.pose.move(surprise);
    const { late } = this.#slip;
    this.pose.travel += DOUBT * Math.sqrt(late[0] * late[0] + late[1] * late[1]);
    this.pose.sway += DOUBT * SWAY.turn * Math.abs(late[2]);
  }

  #openWindow(belief: Belief): void {
    const window = this.#window;
    window.start = belief.time;
    window.measured = belief.lastMeasurement;
    window.wasDriven = false;
    window.believed.copyFrom(this.believed);
    window.pose.copyFrom(this.pose);
  }
}
