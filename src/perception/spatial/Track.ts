import type { Belief } from "../../estimation/Belief.ts";
import { derivative, jacobian, substitute } from "../../expression/calculus.ts";
import { compile, type Compiled } from "../../expression/compile.ts";
import { dependsOn, type Expr } from "../../expression/Graph.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";

/**
 * The robot at one time: x, y and z, then these. `wander` (m) and `diffusion` (m²) only grow, and two poses' difference
 * in them bounds the drift between. `variance` is the position's own. `slip` (m²) is the drift that the belief does not know of.
 */
export const POSE = { heading: 3, time: 4, wander: 5, diffusion: 6, variance: 7, slip: 8, size: 9 } as const;

/** Poses are kept this many seconds apart, and this many of them. */
const HISTORY = { spacing: 0.01, length: 256 };
/** s. Across a longer gap between beliefs, motion cannot be told from a jump of the belief. */
const LONGEST_GAP = 1;
/** Across such a gap, the frame is kept if the belief has moved by no more than these m and rad. */
const MAX_GAP_MOTION = { distance: 0.15, angle: 0.08 };
/** A belief has jumped if it moves further than its velocity explains, by so many m, deviations, m/s² and m/s. */
const JUMP = { distance: 0.04, deviations: 4, acceleration: 10, speed: 5 };
/** Or if it turns by more than so many rad and rad/s. */
const SPIN = { angle: 0.08, rate: 6 };
/** Laid out as `compileReading` writes it. */
const READ = { guard: 3, velocity: 6, spread: 9, variance: 18, speedVariance: 19, diffusion: 20, size: 21 } as const;

/**
 * How the robot has moved, in a frame of its own that never jumps. When a localiser or a fix moves the belief at a
 * stroke, that frame goes along, and so does all that is remembered in it.
 */
export class Track {
  /** Laid out by POSE. Its time is NaN before the first belief. */
  readonly now = new Float64Array(POSE.size).fill(NaN, POSE.time, POSE.time + 1);
  readonly guard = new Float64Array(3);
  readonly velocity = new Float64Array(3);
  /** Of the position, by rows, in the fixed frame. */
  readonly spread: Float64Array;
  /** rad². */
  headingVariance = 0;
  /** rad. The heading of this frame in the fixed one. */
  turn = 0;

  readonly #shift = new Float64Array(3);
  readonly #heading: number | undefined;
  readonly #evaluate: Compiled;
  /** m/s. How fast an input may move the position with no velocity to show for it. */
  readonly #hiddenSpeed: number;
  readonly #slip: number;
  readonly #read = new Float64Array(READ.size);
  readonly #next = new Float64Array(POSE.size);
  readonly #history = Array.from({ length: HISTORY.length }, () => new Float64Array(POSE.size));
  #kept = 0;

  /** Drift is counted along the first `axes` axes. `slip` is in m after one metre. */
  constructor(model: Model, axes: number, slip: number) {
    this.#slip = slip;
    const rates = derivative(model.graph, model.position, model.state, model.dynamics);
    this.#heading = model.heading;
    this.#evaluate = compileReading(model, rates, axes);
    this.#hiddenSpeed = dependsOn(rates, model.input) ? JUMP.speed : 0;
    this.spread = this.#read.subarray(READ.spread, READ.variance);
  }

