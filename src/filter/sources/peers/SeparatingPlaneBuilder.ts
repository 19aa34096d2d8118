import type { Belief } from "../../../estimation/Belief.ts";
import { compile, type Compiled } from "../../../expression/compile.ts";
import type { Model } from "../../../model/Model.ts";
import { GEOMETRY } from "../../../safeSet/ConstraintForm.ts";
import { SeparatingPlane, type SeparatingPlanes } from "../../../safeSet/SeparatingPlanes.ts";
import type { DeadlockResolver } from "../../generators/DeadlockResolver.ts";
import { MAX_DEVIATIONS } from "../../RiskAllocator.ts";
import type { StepContext } from "../../StepContext.ts";
import { EnvelopeGap } from "./EnvelopeGap.ts";
import { NeighbourList } from "./NeighbourList.ts";
import type { Peer } from "./Peer.ts";
import type { PeerMotionLimits } from "./PeerMotionLimits.ts";
import type { PeerSettings } from "./specs.ts";
import { SEGMENT, StoppingEnvelope } from "./StoppingEnvelope.ts";

/** The default `peers.downwash` over the sum of the radii, as in the Crazyflie's firmware. */
const DOWNWASH_RATIO = 3;
/** Our fraction of the gap to a peer that has timed out. The middle third allows for the two planes differing. */
const TIMEOUT_GAP_FRACTION = 1 / 3;
/** s. How far ahead the path of a peer that may not brake is kept clear, and how long it coasts after a timeout. */
const PATH_HORIZON = 1;
const MAX_COAST_DURATION = 10;
/** rad. The minimum angle between such a peer's course and the direction in which its plane moves us. */
const MIN_EVASION_ANGLE = 0.3;
/** m/s. A slower velocity has no direction. */
const MIN_SPEED = 0.05;
/** s. A lateral plane is tried if the reference would reach the closest points' plane within this time. */
const LANE_HORIZON = 2;
/** m. A peer's uncertainty reaches no further than this into our envelope, so it moves us away only slowly. */
const MAX_PENETRATION = 0.05;
/** s. With the planner, our retreat over this time is subtracted from the penetration. */
const PLANNER_RETREAT_TIME = 1.5;
/** m². The planner's soft margin grows with a row's variance, so a peer's variance above this goes into the offset. */
const MAX_ROW_VARIANCE = 0.01;
/** The planner's query radius over the closed form's. */
const PLANNER_RADIUS_FACTOR = 3;

/**
 * Builds a plane between our stopping envelope and each neighbour's.
 *
 * Our clearance is half of what remains of the gap after `growth`, the most that the peer's envelope can have advanced
 * since its belief. That is at most half of the true gap, as is the peer's, so together they cannot close it. If
 * `growth` exceeds the gap the clearance is 0, never negative, and both robots must use the closest points' normal.
 * Otherwise any normal is safe, whichever the peer uses, since the peer cannot reach our side of the plane.
 */
export class SeparatingPlaneBuilder {
  readonly gap = new EnvelopeGap();
  readonly neighbours: NeighbourList;
  /** Input of `buildPlanes`. */
  readonly referenceVelocity = new Float64Array(3);
  /** Of the present peer, in s and m. */
  age = NaN;
  growth = NaN;

  readonly #own = new StoppingEnvelope();
  readonly #ownBelief: Pick<Belief, "time" | "mean" | "covariance">;
  readonly #coasting = new StoppingEnvelope();
  readonly #plane = new SeparatingPlane();
  /** The clearance of each part of our body from a plane through the origin. */
  readonly #computeClearances: Compiled;
  readonly #clearances: Float64Array;
  readonly #geometry = new Float64Array(GEOMETRY.stride);
  /** m. `body.radius`, in a double field so that V8 does not box the sums that use it. */
  readonly #padding: number = NaN;

  constructor(
    readonly model: Model,
    readonly context: StepContext,
    readonly limits: PeerMotionLimits,
    readonly settings: PeerSettings,
    readonly planes: SeparatingPlanes,
    readonly deadlockResolver: DeadlockResolver | undefined,
  ) {
    const out = planes.forms.map((form) => form.guarded);
    this.#padding = model.body.radius;
    this.neighbours = new NeighbourList(settings.timeout);
    this.#ownBelief = { time: NaN, mean: context.predicted.mean, covariance: context.predicted.belief.covariance };
    this.#computeClearances = compile({ arrays: ["state", "geometry", "out"], outputs: { out } });
    this.#clearances = new Float64Array(out.length);
  }

