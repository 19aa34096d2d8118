import type { Peer } from "./Peer.ts";

/** m. The list is valid until our position and `queryRadius` have changed by this much. */
const SKIN_DISTANCE = 2;

/** A Verlet list of the peers that have timed out, or that can come within `queryRadius` before they do. */
export class NeighbourList {
  /** Inputs of `updateList`: the time in s, and the distance in m beyond which nothing constrains the command. */
  now = NaN;
  queryRadius = NaN;
  /** The first `count` of `peers` are the neighbours. */
  count = 0;
  readonly peers: Peer[] = [];

  readonly #timeout: number;
  /** The list is valid until `expiry`, while the query stays in this ball. */
  readonly #validity = { centre: new Float64Array(3), radius: NaN, expiry: NaN };

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  removePeer(peer: Peer): void {
    if (peer.isNeighbour) this.peers[this.peers.indexOf(peer)] = this.peers[--this.count];
  }

  /** Call it when a peer's envelope or range has changed. */
  classifyPeer(peer: Peer): void {
    if (peer.isNeighbour) return;
    const validity = this.#validity;
    const { position, time } = peer.envelope;
    let squaredDistance = 0;
    for (let i = 0; i < 3; i++) squaredDistance += (position[i] - validity.centre[i]) ** 2;
    peer.isNeighbour = !(squaredDistance > (validity.radius + peer.range) ** 2 && this.now - time <= this.#timeout);
    if (peer.isNeighbour) this.peers[this.count++] = peer;
    else validity.expiry = Math.min(validity.expiry, time + this.#timeout);
  }

  updateList(allPeers: readonly Peer[], position: Float64Array): void {
    const validity = this.#validity;
    let squaredDistance = 0;
    for (let i = 0; i < 3; i++) squaredDistance += (position[i] - validity.centre[i]) ** 2;
    if (this.now < validity.expiry && Math.sqrt(squaredDistance) + this.queryRadius <= validity.radius) return;
    validity.centre.set(position);
    validity.radius = this.queryRadius + SKIN_DISTANCE;
    validity.expiry = this.now + this.#timeout;
    this.count = 0;
    for (let i = 0; i < allPeers.length; i++) {
      allPeers[i].isNeighbour = false;
      this.classifyPeer(allPeers[i]);
    }
  }
}
