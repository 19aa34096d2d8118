import { CommandCodec } from "../../messages/CommandCodec.ts";
import type { Context } from "../../messages/Context.ts";
import type { Header } from "../../messages/types.ts";
import { CommandCdr } from "../../messages/cdr/CommandCdr.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { SubscriptionOptions } from "../runtime/Topics.ts";

/** Calls back with the inputs of each usable command on `topic`, and its header, if it has one. Both are reused. */
export function subscribeToCommands(
  node: RosNode,
  { context, ...options }: { context: Context } & Pick<SubscriptionOptions, "topic" | "expected" | "depth">,
  callback: (input: Float64Array, header: Header) => void,
): void {
  const { command } = node.parameters;
  const codec = new CommandCodec(context, command);
  const cdr = new CommandCdr(command.type, codec.components);
  const input = new Float64Array(context.model.inputNames.length);
  node.subscribeRaw({ ...options, type: codec.rosType, typeParameter: "command.type" }, (bytes) => {
    if (node.clock.started && codec.read(cdr.read(bytes), input, node.clock.steady())) callback(input, cdr.header);
  });
}