  /** Call it for each new belief, and after a change of settings. */
  updateRange(peer: Peer): void {
    const { gap, limits } = this;
    const { velocity, extent, covariance } = peer.envelope;
    this.age = this.settings.timeout;
    this.selectBodies(this.#own, false, peer, false);
    gap.approachSpeed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2);
    this.computeGrowth(peer.envelope);
    const deviation =
      Math.sqrt(Math.abs(covariance[0] + covariance[4] + covariance[8])) +
      gap.horizon * Math.sqrt(Math.abs(covariance[18] + covariance[22] + covariance[26]));
    const path = peer.runsFilter ? 0 : gap.approachSpeed * (PATH_HORIZON + limits.reactionTime + limits.latency);
    peer.range = extent + this.growth + path + gap.height + MAX_DEVIATIONS * deviation;
    this.neighbours.classifyPeer(peer);
  }

  buildPlanes(peers: readonly Peer[], isPlanned: boolean): void {
    const { neighbours } = this;
    const { position } = this.#own;
    this.#updateOwnEnvelope(isPlanned);
    this.planes.clearPlanes();
    neighbours.updateList(peers, position);
    for (let i = 0; i < neighbours.count; i++) {
      const peer = neighbours.peers[i];
      const { envelope } = peer;
      this.age = Math.abs(neighbours.now - envelope.time);
      const isTimedOut = this.age > this.settings.timeout;
      let squaredDistance = 0;
      for (let axis = 0; axis < 3; axis++) squaredDistance += (envelope.position[axis] - position[axis]) ** 2;
      if (!isTimedOut && squaredDistance > (neighbours.queryRadius + peer.range) ** 2) continue;
      const isCooperative = peer.runsFilter && !isTimedOut;
      // Both robots must find the same closest points, so both use boxes or neither does.
      const usesBoxes = isCooperative && envelope.hasBox && this.#own.hasBox;
      this.selectBodies(this.#own, usesBoxes, peer, usesBoxes);
      this.#addPlane(peer, isCooperative ? envelope : this.#predictPath(peer), isPlanned);
      if (isTimedOut && peer.runsFilter && this.settings.stray === undefined) this.#addTimeoutPlane(peer);
    }
  }

  /** Bounds each body by its box or its ball, and sets the inputs of `gap` for `age`. */
  selectBodies(own: StoppingEnvelope, usesOwnBox: boolean, peer: Peer, usesPeerBox: boolean): void {
    const { gap, limits } = this;
    const { body, dimensions } = this.model;
    const { downwash, timeout } = this.settings;
    own.segmentsLength = usesOwnBox ? SEGMENT.end : SEGMENT.box;
    peer.envelope.segmentsLength = usesPeerBox ? SEGMENT.end : SEGMENT.box;
    own.radius = this.#padding + (usesOwnBox ? 0 : body.swingRadius);
    gap.width = own.radius + (usesPeerBox ? this.#padding : peer.radius);
    const height = downwash === undefined ? DOWNWASH_RATIO * gap.width : Math.max(gap.width, downwash);
    gap.height = dimensions < 3 ? gap.width : height;
    gap.horizon = Math.min(this.age, timeout) + limits.latency + limits.reactionTime;
  }

  /** Sets `growth`: how far the envelope can advance along the normal, in `age` and until our next command acts. */
  computeGrowth({ velocity, velocityLag }: StoppingEnvelope): void {
    const { isVelocityControlled, latency, reactionTime, brakingFraction } = this.limits;
    const { acceleration, speed } = this.limits.peer;
    const { approachSpeed } = this.gap;
    const elapsed = this.age + this.context.commandPeriod;
    const from = Math.max(0, approachSpeed);
    const duration = elapsed + latency + (isVelocityControlled ? velocityLag : 0);
    const to = Math.max(from, Math.min(approachSpeed + acceleration * duration, speed));
    if (isVelocityControlled) {
      const presentSpeed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2);
      this.growth =
        to * (elapsed + latency) + Math.min(speed ** 2, (to - from) * (to + presentSpeed)) / (2 * acceleration);
    } else {
      const travel = to * elapsed + (to - from) * (latency + reactionTime - (to - from) / (2 * acceleration));
      this.growth = travel + (to ** 2 - from ** 2) / (2 * brakingFraction * acceleration);
    }
    const { stray = Infinity, timeout } = this.settings;
    if (this.age > timeout) this.growth = Math.min(this.growth, stray);
  }

  #updateOwnEnvelope(isPlanned: boolean): void {
    const { own, isVelocityControlled, reactionTime, brakingFraction, latency, velocityStates } = this.limits;
    const { turningRadius, guardMargin } = this.model;
    const { velocity, covariance } = this.#own;
    this.#ownBelief.time = this.context.predicted.time;
    this.neighbours.now = this.#ownBelief.time - latency;
    this.limits.updateEnvelope(this.#ownBelief, true, velocityStates.length > 0, this.#own);
    const speed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2);
    // A barrier binds within `reactionTime` times the maximum speed of the envelope's front.
    const bindingDistance = isVelocityControlled
      ? own.speed * reactionTime + own.speed ** 2 / (2 * brakingFraction * own.acceleration) + turningRadius
      : (speed + Math.sqrt(3) * (own.acceleration * reactionTime + speed / brakingFraction)) * reactionTime;
    const deviation = Math.sqrt(Math.abs(covariance[0] + covariance[4] + covariance[8]));
    const clearance = (isPlanned ? PLANNER_RADIUS_FACTOR : 1) * bindingDistance + guardMargin;
    this.neighbours.queryRadius = this.#own.extent + 2 * clearance + MAX_DEVIATIONS * deviation;
  }

