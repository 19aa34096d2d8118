// CMakeLists.txt runs this module from source, before npm has installed anything. It and its imports may use only
// Node.js built-ins and erasable TypeScript syntax.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { type Environment, findPackagePrefix, splitSearchPath } from "./environment.ts";
import { type Python, requirePrerequisites } from "./prerequisites.ts";
import { SetupError } from "./SetupError.ts";

export type { Python };

/** The versions for which the private ROS 2 has wheels, in order of preference. */
export const WHEEL_PYTHON_VERSIONS = ["3.14", "3.13", "3.12", "3.11", "3.10"];
const PROBE_TIMEOUT_MS = 30_000;
const PROBE_SCRIPT = `
import importlib.util, json, os, sys, sysconfig
include = sysconfig.get_paths()["include"]
print(json.dumps({
  "executable": sys.executable,
  "baseExecutable": os.path.realpath(getattr(sys, "_base_executable", sys.executable)),
  "version": "%d.%d" % sys.version_info[:2],
  "hasStandardAbi": sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED"),
  "includeDirectory": include,
  "hasHeaders": os.path.exists(os.path.join(include, "Python.h")),
  "hasVenv": importlib.util.find_spec("ensurepip") is not None,
  "hasGeneratorModules": all(importlib.util.find_spec(name) for name in ("catkin_pkg", "em", "lark", "numpy")),
}))`;

/** Describes the interpreter that `command` starts. Undefined if it fails, as the shim of an inactive version does. */
function probePython(command: string, env: Environment): Python | undefined {
  // Shims read .python-version in the working directory, and fail if that version is not installed.
  const options = { cwd: "/", env, encoding: "utf8", timeout: PROBE_TIMEOUT_MS } as const;
  const { status, stdout } = spawnSync(command, ["-c", PROBE_SCRIPT], options);
  // A wrapper script or sitecustomize may print lines of its own.
  const json = status === 0 ? /^\{"executable".*\}$/m.exec(stdout)?.[0] : undefined;
  return json === undefined ? undefined : (JSON.parse(json) as Python);
}

function listEntries(directory: string): string[] {
  try {
    const names = readdirSync(directory).sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
    return names.map((name) => path.join(directory, name));
  } catch {
    return [];
  }
}

/** The directories on PATH, then those of the versions that pyenv and uv have installed. */
function listSearchDirectories(env: Environment): string[] {
  const inHome = (relativePath: string) => env.HOME && path.join(env.HOME, relativePath);
  const pyenvRoot = env.PYENV_ROOT || inHome(".pyenv");
  const dataHome = env.XDG_DATA_HOME || inHome(".local/share");
  const installations = [
    pyenvRoot && path.join(pyenvRoot, "versions"),
    env.UV_PYTHON_INSTALL_DIR || (dataHome && path.join(dataHome, "uv/python")),
  ].flatMap((root) => (root ? listEntries(root) : []));
  return [...splitSearchPath(env.PATH), ...installations.map((prefix) => path.join(prefix, "bin"))];
}

/** Lazily probes each name in each directory, or only BCBF_PYTHON if that is set. Yields the working interpreters. */
function* probeCandidates(names: string[], directories: string[], env: Environment): Generator<Python> {
  if (env.BCBF_PYTHON) {
    const command = env.BCBF_PYTHON.includes(path.sep) ? path.resolve(env.BCBF_PYTHON) : env.BCBF_PYTHON;
    const python = probePython(command, env);
    if (!python) throw new SetupError(`BCBF_PYTHON is "${env.BCBF_PYTHON}", which does not run as Python 3.`);
    yield python;
    return;
  }
  for (const file of new Set(names.flatMap((name) => directories.map((directory) => path.resolve(directory, name))))) {
    const python = existsSync(file) ? probePython(file, env) : undefined;
    if (python) yield python;
  }
}

/** The first candidate of one of `versions` that `isComplete`, or else the first of one of `versions`. */
function selectPython(
  candidates: Iterable<Python>,
  versions: string[],
  isComplete: (python: Python) => boolean,
): Python | undefined {
  let incomplete: Python | undefined;
  for (const python of candidates) {
    if (!python.hasStandardAbi || !versions.includes(python.version)) continue;
    if (isComplete(python)) return python;
    incomplete ??= python;
  }
  return incomplete;
}

