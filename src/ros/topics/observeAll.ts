import { fieldsOf } from "../../messages/messageDefinitions.ts";
import { isLatched } from "../../recording/topics.ts";
import { formatHeard } from "../../recording/write/LiveWriter.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Seconds' worth of messages, so that a stall loses none. */
const DEPTH = 1000;
/** ms between two looks for new topics. */
const LOOK_EVERY = 100;
/** `ros2 bag play --clock` makes its own clock. The events, which each namespace has, are of no use later. */
const LEFT_OUT = /^\/clock$|\/parameter_events$/;

/**
 * Prints every message whose type we know, one a line, for `bcbf fly --record` to write. It asks for nothing to be sent
 * again but latched messages, so no node ever waits for it.
 */
export function observeAll(node: RosNode): void {
  const { clock } = node;
  const known = new Set<string>();
  const look = () => {
    for (const { name: topic, types } of node.topics()) {
      const [type] = types;
      if (known.has(topic) || LEFT_OUT.test(topic) || !fieldsOf(type)) continue;
      known.add(topic);
      const delivery = isLatched({ topic, type }) ? "latched" : "best_effort";
      node.subscribeRaw({ topic, type, depth: DEPTH, delivery }, (data) => {
        process.stdout.write(formatHeard({ topic, type, time: clock.started ? clock.now() : undefined, data }));
      });
    }
  };
  const timer = setInterval(look, LOOK_EVERY);
  node.onShutdown(() => {
    clearInterval(timer);
  });
}
