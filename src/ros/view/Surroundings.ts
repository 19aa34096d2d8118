import type { PeerSource } from "../../filter/sources/peers/PeerSource.ts";
import { BeliefReader } from "../../messages/BeliefReader.ts";
import type { FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import { toSeconds } from "../../messages/stamps.ts";
import type { Neighbour, Scene, Take } from "../../report/player/format.ts";
import { sceneOf } from "../../report/player/sceneOf.ts";
import { doubtOf } from "../../report/player/Step.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToMaps } from "../topics/subscribeToMaps.ts";
import { subscribeToObstaclesInForce } from "../topics/subscribeToObstaclesInForce.ts";
import { subscribeToPeers } from "../topics/subscribeToPeers.ts";

/** s. A scene with a map is large, and a localiser moves the map all the time. */
const SCENE_LASTS = 1;

/** Follows what a running filter keeps clear of: its safe set and maps, and the obstacles and peers that come and go. */
export class Surroundings {
  readonly #node: RosNode;
  readonly #world: SafeSetSpec | undefined;
  readonly #beliefs: BeliefReader;
  readonly #peers: PeerSource | undefined;
  #told = { scene: "", at: -Infinity };

  constructor(node: RosNode, { isSimulated }: { isSimulated: boolean }) {
    const { model, safeSet, parameters } = node.robot;
    const context = createContext(node, model);
    this.#node = node;
    this.#world = isSimulated ? parameters.simulation.world : undefined;
    subscribeToObstaclesInForce(node, context, safeSet);
    subscribeToMaps(node, context);
    this.#beliefs = new BeliefReader(context, { type: "Belief" });
    if (subscribeToPeers(node).length > 0) this.#peers = node.robot.supervisor.enablePeers(parameters.peers);
  }

  /** Undefined if it is as it was. A formula is traced round where `robots` are. */
  changedScene(robots: readonly Take[] | undefined): Scene | undefined {
    const { robot, clock } = this.#node;
    const now = clock.steady();
    if (now - this.#told.at < SCENE_LASTS) return undefined;
    const declared = Object.entries(robot.safeSet.getSpecAt(now)).filter(([name]) => this.#isDeclared(name));
    const scene = sceneOf({ model: robot.model, safeSet: Object.fromEntries(declared), world: this.#world, robots });
    const before = this.#told.scene;
    this.#told = { scene: JSON.stringify(scene), at: now };
    return this.#told.scene === before ? undefined : scene;
  }

  neighbours(step: FilterStepMessage): Neighbour[] {
    const { robot, clock } = this.#node;
    const now = clock.steady();
    const belief =
      step.position.length > 0
        ? this.#beliefs.read(step.belief, clock.toSteady(toSeconds(step.header.stamp)))
        : undefined;
    const peers = (this.#peers?.listPeers(now, belief) ?? []).map((peer) => ({ ...peer, doubt: doubtOf(peer) }));
    const tracks = robot.safeSet.tracks
      .listSummaries(now)
      .map((track): Neighbour => ({ ...track, kind: "track", doubt: doubtOf(track) }));
    const obstacles = Object.entries(robot.safeSet.getSpecAt(now)).flatMap(([name, spec]): Neighbour[] =>
      "center" in spec && !this.#isDeclared(name) && !robot.safeSet.tracks.get(name)
        ? [{ name, kind: "obstacle", position: [...spec.center], radius: spec.radius }]
        : [],
    );
    return [...peers, ...tracks, ...obstacles];
  }

  #isDeclared(name: string): boolean {
    return Object.hasOwn(this.#node.robot.safeSet.spec, name);
  }
}
