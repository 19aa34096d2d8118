import { toStamp } from "../../messages/stamps.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import { Lockstep } from "../../simulation/crazyflie/Lockstep.ts";
import { TELEMETRY_PERIOD } from "../../simulation/crazyflie/SimulatedDrone.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** A node to wait for, which speaks on one of `topics` at `rate` Hz. */
interface Speaker {
  rate: number;
  topics: readonly { type: string; topic: string }[];
}

/** A robot's filter and estimator. */
export function speakersOf(node: RosNode): Speaker[] {
  const { belief, command, estimator, safety } = node.parameters;
  const speakers: Speaker[] = [
    { rate: safety.rate, topics: [{ type: ROS_TYPES[command.type], topic: command.safe_topic }] },
  ];
  if (belief.type === "Belief")
    speakers.push({ rate: estimator.rate, topics: [{ type: ROS_TYPES.Belief, topic: belief.topic }] });
  return speakers;
}

/** The topic that a node in this namespace means by the name. An empty namespace is our own. */
export function inNamespace<Topic extends { topic: string }>(namespace: string, topic: Topic): Topic {
  return namespace === "" || topic.topic.startsWith("/") ? topic : { ...topic, topic: `${namespace}/${topic.topic}` };
}

/** Publishes /clock at the pace of real time, but holds it while one of the speakers is stalled. */
export function publishLockstep(node: RosNode, speakers: readonly Speaker[] = speakersOf(node)): void {
  const lockstep = new Lockstep();
  for (const { rate, topics } of speakers) {
    const heard = lockstep.follow(rate);
    for (const topic of topics) node.subscribeRaw({ ...topic, depth: 1 }, heard);
  }

  const publisher = node.publisher("rosgraph_msgs/msg/Clock", "/clock", { depth: 1 });
  setInterval(() => {
    publisher.publish({ clock: toStamp(lockstep.tick()) });
  }, 1000 * TELEMETRY_PERIOD);
}
