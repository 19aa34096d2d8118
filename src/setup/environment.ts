import { existsSync } from "node:fs";
import path from "node:path";
import { getCacheDirectory } from "./paths.ts";

export type Environment = Record<string, string | undefined>;

/** The directories of a search path such as PATH. */
export function splitSearchPath(searchPath: string | undefined): string[] {
  return (searchPath ?? "").split(path.delimiter).filter((directory) => directory !== "");
}

/** A copy of `env` with these directories at the front of the named search paths. */
export function prependPaths(env: Environment, additions: Record<string, string[]>): Environment {
  const joined = Object.entries(additions).map(([name, directories]): [string, string] => [
    name,
    [...new Set([...directories, ...splitSearchPath(env[name])])].join(path.delimiter),
  ]);
  return { ...env, ...Object.fromEntries(joined) };
}

/** The prefix from which `env` takes a ROS package, if it has the package at all. */
export function findPackagePrefix(rosPackage: string, env: Environment): string | undefined {
  return splitSearchPath(env.AMENT_PREFIX_PATH).find((prefix) =>
    existsSync(path.join(prefix, "share/ament_index/resource_index/packages", rosPackage)),
  );
}

/** A copy of `env` whose search paths have no entry under `root`. */
export function removePathsUnder(root: string, env: Environment): Environment {
  const names = ["PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH"];
  const kept = names.map((name): [string, string | undefined] => {
    const directories = splitSearchPath(env[name]).filter((directory) => !directory.startsWith(root + path.sep));
    return [name, directories.join(path.delimiter) || undefined];
  });
  return { ...env, ...Object.fromEntries(kept) };
}

/** This process's environment without the search paths that `bcbf env` added. */
export function getUserEnvironment(): Environment {
  return removePathsUnder(getCacheDirectory(), process.env);
}

/** PATH as it was before npx or `npm run` put a node_modules/.bin for every directory up to the root in front of it. */
export function removeNpmPaths(searchPath: string | undefined): string {
  const directories = (searchPath ?? "").split(path.delimiter);
  const lastNpmIndex = directories.findIndex((directory) => path.basename(directory) === "node-gyp-bin");
  const isNpmEntry = (directory: string, i: number): boolean =>
    i === lastNpmIndex || (i < lastNpmIndex && directory.endsWith("node_modules/.bin"));
  return directories.filter((directory, i) => !isNpmEntry(directory, i)).join(path.delimiter);
}
