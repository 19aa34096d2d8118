import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { messageOf } from "../input/InputError.ts";
import { SetupError } from "../setup/SetupError.ts";

const REMEDY = 'Run `eval "$(npx bcbf env)"` first, or build with colcon and start the node with `ros2 run`.';

/** The rclnodejs that the set-up or colcon built for this environment. */
export function loadRclnodejs(): unknown {
  const root = process.env.BCBF_RCLNODEJS;
  if (!root) throw new SetupError(`This shell is not set up for our ROS nodes. ${REMEDY}`);
  if (!existsSync(path.join(root, "generated/generator.json"))) {
    throw new SetupError(`rclnodejs is missing from ${root}. ${REMEDY}`);
  }
  const load = createRequire(path.resolve(root, "package.json"));
  // When rclnodejs cannot load its addon, it deletes its own files and starts a compiler. So try the addon first.
  delete process.env.RCLNODEJS_FORCE_BUILD;
  try {
    load("./build/Release/rclnodejs.node");
  } catch (error) {
    throw new SetupError(`rclnodejs cannot load ROS 2: ${messageOf(error)}. Is the ROS 2 it was built for sourced?`);
  }
  return load("rclnodejs");
}
