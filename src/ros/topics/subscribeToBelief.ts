import type { Belief } from "../../estimation/Belief.ts";
import { BeliefStream } from "../../messages/BeliefStream.ts";
import type { Context } from "../../messages/Context.ts";
import type { AnyBeliefMessage } from "../../messages/types.ts";
import { BeliefCdr } from "../../messages/cdr/BeliefCdr.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/**
 * Calls back with each usable belief from the topic that the `belief` block names. The object is reused. Its times are
 * on the node's steady clock.
 */
export function subscribeToBelief(node: RosNode, context: Context, callback: (belief: Belief) => void): void {
  const { clock, parameters } = node;
  const stream = new BeliefStream(context, parameters.belief);
  clock.onReset(() => {
    stream.reset();
  });

  const receive = (message: AnyBeliefMessage) => {
    // On a clock that has not started, nothing would ever time out.
    const belief = clock.started ? stream.read(message, clock.steady()) : undefined;
    if (belief) callback(belief);
  };

  const { topic, type } = parameters.belief;
  const options = { type: stream.rosType, topic, depth: 1, expected: true, typeParameter: "belief.type" };
  if (type === "Belief") {
    const cdr = new BeliefCdr();
    node.subscribeRaw(options, (bytes) => {
      receive(cdr.read(bytes));
    });
  } else {
    // AMCL latches its pose, and sends the next only when the robot has moved.
    node.subscribe({ ...options, delivery: type === "Odometry" ? "best_effort" : "as_offered" }, receive);
  }
}
