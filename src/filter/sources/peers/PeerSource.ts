import type { Belief } from "../../../estimation/Belief.ts";
import { deviationsFor, tail } from "../../../estimation/normal.ts";
import { LIMITS } from "../../../input/limits.ts";
import { ParameterError } from "../../../input/ParameterError.ts";
import type { Model } from "../../../model/Model.ts";
import type { Assessment, SafeSet } from "../../../safeSet/SafeSet.ts";
import { SeparatingPlanes } from "../../../safeSet/SeparatingPlanes.ts";
import type { PlannedBackup } from "../../backup/PlannedBackup.ts";
import { checkRelativeDegree } from "../../barrier/checkRelativeDegree.ts";
import { DeadlockResolver } from "../../generators/DeadlockResolver.ts";
import type { VelocityController } from "../../guidance/VelocityController.ts";
import type { SafetySettings } from "../../settings.ts";
import type { StepContext } from "../../StepContext.ts";
import type { ConstraintSource } from "../ConstraintSource.ts";
import { Peer } from "./Peer.ts";
import { PeerBeliefReader } from "./PeerBeliefReader.ts";
import { PeerMotionLimits } from "./PeerMotionLimits.ts";
import { SeparatingPlaneBuilder } from "./SeparatingPlaneBuilder.ts";
import type { Other, PeerBelief, PeerOptions, PeerSettings } from "./specs.ts";
import { SEGMENT, StoppingEnvelope } from "./StoppingEnvelope.ts";

interface PeerSourceOptions {
  safeSet: SafeSet;
  settings: PeerSettings;
  context: StepContext;
  controller: VelocityController | undefined;
  planner: PlannedBackup | undefined;
}

/** The other robots whose beliefs were received. Each neighbour adds a separating plane to the safe set's table. */
export class PeerSource implements ConstraintSource {
  readonly limits: PeerMotionLimits;
  readonly deadlockResolver: DeadlockResolver | undefined;
  readonly #model: Model;
  readonly #options: PeerSourceOptions;
  readonly #peers: Peer[] = [];
  readonly #peersByName = new Map<string, Peer>();
  readonly #reader: PeerBeliefReader;
  readonly #builder: SeparatingPlaneBuilder;
  /** The κ of the reported margins. */
  #kappa = NaN;
  #maySteer = true;

  /** Throws ParameterError for a robot that cannot avoid others. */
  constructor(model: Model, options: PeerSourceOptions) {
    const { safeSet, settings, context, controller, planner } = options;
    if (model.dimensions === 0) throw new ParameterError("peers", "needs the robot's position: set model.position.");
    const planes = new SeparatingPlanes(model, safeSet.factory);
    if (!planner) for (const form of planes.forms) checkRelativeDegree(form, "peers");
    this.limits = new PeerMotionLimits(model, safeSet.analysis, context.brake.trim, settings);
    this.deadlockResolver = controller && model.dimensions > 1 ? new DeadlockResolver(model, controller) : undefined;
    this.#model = model;
    this.#options = options;
    this.#reader = new PeerBeliefReader(model, this.limits);
    this.#builder = new SeparatingPlaneBuilder(model, context, this.limits, settings, planes, this.deadlockResolver);
    safeSet.addSeparatingPlanes(planes);
  }