  /** The envelope of a peer that may not brake: its path ahead. After a timeout it may be anywhere along that. */
  #predictPath({ envelope }: Peer): StoppingEnvelope {
    const { timeout, stray } = this.settings;
    const path = this.#coasting;
    // `stray` is counted as growth.
    const coast = Math.min(this.age, stray === undefined ? MAX_COAST_DURATION : timeout);
    const start = this.age > timeout ? 0 : coast;
    const end = coast + PATH_HORIZON + this.limits.reactionTime + this.limits.latency;
    path.velocity.set(envelope.velocity);
    path.covariance.set(envelope.covariance);
    for (let i = 0; i < 3; i++) {
      path.position[i] = envelope.position[i] + start * envelope.velocity[i];
      path.segments[i] = (end - start) * envelope.velocity[i];
    }
    return path;
  }

  /** Leaves us half of the gap to a peer's own envelope, and all of the gap to its predicted path. */
  #addPlane(peer: Peer, envelope: StoppingEnvelope, isPlanned: boolean): void {
    const { gap, model, deadlockResolver } = this;
    const { kappa, minKappa } = this.context.risk;
    const fraction = envelope === peer.envelope ? 1 / 2 : 1;
    const hasUnboundedGrowth = this.age > this.settings.timeout && this.settings.stray === undefined;
    this.#measureClosest(peer, envelope);
    const isLaneClear = !hasUnboundedGrowth && this.#selectLateralPlane(peer, envelope);
    if (hasUnboundedGrowth && peer.runsFilter) this.growth = 0;

    // The rows guard the footprint, or a ball about the guard point. They account for a base's braking themselves.
    this.#geometry.set(gap.normal);
    this.#computeClearances(this.#ownBelief.mean, this.#geometry, this.#clearances);
    let front = this.limits.velocityStates.length > 0 ? gap.ownFront + model.radius + model.guardMargin : -Infinity;
    for (let i = 0; i < this.#clearances.length; i++) front = Math.max(front, -this.#clearances[i]);

    const width = gap.peerFront + this.#own.radius - front;
    const rowVariance = Math.min(gap.peerVariance, MAX_ROW_VARIANCE);
    const rowDeviation = Math.sqrt(gap.ownVariance + rowVariance);
    const rowMargin = minKappa * rowDeviation;
    const retreatTime = Math.max(Number(isPlanned) * PLANNER_RETREAT_TIME, this.limits.reactionTime);
    let penetration = MAX_PENETRATION;
    for (let i = 0; i < 3; i++) penetration += gap.normal[i] * this.#own.velocity[i] * retreatTime;
    const maxExcess = Math.max(0, width - rowMargin + Math.min(penetration, MAX_PENETRATION) / fraction);
    const excessMargin = Math.min(kappa * (Math.sqrt(gap.ownVariance + gap.peerVariance) - rowDeviation), maxExcess);
    const growth = Math.min(this.growth, Math.max(0, width - rowMargin - excessMargin));
    this.#plane.offset = front + fraction * (width - excessMargin - growth);
    this.#plane.weight = fraction ** 2;
    this.#plane.variance = fraction ** 2 * rowVariance;
    this.planes.addPlane(peer.constraintName, gap.normal, this.#plane);

    if (!deadlockResolver || hasUnboundedGrowth || isLaneClear) return;
    deadlockResolver.clearance = peer.isBinding ? 0 : fraction * (width - rowMargin - excessMargin - growth);
    deadlockResolver.inflationRadius =
      model.radius + model.body.swingRadius + peer.radius + rowMargin + excessMargin + growth;
    deadlockResolver.considerPeer(peer, gap);
  }

  /**
   * The closest points' plane cuts across our lane even if the peer is in another. This selects the plane parallel to
   * the reference velocity instead, if the peer cannot reach it. Returns whether the reference's path misses the peer.
   */
  #selectLateralPlane(peer: Peer, envelope: StoppingEnvelope): boolean {
    const { gap, referenceVelocity: velocity } = this;
    const { normal } = gap;
    const closingSpeed = normal[0] * velocity[0] + normal[1] * velocity[1] + normal[2] * velocity[2];
    const clearance = (gap.peerFront - gap.ownFront - this.growth) / 2;
    if (!(closingSpeed > MIN_SPEED && clearance < closingSpeed * LANE_HORIZON) || this.model.dimensions < 2)
      return false;
    gap.measureLateral(this.#own, envelope, velocity);
    this.computeGrowth(peer.envelope);
    const margin = this.context.risk.kappa * Math.sqrt(gap.ownVariance + gap.peerVariance);
    const lateralGap = gap.peerFront - gap.ownFront - margin;
    const isLateral = Math.abs(normal[0] * velocity[0] + normal[1] * velocity[1] + normal[2] * velocity[2]) < MIN_SPEED;
    if (!(isLateral && lateralGap > this.growth)) this.#measureClosest(peer, envelope);
    return isLateral && lateralGap > 0;
  }

  #measureClosest(peer: Peer, envelope: StoppingEnvelope): void {
    this.gap.measureClosest(this.#own, envelope);
    if (envelope !== peer.envelope) this.#rotateOffCourse(envelope);
    this.computeGrowth(peer.envelope);
  }

  /**
   * A plane that faces along a peer's course would move us ahead of it, as far as a wall. This rotates the normal by
   * MIN_EVASION_ANGLE, or by a right angle if we are on its path.
   */
  #rotateOffCourse(path: StoppingEnvelope): void {
    const { gap } = this;
    const { normal } = gap;
    const { velocity, position } = path;
    const horizontalSpeed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2);
    if (this.model.dimensions < 2 || horizontalSpeed < MIN_SPEED) return;
    const x = velocity[0] / horizontalSpeed;
    const y = velocity[1] / horizontalSpeed;
    const alignment = -(normal[0] * x + normal[1] * y);
    const isOnPath = alignment > 0 && gap.peerFront - gap.ownFront < -gap.height;
    if (!isOnPath && alignment < Math.cos(MIN_EVASION_ANGLE)) return;
    const offset = (position[0] - this.#own.position[0]) * y - (position[1] - this.#own.position[1]) * x;
    const angle = (offset < 0 ? -1 : 1) * (isOnPath ? Math.PI / 2 : MIN_EVASION_ANGLE);
    normal[0] = Math.sin(angle) * y - Math.cos(angle) * x;
    normal[1] = -Math.sin(angle) * x - Math.cos(angle) * y;
    normal[2] = 0;
    gap.measureGap(this.#own, path);
  }

  /** If only the link has failed, each robot keeps to its side of a plane that it fixed at the timeout. */
  #addTimeoutPlane({ timeoutPlane, envelope, constraintName }: Peer): void {
    const { gap } = this;
    const { minKappa } = this.context.risk;
    gap.normal.set(timeoutPlane.normal);
    if (timeoutPlane.isFixed) gap.measureGap(this.#own, envelope);
    else gap.measureClosest(this.#own, envelope);
    this.computeGrowth(envelope);
    const peerFront = gap.peerFront - minKappa * Math.sqrt(gap.ownVariance + gap.peerVariance) - this.growth;
    if (!timeoutPlane.isFixed) {
      timeoutPlane.normal.set(gap.normal);
      timeoutPlane.front = gap.ownFront;
      timeoutPlane.clearance = TIMEOUT_GAP_FRACTION * Math.max(0, peerFront - gap.ownFront);
      timeoutPlane.isFixed = true;
    }
    const clearance = Math.max(timeoutPlane.clearance, (peerFront - timeoutPlane.front) / 2);
    const padding = this.#own.radius + this.model.guardMargin + minKappa * Math.sqrt(gap.ownVariance / 2);
    this.#plane.offset = timeoutPlane.front + clearance + padding;
    this.#plane.weight = 1;
    this.#plane.variance = 0;
    this.planes.addPlane(constraintName, gap.normal, this.#plane);
  }
}
