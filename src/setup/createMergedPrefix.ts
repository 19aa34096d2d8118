import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { splitSearchPath } from "./environment.ts";
import type { Ros } from "./Ros.ts";

/**
 * rclnodejs looks for all headers and libraries beside `which ros2`. The private ROS has no such command, and one built
 * from source has a prefix for each package. So link them all into `directory`. Gives the directory to put on PATH.
 */
export function createMergedPrefix(directory: string, { env }: Pick<Ros, "env">): string {
  for (const kind of ["include", "lib"]) {
    mkdirSync(path.join(directory, kind), { recursive: true });
    const linked = new Set<string>();
    // An overlay comes first, and wins, as it does when the libraries are loaded.
    for (const source of splitSearchPath(env.AMENT_PREFIX_PATH).map((prefix) => path.resolve(prefix, kind))) {
      for (const name of existsSync(source) ? readdirSync(source) : []) {
        if (!linked.has(name)) symlinkSync(path.join(source, name), path.join(directory, kind, name));
        linked.add(name);
      }
    }
  }
  const bin = path.join(directory, "bin");
  mkdirSync(bin);
  writeFileSync(path.join(bin, "ros2"), "", { mode: 0o755 });
  return bin;
}
