import { setFlagsFromString } from "node:v8";
import { parametersFromRosArguments } from "../../config/parametersFromRosArguments.ts";
import { withFileAndLine } from "../../config/validate.ts";
import { InputError, messageOf } from "../../input/InputError.ts";
import { loadRclnodejs } from "../rclnodejs.ts";
import { listenOnUdp } from "./listenOnUdp.ts";
import type { Rclnodejs } from "./rcl.ts";
import { RosNode, stackOf } from "./RosNode.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Makes this process a ROS node. `setup` creates its topics and timers, and may throw an InputError to refuse to start.
 *
 *     runNode("talker", (node) => {
 *       const publisher = node.publisher("std_msgs/msg/String", "chatter");
 *       node.clock.every(1, () => publisher.publish({ data: "hello" }));
 *     });
 */
export function runNode(name: string, setup: (node: RosNode) => unknown, { onlyListens = false } = {}): void {
  // V8 shrinks its space for new objects a minute or two after the start, and would then grow it back by up to 30 MB.
  setFlagsFromString("--semi-space-growth-factor=1");
  let node: RosNode | undefined;
  const stop = (exitCode: number) => {
    if (node) node.shutdown(exitCode);
    else process.exit(exitCode);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop.bind(undefined, 0));
  process.on("uncaughtException", (error) => {
    console.error(`${name}: ${stackOf(error)}`);
    stop(1);
  });

  createNode(name, onlyListens)
    .then(async (created) => {
      await withFileAndLine(created.parameters, () => setup(created));
      created.start();
      node = created;
    })
    .catch((error: unknown) => {
      const isExplained = error instanceof InputError;
      console.error(`${name}: ${isExplained ? error.message : stackOf(error)}`);
      process.exit(isExplained ? 2 : 1);
    });
}

async function createNode(name: string, onlyListens: boolean): Promise<RosNode> {
  // rclnodejs ignores most sections of a parameter file and throws on a list of integers, so it sees no parameters.
  const { robot, useSimTime, rclArguments, warnings } = parametersFromRosArguments(process.argv.slice(2), name);
  const takesClouds = Object.values(robot.parameters.perception).some(({ type }) => type === "PointCloud2");
  Object.assign(process.env, listenOnUdp(process.env, { takesClouds }));
  const rcl = loadRclnodejs() as Rclnodejs;
  rcl.removeSignalHandlers();
  try {
    await rcl.init(undefined, [name, ...rclArguments]);
  } catch (error) {
    throw new InputError(`ROS refused the arguments or the environment: ${messageOf(error).replace(/, at \S+/g, "")}`);
  }
  const node = new RosNode(rcl, { name, robot, useSimTime, onlyListens });
  for (const warning of warnings) node.log.warn(warning);
  return node;
}