/** Any working Python 3. */
export function findAnyPython(env: Environment): Python {
  const names = ["python3", ...WHEEL_PYTHON_VERSIONS.map((version) => `python${version}`)];
  const [python] = probeCandidates(names, listSearchDirectories(env), env).take(1).toArray() as (Python | undefined)[];
  const apt = "python3 python3-dev python3-venv";
  requirePrerequisites([{ name: "Python 3", present: python !== undefined, apt, dnf: "python3-devel" }]);
  return python as Python;
}

/** The newest Python for which the private ROS 2 has wheels, preferring one with headers and venv. */
export function findWheelPython(env: Environment): Python | undefined {
  const names = [...WHEEL_PYTHON_VERSIONS.map((version) => `python${version}`), "python3"];
  const candidates = probeCandidates(names, listSearchDirectories(env), env);
  return selectPython(candidates, WHEEL_PYTHON_VERSIONS, ({ hasHeaders, hasVenv }) => hasHeaders && hasVenv);
}

/** As `findWheelPython`, but throws a SetupError that names the supported versions if there is none. */
export function requireWheelPython(env: Environment): Python {
  const python = findWheelPython(env);
  if (python) return python;
  const [newest, oldest] = [WHEEL_PYTHON_VERSIONS[0], WHEEL_PYTHON_VERSIONS.at(-1)];
  throw new SetupError(
    `The private ROS 2 needs Python ${oldest} to ${newest}, ${describeMismatch(env)}. ` +
      `Install Python ${newest} with its headers, for example with \`uv python install ${newest}\` or ` +
      `\`pyenv install ${newest}\`, or set BCBF_PYTHON to its path. Or install ROS 2 and source it.`,
  );
}

function describeMismatch(env: Environment): string {
  const { executable, version, hasStandardAbi } = findAnyPython(env);
  const found = `${version}${hasStandardAbi ? "" : " with a non-standard ABI"} (${executable})`;
  return env.BCBF_PYTHON ? `but BCBF_PYTHON is ${found}` : `but found only ${found}`;
}

/** The `lib/python3.X/site-packages` directories of a prefix. Debian's Python uses `local/lib` and `dist-packages`. */
export function listSitePackages(prefix: string): string[] {
  return ["lib", "local/lib"]
    .flatMap((lib) => listEntries(path.join(prefix, lib)))
    .filter((directory) => path.basename(directory).startsWith("python3"))
    .flatMap((directory) => ["site-packages", "dist-packages"].map((name) => path.join(directory, name)))
    .filter((directory) => existsSync(directory));
}

/** The Python version that `prefix`'s rclpy was compiled for, from the ABI tag of its extension module. */
function readRclpyVersion(prefix: string): string | undefined {
  const files = listSitePackages(prefix).flatMap((directory) => listEntries(path.join(directory, "rclpy")));
  const minor = /_rclpy[^/\n]*\.cpython-3(\d+)-/.exec(files.join("\n"))?.[1];
  return minor && `3.${minor}`;
}

/**
 * The Python of the ROS 2 that is sourced in `env`: one of the version that its rclpy was compiled for, preferably with
 * the modules of its message generators. Without an rclpy, only those modules identify it.
 */
export function requireSourcedPython(env: Environment): Python {
  const prefix = findPackagePrefix("rclpy", env);
  const version = prefix && readRclpyVersion(prefix);
  // A ROS in a virtual or conda environment has its interpreter in its prefix, and works with no other.
  const bundledPython = prefix ? probePython(path.join(prefix, "bin/python3"), env) : undefined;
  if (bundledPython && bundledPython.version === version) return bundledPython;
  // ROS's Debian packages are built for /usr/bin/python3.
  const directories = [...listSearchDirectories(env), "/usr/bin"];
  const candidates = probeCandidates(["python3", ...(version ? [`python${version}`] : [])], directories, env);
  if (!version) return candidates.find((python) => python.hasGeneratorModules) ?? findAnyPython(env);
  const python = selectPython(candidates, [version], ({ hasGeneratorModules }) => hasGeneratorModules);
  if (python) return python;
  throw new SetupError(
    `The sourced ROS 2 in ${prefix} needs Python ${version}, ${describeMismatch(env)}. ` +
      `Install Python ${version}, or set BCBF_PYTHON to its path.`,
  );
}
