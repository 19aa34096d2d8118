import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { ensureStandIns } from "./interfaces.ts";
import { packagePath } from "./paths.ts";
import { ensureAddon, ensureBindings } from "./rclnodejs.ts";
import { findRos } from "./Ros.ts";

/**
 * Completes a colcon install whose messages are already in `prefix`. Everything is copied, so that the nodes need
 * neither the source, the build directory nor the cache, and write nothing. scripts/executable.sh.in knows this layout.
 */
export async function installIntoPrefix(prefix: string): Promise<void> {
  const ros = await findRos();
  const [addon, standIns] = await Promise.all([ensureAddon(ros), ensureStandIns(ros)]);
  const bindings = await ensureBindings(ros, addon, [prefix, ...standIns]);

  const share = path.join(prefix, "share/belief_cbf");
  const copy = (from: string, to: string): void => {
    cpSync(from, path.join(share, to), { recursive: true, verbatimSymlinks: true });
  };
  for (const name of ["deps", "dist", "native", "node_modules"]) {
    rmSync(path.join(share, name), { recursive: true, force: true });
  }
  for (const name of ["package.json", "deps", "dist", ...listRuntimePackages()]) copy(packagePath(name), name);
  copy(path.join(bindings, "node_modules"), "native/node_modules");
  // Only our own executables look here, so a stand-in can never shadow a real package that is installed later.
  for (const standIn of standIns) copy(path.join(standIn, "lib"), "native/lib");
}

/** The directories of node_modules that are not there for development alone. */
function listRuntimePackages(): string[] {
  const { packages } = JSON.parse(readFileSync(packagePath("package-lock.json"), "utf8")) as {
    packages: Record<string, { dev?: boolean }>;
  };
  const isOutermost = (directory: string): boolean => directory.lastIndexOf("node_modules/") === 0;
  return Object.keys(packages).filter(
    (directory) => isOutermost(directory) && !packages[directory].dev && existsSync(packagePath(directory)),
  );
}
