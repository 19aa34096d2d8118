import { existsSync } from "node:fs";
import path from "node:path";
import { type Environment, splitSearchPath } from "./environment.ts";
import { SetupError } from "./SetupError.ts";

export interface Python {
  /** The path to spawn. It bypasses a version manager's shim, but stays inside a virtual environment. */
  executable: string;
  /** The real path of the interpreter, outside any virtual environment. */
  baseExecutable: string;
  /** Major and minor version, such as "3.12". */
  version: string;
  /** False for free-threaded builds and other implementations than CPython, which cannot load ROS's extensions. */
  hasStandardAbi: boolean;
  includeDirectory: string;
  hasHeaders: boolean;
  hasVenv: boolean;
  /** Whether it finds the third-party modules that ROS's message generators import. */
  hasGeneratorModules: boolean;
}

export interface Prerequisite {
  name: string;
  present: boolean;
  apt: string;
  dnf: string;
}

export function getVenvPrerequisite(python: Python): Prerequisite {
  return { name: "Python's venv module", present: python.hasVenv, apt: `python${python.version}-venv`, dnf: "python3" };
}

/** The prerequisites for compiling messages and rclnodejs. */
export function listBuildPrerequisites(python: Python, env: Environment): Prerequisite[] {
  const isOnPath = (command: string): boolean =>
    splitSearchPath(env.PATH).some((directory) => existsSync(path.join(directory, command)));
  return [
    { name: "a C++ compiler", present: Boolean(env.CXX) || isOnPath("g++"), apt: "g++", dnf: "gcc-c++" },
    { name: "make", present: isOnPath("make"), apt: "make", dnf: "make" },
    { name: "CMake", present: isOnPath("cmake"), apt: "cmake", dnf: "cmake" },
    { name: "npm", present: isOnPath("npm"), apt: "npm", dnf: "npm" },
    {
      name: "Python's headers",
      present: python.hasHeaders,
      apt: `python${python.version}-dev`,
      dnf: "python3-devel",
    },
  ];
}

/** Throws a SetupError that lists all missing prerequisites, with the command that installs them. */
export function requirePrerequisites(prerequisites: Prerequisite[]): void {
  const missing = prerequisites.filter(({ present }) => !present);
  if (missing.length === 0) return;
  const manager = existsSync("/etc/redhat-release") ? "dnf" : "apt";
  throw new SetupError(
    `The set-up needs ${new Intl.ListFormat("en-GB").format(missing.map(({ name }) => name))}. Run:\n` +
      `  sudo ${manager} install ${missing.map((prerequisite) => prerequisite[manager]).join(" ")}`,
  );
}
