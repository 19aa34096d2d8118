import path from "node:path";
import { type Environment, splitSearchPath, prependPaths } from "./environment.ts";
import { ensureInterfaces, ensureStandIns } from "./interfaces.ts";
import { packagePath } from "./paths.ts";
import { listSitePackages } from "./python.ts";
import { ensureAddon, ensureBindings, RCLNODEJS } from "./rclnodejs.ts";
import { findRos } from "./Ros.ts";

/**
 * The whole environment for a process that runs one of our nodes, or an rclpy script that talks to them. Whatever is
 * not yet built is built first, with progress on standard error. The network settings are left as the user has them.
 */
export async function ensureRos(): Promise<Environment> {
  const ros = await findRos();
  const [addon, ownInterfaces, standIns] = await Promise.all([
    ensureAddon(ros),
    ensureInterfaces(ros, "belief_cbf", packagePath()),
    ensureStandIns(ros),
  ]);
  const prefixes = [ownInterfaces, ...standIns];
  const bindings = await ensureBindings(ros, addon, prefixes);
  return {
    ...prependPaths(ros.env, {
      LD_LIBRARY_PATH: prefixes.map((prefix) => path.join(prefix, "lib")),
      PYTHONPATH: prefixes.flatMap(listSitePackages),
    }),
    // Last, so that `ros2 launch` still finds a belief_cbf that colcon installed: this one has only messages.
    AMENT_PREFIX_PATH: [...splitSearchPath(ros.env.AMENT_PREFIX_PATH), ...prefixes].join(path.delimiter),
    BCBF_RCLNODEJS: path.join(bindings, RCLNODEJS),
  };
}
