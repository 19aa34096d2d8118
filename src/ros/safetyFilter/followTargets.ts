import { ParameterError } from "../../input/ParameterError.ts";
import type { Context } from "../../messages/Context.ts";
import { type Header, ROS_TYPES } from "../../messages/types.ts";
import type { Pipeline } from "../../pipeline/Pipeline.ts";
import { targetInputs } from "../../messages/targetInputs.ts";
import { FLIGHT_STATUS } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Gives the pipeline velocities and goals, calling back after each, and tells it of what ends a goal. */
export function followTargets(
  node: RosNode,
  { pipeline, context, isOpen }: { pipeline: Pipeline; context: Context; isOpen: () => boolean },
  callback: (time: number, header?: Header) => void,
): void {
  const { clock } = node;
  const inputs = targetInputs(pipeline, context);
  if (inputs.length === 0) return;
  node.subscribe({ ...FLIGHT_STATUS, depth: 1, delivery: "latched" }, ({ state }: { state: string }) => {
    pipeline.setFlightState(state);
  });
  node.subscribe({ type: ROS_TYPES.PoseWithCovarianceStamped, topic: "set_pose" }, () => {
    pipeline.supervisor.clearTargets();
  });
  for (const { kind, topic, type, receive } of inputs) {
    if (node.resolve(topic) === node.resolve(node.parameters.command.safe_topic)) {
      throw new ParameterError("command.safe_topic", `after remapping it is the ${kind}'s own topic.`);
    }
    // A goal is sent once, so it must not be lost. One that was latched before we started is not for us.
    const delivery = kind === "goal" ? "reliable" : "best_effort";
    node.subscribe({ type, topic, delivery }, (message: { header?: Header }) => {
      const time = clock.steady();
      if (!clock.started || !isOpen() || !receive(message as never, time)) return;
      // Its frame is not the command's.
      callback(time, message.header && { stamp: message.header.stamp, frame_id: "" });
    });
  }
}
