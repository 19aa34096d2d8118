import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import { GUARDED, guardedTopic, type PeerFeed } from "../../messages/PeerFeed.ts";
import { toHeader } from "../../messages/stamps.ts";
import type { Pipeline } from "../../pipeline/Pipeline.ts";
import type { Diagnosis } from "../runtime/Diagnostics.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { subscribeToPeers } from "../topics/subscribeToPeers.ts";

/** Hears the peers, reports on each, and tells them for as long as this filter does its half of the avoiding. */
export function followPeers(node: RosNode, pipeline: Pipeline): void {
  const { clock, parameters, log } = node;
  const feeds = subscribeToPeers(node, { shares: true });
  if (feeds.length === 0) return;
  const { timeout } = parameters.peers;
  for (const feed of feeds) {
    node.diagnose(`peer ${feed.name}`, () => diagnose(feed, clock.steady(), timeout));
    pipeline.supervisor.awaitInput(
      `the peer ${feed.name} was never heard on ${feed.topic}.`,
      () => feed.time !== undefined,
    );
  }

  const topic = guardedTopic(node.resolve(parameters.belief.topic));
  const publisher = node.publisher(GUARDED.type, topic, { depth: 1, bestEffort: true });
  const writer = new CdrWriter();
  const silent = new Set<PeerFeed>();
  clock.every(1 / GUARDED.rate, () => {
    if (pipeline.isGuarding) {
      publisher.publish(writer.begin().header(toHeader(clock.now(), parameters.frame)).end());
    }
    const now = clock.steady();
    for (const feed of feeds) {
      if (now - (feed.time ?? now) <= timeout) {
        if (silent.delete(feed)) log.info(`The peer ${feed.name} is heard again.`);
      } else if (!silent.has(feed)) {
        silent.add(feed);
        log.warn(whySilent(feed, now));
      }
    }
  });
}

function whySilent({ name, time = NaN }: PeerFeed, now: number): string {
  const age = (now - time).toFixed(1);
  return `The peer ${name} is silent: its newest belief is ${age} s old. If messages do arrive, check the clocks.`;
}

function diagnose(feed: PeerFeed, now: number, timeout: number): Diagnosis {
  const { name, topic, time, fault, isGuarded, clock } = feed;
  const refusal = fault === undefined ? "" : ` Its last message was refused: ${fault}.`;
  if (time === undefined) {
    return { level: "error", message: `The peer ${name} was never heard on ${topic}, so the robot waits.${refusal}` };
  }
  const values = { age: now - time, shares: String(isGuarded), clock_ahead: clock.lead };
  if (now - time > timeout) return { level: "warn", message: whySilent(feed, now) + refusal, values };
  const skew = clock.lead > 0 ? ` Its clock is at least ${clock.lead.toFixed(2)} s ahead of ours.` : "";
  const share = isGuarded ? "It does half of the avoiding." : "No filter guards it now, so all the avoiding is ours.";
  return { level: refusal || skew ? "warn" : "ok", message: share + skew + refusal, values };
}