  /** "lost" means that this pose has no known relation to the earlier ones. */
  follow(belief: Belief): "followed" | "jumped" | "lost" | "ignored" {
    const { now } = this;
    const read = this.#read;
    const next = this.#next;
    this.#evaluate(belief.mean, belief.covariance, read);
    const heading = this.#heading === undefined ? 0 : belief.mean[this.#heading];
    let checksum = belief.time + heading;
    for (let i = 0; i < READ.size; i++) checksum += read[i];
    if (!Number.isFinite(checksum)) return "ignored";

    const elapsed = belief.time - now[POSE.time];
    const isGap = !(Math.abs(elapsed) <= LONGEST_GAP);
    const squaredGapMotion = isGap ? this.#measureSquaredDisplacement() : 0;
    const isStationary =
      squaredGapMotion <= MAX_GAP_MOTION.distance ** 2 &&
      Math.abs(wrapAngle(heading - this.turn - now[POSE.heading])) <= MAX_GAP_MOTION.angle;
    const isLost = isGap && !(elapsed > 0 && isStationary);
    if (isLost) this.reset();
    if (isGap) this.#kept = 0;
    const forward = isLost ? 0 : Math.max(0, elapsed);
    this.#fromFixed(0, next);
    next[POSE.heading] = heading - this.turn;
    next[POSE.time] = belief.time;
    next[POSE.wander] = now[POSE.wander] + forward * Math.sqrt(read[READ.speedVariance]);
    next[POSE.diffusion] = now[POSE.diffusion] + forward * read[READ.diffusion];
    next[POSE.variance] = read[READ.variance];
    const speed = Math.sqrt(read[READ.velocity] ** 2 + read[READ.velocity + 1] ** 2 + read[READ.velocity + 2] ** 2);
    next[POSE.slip] = now[POSE.slip] + this.#slip ** 2 * speed * forward + (isLost ? 0 : squaredGapMotion);
    const hasJumped = !isGap && this.#absorbJump();
    now.set(next);
    this.#fromFixed(READ.guard, this.guard);
    this.#fromFixed(READ.velocity, this.velocity);
    if (this.#heading !== undefined) this.headingVariance = belief.covariance[this.#heading * (belief.size + 1)];
    if (this.#kept === 0 || belief.time - this.#past(0)[POSE.time] >= HISTORY.spacing) {
      this.#history[this.#kept++ % HISTORY.length].set(now);
    }
    return isLost ? "lost" : hasJumped ? "jumped" : "followed";
  }

  /** Writes the pose at the time that `pose` holds. Returns false if that is too far from the beliefs heard. */
  recall(pose: Float64Array): boolean {
    const time = pose[POSE.time];
    let later: Float64Array = this.now;
    if (!(time - later[POSE.time] <= LONGEST_GAP)) return false;
    for (let back = 0; time < later[POSE.time] && back < Math.min(this.#kept, HISTORY.length); back++) {
      const earlier = this.#past(back);
      if (earlier[POSE.time] <= time) {
        const share = (time - earlier[POSE.time]) / (later[POSE.time] - earlier[POSE.time]);
        for (let i = 0; i < POSE.size; i++) {
          const change = later[i] - earlier[i];
          pose[i] = earlier[i] + share * (i === POSE.heading ? wrapAngle(change) : change);
        }
        return true;
      }
      later = earlier;
    }
    const beyond = time - later[POSE.time];
    pose.set(later);
    pose[POSE.time] = time;
    for (let axis = 0; axis < 3; axis++) pose[axis] += beyond * this.velocity[axis];
    return beyond >= -LONGEST_GAP;
  }

  /** m². The variance of the way made since the pose that starts at `at`. Errors at both ends bound it too. */
  driftSince(poses: Float64Array, at = 0): number {
    const { now } = this;
    const wander = now[POSE.wander] - poses[at + POSE.wander];
    const diffusion = Math.max(0, now[POSE.diffusion] - poses[at + POSE.diffusion]);
    const slip = Math.max(0, now[POSE.slip] - poses[at + POSE.slip]);
    return slip + Math.min(wander * wander + diffusion, now[POSE.variance] + poses[at + POSE.variance]);
  }

  turnToFixed(vector: Float64Array): void {
    const cos = Math.cos(this.turn);
    const sin = Math.sin(this.turn);
    const x = vector[0];
    vector[0] = cos * x - sin * vector[1];
    vector[1] = sin * x + cos * vector[1];
  }

  moveToFixed(point: Float64Array): void {
    this.turnToFixed(point);
    for (let axis = 0; axis < 3; axis++) point[axis] += this.#shift[axis];
  }

  reset(): void {
    this.now.fill(0)[POSE.time] = NaN;
    this.#shift.fill(0);
    this.turn = this.#kept = 0;
  }

  /** m², from the present pose to the position just read. */
  #measureSquaredDisplacement(): number {
    const { now } = this;
    const next = this.#next;
    this.#fromFixed(0, next);
    return (next[0] - now[0]) ** 2 + (next[1] - now[1]) ** 2 + (next[2] - now[2]) ** 2;
  }

  #past(back: number): Float64Array {
    return this.#history[(this.#kept - 1 - back) % HISTORY.length];
  }