  configure({ delta, steering_limit, gain, braking_share }: SafetySettings): void {
    this.#kappa = deviationsFor(delta);
    this.#maySteer = !this.#options.safeSet.analysis.isPlanarBase || steering_limit > 0;
    this.limits.reactionTime = 1 / gain;
    this.limits.brakingFraction = braking_share;
    for (const peer of this.#peers) this.#builder.updateRange(peer);
  }

  /** Returns the validation error, if there is one. A belief that is older than the last is ignored. */
  setPeer(now: number, name: string, belief: PeerBelief, options: PeerOptions): string | undefined {
    const { settings } = this.#options;
    const statedRadius = options.radius ?? settings.radius;
    const radius = statedRadius ?? this.#model.body.boundingRadius;
    if (!Number.isFinite(belief.time)) return "its stamp is not finite";
    if (belief.time > now + settings.timeout)
      return `its stamp is ${(belief.time - now).toFixed(2)} s ahead. Check the clocks`;
    if (!(radius >= 0 && radius < Infinity)) return "its radius must be a finite number, 0 or more";
    const error = this.#reader.readBelief(belief);
    if (error !== undefined) return error;
    let peer = this.#peersByName.get(name);
    if (!peer) {
      if (this.#peers.length >= LIMITS.peers) return `there may be ${LIMITS.peers} peers at most`;
      this.#peers.push((peer = new Peer(name)));
      this.#peersByName.set(name, peer);
    }
    if (belief.time < peer.envelope.time) return undefined;
    peer.radius = radius;
    peer.runsFilter = options.runsFilter ?? true;
    peer.timeoutPlane.isFixed = false;
    this.#reader.updateEnvelope(peer.envelope);
    peer.envelope.hasBox &&= statedRadius === undefined;
    this.#builder.updateRange(peer);
    return undefined;
  }

  removePeer(name: string): void {
    const peer = this.#peersByName.get(name);
    if (!peer) return;
    this.#peersByName.delete(name);
    this.#peers.splice(this.#peers.indexOf(peer), 1);
    this.#builder.neighbours.removePeer(peer);
    this.deadlockResolver?.reset();
  }

  /** Builds the planes for this step. It allocates nothing. */
  updateConstraints({ predicted, request }: StepContext): boolean {
    const { controller, planner } = this.#options;
    const { referenceVelocity, neighbours } = this.#builder;
    if (controller && request.requestsMotion) controller.computeVelocity(predicted, request.input, referenceVelocity);
    else referenceVelocity.fill(0);
    if (request.requestsMotion && this.#maySteer) this.deadlockResolver?.beginStep(referenceVelocity, request);
    else this.deadlockResolver?.reset();
    // A plan stops well short of its plane, so only the planner can tell which peer blocks the robot.
    for (let i = 0; planner && i < neighbours.count; i++) {
      const index = planner.activeConstraints.indexOf(neighbours.peers[i].constraintName);
      neighbours.peers[i].isBinding = index >= 0 && index < planner.activeCount;
    }
    this.#builder.buildPlanes(this.#peers, planner !== undefined);
    return true;
  }

  /** Each peer relative to our present belief, with its whole uncertainty. Without a belief, each margin is 0. */
  listPeers(now: number, belief: Belief | undefined, peers: readonly Peer[] = this.#peers): Other[] {
    const builder = this.#builder;
    const { gap } = builder;
    const { timeout } = this.#options.settings;
    const { dimensions } = this.#model;
    const [own, present] = [new StoppingEnvelope(), new StoppingEnvelope()];
    if (belief) this.limits.updateEnvelope(belief, true, true, own);
    own.segments.fill(0, 0, SEGMENT.box);
    return peers.map((peer) => {
      const { position, velocity, covariance, segments, time, hasBox } = peer.envelope;
      const age = (builder.age = Math.abs(now - time) || 0);
      const coast = Math.min(age, timeout);
      builder.selectBodies(own, own.hasBox, peer, hasBox && age <= timeout);
      gap.horizon = 0;
      for (let i = 0; i < 3; i++) present.position[i] = position[i] + coast * velocity[i];
      for (let i = 0; i < 9; i++)
        present.covariance[i] = covariance[i] + coast * (covariance[9 + i] + coast * covariance[18 + i]);
      present.segments.set(segments.subarray(SEGMENT.box), SEGMENT.box);
      present.segmentsLength = peer.envelope.segmentsLength;
      gap.measureClosest(own, present);
      builder.computeGrowth(peer.envelope);
      const deviation = Math.sqrt(gap.ownVariance + gap.peerVariance);
      const width = gap.peerFront - gap.ownFront;
      return {
        name: peer.name,
        kind: "peer",
        position: Array.from(present.position.subarray(0, dimensions)),
        velocity: Array.from(velocity.subarray(0, dimensions)),
        radius: peer.radius,
        deviation,
        margin: belief ? width - this.#kappa * deviation : 0,
        age,
        growth: Math.min(builder.growth, Math.max(0, width)),
        isSilent: age > timeout,
      };
    });
  }

  /** The smallest margin from a neighbour, and the risk of a collision with any, at the present belief. */
  assessRisk({ time }: StepContext, belief: Belief, isUpdated: boolean): Assessment {
    const { neighbours } = this.#builder;
    const peers = isUpdated ? neighbours.peers.slice(0, neighbours.count) : this.#peers;
    const total: Assessment = { margin: Infinity, risk: 0, worstRisk: 0, nearest: undefined };
    for (const [i, { margin, deviation }] of this.listPeers(time, belief, peers).entries()) {
      const risk = deviation > 0 ? tail(margin / deviation + this.#kappa) : Number(margin < 0);
      if (margin < total.margin) total.nearest = peers[i].constraintName;
      total.margin = Math.min(total.margin, margin);
      total.risk += risk;
      total.worstRisk = Math.max(total.worstRisk, risk);
    }
    return total;
  }
}
