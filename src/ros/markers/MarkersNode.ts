import type { Robot } from "../../config/buildRobot.ts";
import type { Belief } from "../../estimation/Belief.ts";
import type { PeerSource } from "../../filter/sources/peers/PeerSource.ts";
import { FILTER_STEP, type FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import { readSeen, SEEN, type SeenMessage } from "../../messages/cdr/writeSeen.ts";
import { CommandCodec } from "../../messages/CommandCodec.ts";
import type { Marker } from "../../report/markers/Marker.ts";
import { otherMarkers } from "../../report/markers/otherMarkers.ts";
import { MarkerStream } from "../../report/markers/MarkerStream.ts";
import { seenMarkers } from "../../report/markers/seenMarkers.ts";
import { StepMarkers } from "../../report/markers/StepMarkers.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToMaps } from "../topics/subscribeToMaps.ts";
import { subscribeToObstaclesInForce } from "../topics/subscribeToObstaclesInForce.ts";
import { subscribeToPeers } from "../topics/subscribeToPeers.ts";

/** Hz. */
const RATE = 10;
/** The filter counts as gone once it has been silent for so many seconds, and so many of its periods. */
const SILENCE = { seconds: 0.5, periods: 3 };
/** s. What the filter has seen comes more seldom than its steps. */
const SEEN_LASTS = 1;

/** Publishes `markers` for rviz, outside the control loop. It draws the filter's newest step, and works nothing out. */
export class MarkersNode {
  readonly #robot: Robot;
  readonly #markers: StepMarkers;
  readonly #peers: PeerSource | undefined;
  #newest: { step: FilterStepMessage; heardAt: number } | undefined;
  #seen: { markers: Marker[]; heardAt: number } | undefined;

  constructor(node: RosNode) {
    const { clock } = node;
    const { parameters, model, safeSet } = (this.#robot = node.robot);
    const context = createContext(node, model);
    // It compares the stamps within one message, so they are not converted.
    this.#markers = new StepMarkers(
      node.robot,
      { ...context, clock: undefined },
      new CommandCodec(context, parameters.command),
    );
    if (model.dimensions === 0) {
      node.log.warn("There is nothing to draw: the model has no position. Set model.position.");
      return;
    }

    subscribeToObstaclesInForce(node, context, safeSet);
    subscribeToMaps(node, context);
    if (subscribeToPeers(node).length > 0) this.#peers = node.robot.supervisor.enablePeers(parameters.peers);
    node.subscribe({ ...FILTER_STEP, depth: 1, expected: true }, (step: FilterStepMessage) => {
      this.#newest = { step, heardAt: clock.steady() };
    });
    node.subscribe({ ...SEEN, depth: 1 }, (seen: SeenMessage) => {
      this.#seen = { markers: seenMarkers(readSeen(seen)), heardAt: clock.steady() };
    });
    clock.onReset(() => (this.#newest = this.#seen = undefined));

    const publisher = node.publisher("visualization_msgs/msg/MarkerArray", "markers", { depth: 1 });
    const stream = new MarkerStream(parameters.frame);
    clock.every(1 / RATE, () => {
      if (publisher.subscribers > 0) publisher.publish(stream.next(this.#draw(clock.steady())));
    });
  }

  /** What has gone stale is left out, so that a dead node shows. */
  #draw(now: number): Marker[] {
    const { step, heardAt = -Infinity } = this.#newest ?? {};
    const isFresh = now - heardAt <= Math.max(SILENCE.seconds, SILENCE.periods / this.#robot.parameters.safety.rate);
    const seen = this.#seen && now - this.#seen.heardAt <= SEEN_LASTS ? this.#seen.markers : [];
    const around = (belief: Belief) => [...seen, ...otherMarkers(this.#peers?.listPeers(now, belief) ?? [])];
    return this.#markers.draw({ now, step, isFresh, around });
  }
}