  #fromFixed(at: number, out: Float64Array): void {
    const cos = Math.cos(this.turn);
    const sin = Math.sin(this.turn);
    for (let axis = 0; axis < 3; axis++) {
      out[axis] = this.#read[at + axis] - (at === READ.velocity ? 0 : this.#shift[axis]);
    }
    const x = out[0];
    out[0] = cos * x + sin * out[1];
    out[1] = cos * out[1] - sin * x;
  }

  /** If the next pose is a jump away, moves the frame so that it follows on from the present one. */
  #absorbJump(): boolean {
    const { now, velocity } = this;
    const next = this.#next;
    const elapsed = next[POSE.time] - now[POSE.time];
    const span = Math.abs(elapsed);
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) squared += (next[axis] - now[axis] - elapsed * velocity[axis]) ** 2;
    const noise = JUMP.deviations * Math.sqrt(next[POSE.diffusion] - now[POSE.diffusion]);
    const explained = JUMP.distance + noise + span * (this.#hiddenSpeed + 0.5 * span * JUMP.acceleration);
    const turned = wrapAngle(next[POSE.heading] - now[POSE.heading]);
    const hasSpun = Math.abs(turned) > SPIN.angle + SPIN.rate * span;
    if (!hasSpun && squared <= explained * explained) return false;

    if (hasSpun) {
      this.turn += turned;
      next[POSE.heading] = now[POSE.heading];
    }
    const shift = this.#shift;
    for (let axis = 0; axis < 3; axis++) shift[axis] = next[axis] = now[axis] + elapsed * velocity[axis];
    this.turnToFixed(shift);
    for (let axis = 0; axis < 3; axis++) shift[axis] = this.#read[axis] - shift[axis];
    return true;
  }
}

function compileReading(model: Model, rates: readonly Expr[], axes: number): Compiled {
  const { graph, state, input } = model;
  const padded = (vector: readonly Expr[]): Expr[] => [0, 1, 2].map((axis) => vector.at(axis) ?? graph.zero);
  const idle = input.map(() => graph.zero);
  const [position, velocity] = [padded(model.position), padded(substitute(graph, rates, input, idle))];
  const slopes = jacobian(graph, [...position, ...velocity], state);
  const spread = graph.congruence(slopes, graph.symmetric("covariance", model.size));
  const largest = (of: (axis: number) => Expr): Expr =>
    [...Array(axes).keys()].map(of).reduce((a, b) => graph.binary("max", a, b), graph.zero);
  const noise = (axis: number): Expr =>
    graph.sum(slopes[axis].map((slope, i) => graph.scale(model.processNoise[i], graph.mul(slope, slope))));
  const out = [
    ...position,
    ...padded(model.guardPoint),
    ...velocity,
    ...spread.slice(0, 3).flatMap((row) => row.slice(0, 3)),
    largest((axis) => spread[axis][axis]),
    largest((axis) => spread[3 + axis][3 + axis]),
    // The truth strays from the estimate, and corrections move the estimate by as much again.
    largest((axis) => graph.scale(2, graph.add(graph.unary("abs", spread[axis][3 + axis]), noise(axis)))),
  ];
  return compile({ arrays: ["state", "covariance", "out"], outputs: { out } });
}
