import { CommandCodec } from "../../messages/CommandCodec.ts";
import { toHeader } from "../../messages/stamps.ts";
import type { Model } from "../../model/Model.ts";
import { CommandCdr } from "../../messages/cdr/CommandCdr.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** A function that publishes inputs on `topic`, as the `command` block says. */
export function commandPublisher(node: RosNode, model: Model, topic: string): (input: ArrayLike<number>) => void {
  const { command, frame } = node.parameters;
  const { rosType, components } = new CommandCodec({ model, frame, warn: node.log.throttled }, command);
  const publisher = node.publisher(rosType, topic, { typeParameter: "command.type" });
  const cdr = new CommandCdr(command.type, components);
  return (input) => {
    publisher.publish(cdr.write(input, toHeader(node.clock.now(), frame)));
  };
}
