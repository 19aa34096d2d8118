import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT, rosEnv, start } from "../../support/ros.ts";
import { temporaryFolder } from "../../support/temporaryFolder.ts";

export const HAS_ROS2_LAUNCH = spawnSync("ros2", ["launch", "--help"], { env: rosEnv }).status === 0;

/** A prefix laid out as colcon's, with the nodes that CMakeLists.txt installs, but running this checkout. */
function linkedPrefix(): string {
  const prefix = temporaryFolder();
  const place = (file) => {
    mkdirSync(path.dirname(path.join(prefix, file)), { recursive: true });
    return path.join(prefix, file);
  };
  writeFileSync(place("share/ament_index/resource_index/packages/belief_cbf"), "");
  mkdirSync(place("share/belief_cbf/launch"));
  for (const file of readdirSync(path.join(ROOT, "launch"))) {
    symlinkSync(path.join(ROOT, "launch", file), place(`share/belief_cbf/launch/${file}`));
  }
  symlinkSync(path.join(ROOT, "config"), place("share/belief_cbf/config"));
  const [, nodes] = /foreach\(node ([^)]+)\)/.exec(readFileSync(path.join(ROOT, "CMakeLists.txt"), "utf8"));
  for (const node of nodes.split(/\s+/)) {
    const script = `#!/bin/sh\nexec "${process.execPath}" "${ROOT}/dist/ros/bin/${node}.js" "$@"\n`;
    writeFileSync(place(`lib/belief_cbf/${node}`), script, { mode: 0o755 });
  }
  return prefix;
}

/** Runs one of our launch files: under `ros2 launch` where that exists, and otherwise under a stand-in for it. */
export function startLaunchFile(name: string, given: Record<string, string>) {
  const args = ["belief_cbf", `${name}.launch.py`, ...Object.entries(given).map((pair) => pair.join(":="))];
  const AMENT_PREFIX_PATH = [linkedPrefix(), rosEnv.AMENT_PREFIX_PATH].join(path.delimiter);
  const options = { group: true, env: { AMENT_PREFIX_PATH, PYTHONDONTWRITEBYTECODE: "1" } };
  return HAS_ROS2_LAUNCH
    ? start("ros2", ["launch", ...args], options)
    : start("python3", [path.join(import.meta.dirname, "stand_in_launch.py"), ...args], options);
}
