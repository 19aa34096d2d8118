import { BeliefCdr } from "../../messages/cdr/BeliefCdr.ts";
import { GUARDED, type PeerFeed, peerFeeds } from "../../messages/PeerFeed.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/**
 * Tells the node's robot of each peer's beliefs. Best effort, and only the newest: nothing is sent again, so a bad link
 * never holds up a good one. A node that avoids nobody need not know who `shares` in that.
 */
export function subscribeToPeers(node: RosNode, { shares = false } = {}): PeerFeed[] {
  const { clock } = node;
  const feeds = peerFeeds(node.robot, {
    resolve: (topic) => node.resolve(topic),
    warn: node.log.throttled,
    clock: clock.monotonicClock,
  });
  for (const feed of feeds) {
    const cdr = new BeliefCdr();
    if (shares && feed.guardedTopic !== undefined) {
      node.subscribe({ type: GUARDED.type, topic: feed.guardedTopic, depth: 1 }, feed.hearGuarded.bind(feed));
    }
    node.subscribeRaw({ type: ROS_TYPES.Belief, topic: feed.topic, depth: 1, expected: true }, (bytes) => {
      if (clock.started) feed.hear(cdr.read(bytes), clock.steady());
    });
    clock.onReset(feed.reset.bind(feed));
  }
  return feeds;
}
