import { evaluate, jacobian } from "../../../expression/calculus.ts";
import { compile, type Compiled } from "../../../expression/compile.ts";
import { dependsOn, type Expr } from "../../../expression/Graph.ts";
import type { Belief } from "../../../estimation/Belief.ts";
import type { ModelAnalysis } from "../../../model/analyzeModel.ts";
import { computeLieDerivatives, computeRelativeDegree } from "../../../model/lieDerivatives.ts";
import type { Model } from "../../../model/Model.ts";
import { SEGMENT, type StoppingEnvelope } from "./StoppingEnvelope.ts";
import type { PeerSettings } from "./specs.ts";

/** m/s² and m/s. Used if neither the model nor `peers` gives a limit. */
const DEFAULT_LIMITS = { acceleration: 1, speed: 2 };
/** s. The time constant of a velocity that is estimated from successive positions. */
const VELOCITY_TIME_CONSTANT = 0.3;
/** s. The lag of that estimate before there are two positions: so long that any velocity is possible. */
const INITIAL_VELOCITY_LAG = 10;
/** rad². With a larger variance of the heading, the body is bounded by its ball, not by its box. */
const MAX_HEADING_VARIANCE = 0.01;
const GAIN_TOLERANCE = 1e-9;

/** The motion limits and stopping envelopes of this robot and of its peers, which share them unless `peers` differs. */
export class PeerMotionLimits {
  /** m/s² and m/s. */
  readonly own: typeof DEFAULT_LIMITS;
  readonly peer: typeof DEFAULT_LIMITS;
  /** The limit that is taken from DEFAULT_LIMITS, if one is. */
  readonly assumedLimit: keyof typeof DEFAULT_LIMITS | undefined;
  readonly isVelocityControlled: boolean;
  /** s from a belief until the command that is computed from it takes effect. */
  readonly latency: number;
  /** The indices of the states that the position and the velocity depend on. A base has no velocity states. */
  readonly positionStates: readonly number[];
  readonly velocityStates: readonly number[];
  /** 1 / `safety.gain` in s, and `safety.braking_share`. */
  reactionTime = NaN;
  brakingFraction = NaN;

  readonly #model: Model;
  readonly #trim: Float64Array;
  readonly #brakesEachAxis: boolean;
  readonly #kernel: Compiled;
  /** The position, the guard point, the guard point's velocity and the position's. */
  readonly #motion = new Float64Array(12);

