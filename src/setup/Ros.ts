import { existsSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import {
  type Environment,
  findPackagePrefix,
  getUserEnvironment,
  prependPaths,
  splitSearchPath,
} from "./environment.ts";
import { getCacheDirectory } from "./paths.ts";
import { ensurePrivateRos, getWheelIncompatibility } from "./privateRos.ts";
import { type Python, requireSourcedPython, requireWheelPython } from "./python.ts";
import { SetupError } from "./SetupError.ts";
import { quoteForShell } from "./shell.ts";
import { ensureStep } from "./step.ts";

/** A ROS 2 installation, without this package's messages. */
export interface Ros {
  /** In this environment, `python3` runs `python`. */
  env: Environment;
  python: Python;
  /** Cache key of everything that is compiled against this ROS. */
  identity: unknown[];
}

/** Whether the user has sourced a ROS 2 of their own. The one from `bcbf env` does not count. */
export function isRosSourced(): boolean {
  return findPackagePrefix("rcl", getUserEnvironment()) !== undefined;
}

/** Why the live nodes cannot run: the private ROS 2 has no wheels for this platform, or ROS's Python is missing. */
export function whyNoPrivateRos(): string | undefined {
  try {
    requireRosPython();
    return undefined;
  } catch (error) {
    if (error instanceof SetupError) return error.message;
    throw error;
  }
}

function requireRosPython(): Python {
  if (isRosSourced()) return requireSourcedPython(getUserEnvironment());
  const incompatibility = getWheelIncompatibility();
  if (incompatibility !== undefined) throw new SetupError(`${incompatibility} Install ROS 2 and source it.`);
  return requireWheelPython(getUserEnvironment());
}

/** The sourced ROS 2 if there is one, and otherwise the private one. */
export async function findRos(): Promise<Ros> {
  const userEnv = getUserEnvironment();
  const selectedPython = requireRosPython();
  const { env, python } = isRosSourced()
    ? { env: await ensurePythonOnPath(selectedPython, userEnv), python: selectedPython }
    : await ensurePrivateRos(selectedPython, userEnv);
  const prefix = findPackagePrefix("rcl", env);
  if (prefix === undefined) {
    throw new SetupError(`The private ROS 2 is damaged. Delete ${getCacheDirectory()} and try again.`);
  }
  const installTimeMs = statSync(path.join(prefix, "share/rcl/package.xml")).mtimeMs;
  return { env, python, identity: [prefix, installTimeMs, env.ROS_DISTRO] };
}

/**
 * An environment in which `python3` runs `python`, as rclnodejs's generator and rclpy scripts assume. Prepending the
 * interpreter's own directory, such as /usr/bin, would shadow other commands, so a wrapper gets a directory to itself.
 */
async function ensurePythonOnPath({ executable }: Python, env: Environment): Promise<Environment> {
  const candidates = splitSearchPath(env.PATH).map((directory) => path.resolve(directory, "python3"));
  if (candidates.find((file) => existsSync(file)) === executable) return env;
  const wrapperDirectory = await ensureStep({
    name: "python-wrapper",
    title: `Selecting ${executable} as python3`,
    inputs: [executable],
    build: (directory) => {
      // Through a symbolic link, the interpreter would not find its virtual environment.
      const script = `#!/bin/sh\nexec ${quoteForShell(executable)} "$@"\n`;
      writeFileSync(path.join(directory, "python3"), script, { mode: 0o755 });
    },
  });
  return prependPaths(env, { PATH: [wrapperDirectory] });
}
