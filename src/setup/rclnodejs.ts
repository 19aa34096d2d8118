import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { findPackagePrefix, prependPaths } from "./environment.ts";
import { STAND_INS } from "./interfaces.ts";
import { packagePath } from "./paths.ts";
import { createMergedPrefix } from "./createMergedPrefix.ts";
import { listBuildPrerequisites, requirePrerequisites } from "./prerequisites.ts";
import type { Ros } from "./Ros.ts";
import { SetupError } from "./SetupError.ts";
import { ensureStep } from "./step.ts";

/** The path of the package in the directories that this file builds. */
export const RCLNODEJS = "node_modules/rclnodejs";
const ADDON = "build/Release/rclnodejs.node";

const USED_BY_NODES = [
  ...["belief_cbf", "builtin_interfaces", "diagnostic_msgs", "geometry_msgs", "nav_msgs", "rcl_interfaces"],
  ...["rosgraph_msgs", "sensor_msgs", "std_msgs", "std_srvs", "visualization_msgs", ...STAND_INS],
];
/** Older distributions lack some of these, and rclnodejs does not look for them there. */
const USED_BY_RCLNODEJS = [
  ...["action_msgs", "lifecycle_msgs", "service_msgs", "type_description_interfaces", "unique_identifier_msgs"],
];

/** A directory with rclnodejs compiled against `ros`, but with no messages yet. */
export async function ensureAddon(ros: Ros): Promise<string> {
  const manifests = packagePath("deps/rclnodejs");
  const lockFile = readFileSync(path.join(manifests, "package-lock.json"), "utf8");
  return ensureStep({
    name: "rclnodejs",
    title: "Compiling rclnodejs",
    inputs: [ros.identity, lockFile, process.versions.modules],
    check: () => {
      requirePrerequisites(listBuildPrerequisites(ros.python, ros.env));
    },
    build: async (directory, run) => {
      cpSync(manifests, directory, { recursive: true });
      // Its own install scripts hide failures, and npm may refuse to run them.
      await run("npm", ["ci", "--prefix", directory, "--ignore-scripts", "--no-audit", "--no-fund"], ros.env);
      const root = path.join(directory, RCLNODEJS);
      if (["jazzy", "kilted"].includes(ros.env.ROS_DISTRO ?? "")) mergeSources(root);
      const gyp = ["node_modules/node-gyp/bin/node-gyp.js", "rebuild", "--directory", root, ...getNodeHeaderOptions()];
      gyp.push("--python", ros.python.executable);
      const env = prependPaths(ros.env, {
        PATH: [path.dirname(process.execPath), createMergedPrefix(path.join(directory, "ros"), ros)],
      });
      await run(process.execPath, [...gyp, "--jobs", String(Math.min(os.availableParallelism(), 8))], env);
      removeOtherAddons(root);
      // An addon links even with symbols missing.
      await run(process.execPath, ["-e", "require(process.argv[1])", path.join(root, ADDON)], ros.env);
    },
  });
}

/**
 * Nearly all the time of its 25 source files goes on the headers that they share, so compile them as one.
 * Only on Jazzy and Kilted is it known that no names then clash.
 */
function mergeSources(root: string): void {
  const file = path.join(root, "binding.gyp");
  const gyp = readFileSync(file, "utf8");
  // The later lists depend on the distribution, and are left as they are.
  const sources = /(?: +'\.\/src\/\w+\.cpp',\n)+/.exec(gyp)?.[0];
  if (sources === undefined) throw new Error(`${file} lists no sources`);
  // One source has its header's include guard, which would hide all of it.
  const includes = sources.replace(/ +'(.+)',/g, '#undef SRC_RCL_NODE_BINDINGS_H_\n#include "$1"');
  writeFileSync(path.join(root, "merged.cpp"), includes);
  writeFileSync(file, gyp.replace(sources, "'./merged.cpp',\n"));
}

/** Without this, node-gyp downloads the headers that most installations of Node already have. */
function getNodeHeaderOptions(): string[] {
  const prefix = path.resolve(process.execPath, "../..");
  return existsSync(path.join(prefix, "include/node/common.gypi")) ? ["--nodedir", prefix] : [];
}

/** rclnodejs prefers its prebuilt addons on Ubuntu, though they were compiled against another ROS than this one. */
function removeOtherAddons(root: string): void {
  const addon = path.join(root, ADDON);
  const temporaryPath = path.join(root, "rclnodejs.node");
  renameSync(addon, temporaryPath);
  for (const name of ["build", "prebuilds"]) rmSync(path.join(root, name), { recursive: true });
  mkdirSync(path.dirname(addon), { recursive: true });
  renameSync(temporaryPath, addon);
}

/**
 * A directory with a copy of the addon, and JavaScript for every message that the nodes use. `prefixes` hold the packages
 * that `ros` lacks. rclnodejs would otherwise generate these at run time, with no lock and never again.
 */
export async function ensureBindings(ros: Ros, addon: string, prefixes: string[]): Promise<string> {
  const env = prependPaths(ros.env, { AMENT_PREFIX_PATH: prefixes });
  const absent = USED_BY_NODES.filter((name) => findPackagePrefix(name, env) === undefined);
  if (absent.length > 0) {
    const debs = absent.map((name) => `ros-${env.ROS_DISTRO ?? "jazzy"}-${name.replaceAll("_", "-")}`);
    throw new SetupError(`The sourced ROS 2 lacks ${absent.join(", ")}. Run:\n  sudo apt install ${debs.join(" ")}`);
  }
  const packages = [...USED_BY_NODES, ...USED_BY_RCLNODEJS].flatMap((name) => {
    const prefix = findPackagePrefix(name, env);
    return prefix === undefined ? [] : [{ name, definitions: readInstalledDefinitions(prefix, name) }];
  });
  return ensureStep({
    name: "bindings",
    title: "Generating the messages' JavaScript",
    inputs: [path.basename(addon), packages],
    build: async (directory, run) => {
      cpSync(path.join(addon, "node_modules"), path.join(directory, "node_modules"), {
        recursive: true,
        verbatimSymlinks: true,
      });
      const root = path.join(directory, RCLNODEJS);
      const blocklistPattern = `^(?!(${packages.map(({ name }) => name).join("|")})$)`;
      writeFileSync(path.join(root, "rosidl_gen/blocklist.json"), JSON.stringify([{ pkgName: blocklistPattern }]));
      // Its own script exits 0 after an error.
      const generate = "require(process.argv[1]).generateAll(true)";
      await run(process.execPath, ["-e", generate, path.join(root, "rosidl_gen/index.cjs")], env);
      const skipped = packages.find(({ name }) => !existsSync(path.join(root, "generated", name)));
      if (skipped) throw new Error(`no JavaScript was generated for ${skipped.name}`);
    },
  });
}

/** The text of a package's messages and services: JavaScript made for other fields would corrupt memory. */
function readInstalledDefinitions(prefix: string, name: string): string[] {
  return readFileSync(path.join(prefix, "share/ament_index/resource_index/rosidl_interfaces", name), "utf8")
    .split("\n")
    .filter((file) => /\.(msg|srv)$/.test(file))
    .sort()
    .map((file) => `${file}\n${readFileSync(path.join(prefix, "share", name, file), "utf8")}`);
}