  constructor(model: Model, analysis: ModelAnalysis, trim: Float64Array, settings: PeerSettings) {
    const { graph, state, position } = model;
    const buildRate = (axis: Expr) =>
      computeRelativeDegree(model, axis) === 1 ? graph.zero : computeLieDerivatives(model, axis, 1).rates[0];
    const padAxes = (axes: readonly Expr[]) => [0, 1, 2].map((i) => axes.at(i) ?? graph.zero);
    const findStates = (axes: readonly Expr[]) =>
      [...Array(model.plantSize).keys()].filter((i) => dependsOn(axes, [state[i]]));
    const velocity = padAxes(position.map(buildRate));
    this.#model = model;
    this.#trim = trim;
    this.#brakesEachAxis = !analysis.isVelocityControlled && (model.dimensions === 3 || model.heading === undefined);
    this.isVelocityControlled = analysis.isVelocityControlled;
    this.latency = model.delay + model.lag;
    this.positionStates = findStates(position);
    this.velocityStates = findStates(velocity);

    // A base need not pass through its guard point.
    const guardPoint = this.velocityStates.length > 0 ? model.guardPoint : position;
    const limits = computeLimits(model, analysis, guardPoint, trim);
    const key = analysis.isVelocityControlled ? "speed" : "acceleration";
    const isBounded = limits[key] > 0 && limits[key] < Infinity;
    this.assumedLimit = isBounded || settings[key] !== undefined ? undefined : key;
    this.own = isBounded ? limits : { ...limits, [key]: settings[key] ?? DEFAULT_LIMITS[key] };
    this.peer = {
      acceleration: settings.acceleration ?? this.own.acceleration,
      speed: settings.speed ?? this.own.speed,
    };

    const slopes = jacobian(graph, [...padAxes(position), ...velocity], state);
    const joint = graph.congruence(slopes, graph.symmetric("stateCovariance", model.size));
    const buildBlock = (entry: (i: number, j: number) => Expr) =>
      [0, 1, 2].flatMap((i) => [0, 1, 2].map((j) => entry(i, j)));
    this.#kernel = compile({
      arrays: ["state", "stateCovariance", "held", "motion", "covariance"],
      outputs: {
        motion: [position, guardPoint, guardPoint.map(buildRate), velocity].flatMap(padAxes),
        covariance: [
          ...buildBlock((i, j) => joint[i][j]),
          ...buildBlock((i, j) => graph.add(joint[i][3 + j], joint[3 + i][j])),
          ...buildBlock((i, j) => joint[3 + i][3 + j]),
        ],
      },
    });
  }

  /**
   * Updates `out` from its previous value. Our own belief has been predicted through the latency; a peer's has not.
   * Unless `hasVelocity`, the velocity is estimated from the positions.
   */
  updateEnvelope(
    belief: Pick<Belief, "time" | "mean" | "covariance">,
    isOwn: boolean,
    hasVelocity: boolean,
    out: StoppingEnvelope,
  ): void {
    const { position, velocity, segments } = out;
    const { acceleration, speed: maxSpeed } = isOwn ? this.own : this.peer;
    const motion = this.#motion;
    this.#kernel(belief.mean, belief.covariance, this.#trim, motion, out.covariance);
    const elapsed = belief.time - out.time;
    const weight = elapsed >= 0 && elapsed < Infinity ? 1 / (VELOCITY_TIME_CONSTANT + elapsed) : 0;
    for (let i = 0; i < 3; i++) {
      const estimate = weight * (VELOCITY_TIME_CONSTANT * velocity[i] + motion[i] - position[i]);
      velocity[i] = hasVelocity ? motion[9 + i] : Math.min(Math.max(estimate, -maxSpeed), maxSpeed);
      if (!hasVelocity) motion[6 + i] = velocity[i];
      position[i] = motion[i];
    }
    if (weight === 0) out.velocityLag = INITIAL_VELOCITY_LAG;
    else out.velocityLag = weight * (VELOCITY_TIME_CONSTANT * (out.velocityLag + elapsed) + elapsed ** 2);
    out.time = belief.time;

    const leadTime = this.isVelocityControlled ? 0 : this.reactionTime + (isOwn ? 0 : this.latency);
    const deceleration = (this.isVelocityControlled ? 1 : this.brakingFraction) * acceleration;
    const speed = Math.sqrt(motion[6] ** 2 + motion[7] ** 2 + motion[8] ** 2);
    for (let i = 0; i < 3; i++) {
      const braking = (motion[6 + i] * (this.#brakesEachAxis ? Math.abs(motion[6 + i]) : speed)) / (2 * deceleration);
      segments[i] = motion[3 + i] - position[i] + leadTime * motion[6 + i] + (this.#brakesEachAxis ? 0 : braking);
      segments[SEGMENT.braking + 4 * i] = this.#brakesEachAxis ? braking : 0;
    }
    out.extent = Math.sqrt(segments[0] ** 2 + segments[1] ** 2 + segments[2] ** 2) + speed ** 2 / (2 * deceleration);
    this.#updateBox(belief, out);
  }

  /** A rigid planar body is bounded by its box if that is smaller than its ball. */
  #updateBox({ mean, covariance }: Pick<Belief, "mean" | "covariance">, out: StoppingEnvelope): void {
    const { body, heading, dimensions, size } = this.#model;
    const { box, swingRadius } = body;
    if (heading === undefined || dimensions !== 2 || body.isArticulated) return;
    const variance = covariance[heading * size + heading];
    out.hasBox = variance < MAX_HEADING_VARIANCE && 4 * box.halfLength * box.halfWidth < Math.PI * swingRadius ** 2;
    if (!out.hasBox) return;
    for (let side = 0; side < 4; side++) {
      const length = side % 2 === 0 ? box.halfLength + (1 - side) * box.x : box.halfWidth + (2 - side) * box.y;
      const angle = mean[heading] + (side * Math.PI) / 2;
      out.segments[SEGMENT.box + 3 * side] = Math.max(0, length) * Math.cos(angle);
      out.segments[SEGMENT.box + 3 * side + 1] = Math.max(0, length) * Math.sin(angle);
    }
    for (let i = 0; i < 2; i++) out.covariance[4 * i] += swingRadius ** 2 * variance;
  }
}

/**
 * The top speed of `point`, and its acceleration in the weakest direction in which an input acts. Only dot products of
 * the inputs' effects are used, so the result does not depend on the heading.
 */
function computeLimits(model: Model, analysis: ModelAnalysis, point: readonly Expr[], trim: Float64Array) {
  const { graph, inputMin, inputMax, inputRate } = model;
  const { isVelocityControlled, motionStates } = analysis;
  const variables = [...model.state, ...graph.vector("held", trim.length)];
  const values = [...model.initialState.map((value, i) => (motionStates.includes(i) ? 0 : value)), ...trim];
  const gains = point.map((axis) =>
    evaluate(graph, computeLieDerivatives(model, axis, isVelocityControlled ? 1 : 2).gains, variables, values),
  );
  const computeDot = (j: number, k: number) => Math.abs(gains.reduce((sum, row) => sum + row[j] * row[k], 0));
  const inputs = [...trim.keys()].filter((k) => computeDot(k, k) > GAIN_TOLERANCE ** 2);
  const getAuthority = (k: number) =>
    isVelocityControlled ? inputRate[k] : Math.min(inputMax[k] - trim[k], trim[k] - inputMin[k]);
  const getMagnitude = (k: number) => Math.max(inputMax[k], -inputMin[k]);
  let [squaredSpeed, acceleration] = [0, Infinity];
  for (const j of inputs) {
    const coupled = inputs.filter((k) => computeDot(j, k) > GAIN_TOLERANCE * computeDot(j, j));
    for (const k of coupled) squaredSpeed += computeDot(j, k) * getMagnitude(j) * getMagnitude(k);
    const strongest = Math.max(...coupled.map((k) => computeDot(j, k) * getAuthority(k))) / Math.sqrt(computeDot(j, j));
    if (strongest > 0) acceleration = Math.min(acceleration, strongest);
  }
  return { acceleration, speed: isVelocityControlled ? Math.sqrt(squaredSpeed) : Infinity };
}
