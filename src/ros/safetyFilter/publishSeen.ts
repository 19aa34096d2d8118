import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import { SEEN, writeSeen } from "../../messages/cdr/writeSeen.ts";
import { toHeader } from "../../messages/stamps.ts";
import type { Pipeline } from "../../pipeline/Pipeline.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Hz. */
const RATE = 4;

/** Publishes what the robot remembers on `seen`. That takes time from the commands, so only while someone listens. */
export function publishSeen(node: RosNode, pipeline: Pipeline): void {
  const { clock, parameters, robot } = node;
  if (!robot.perception) return;
  const publisher = node.publisher(SEEN.type, SEEN.topic, { depth: 1 });
  const writer = new CdrWriter();
  clock.every(1 / RATE, () => {
    const seen = publisher.subscribers > 0 ? pipeline.record.getSeen() : undefined;
    if (seen) publisher.publish(writeSeen(writer, toHeader(clock.now(), parameters.frame), seen));
  });
}
