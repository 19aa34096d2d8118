import { readFileSync } from "node:fs";
import path from "node:path";
import { type Environment, findPackagePrefix, getUserEnvironment } from "./environment.ts";
import { requirePrerequisites, getVenvPrerequisite } from "./prerequisites.ts";
import { findAnyPython, findWheelPython, type Python, requireSourcedPython } from "./python.ts";
import { ensureStep, type Run } from "./step.ts";

/** Makes the step's directory a Python virtual environment, and installs into it. */
export async function createVirtualEnvironment(options: {
  python: Python;
  directory: string;
  run: Run;
  pipArguments: string[];
}): Promise<void> {
  const { python, directory, run, pipArguments } = options;
  // pip would count what a sourced ROS has on PYTHONPATH as installed.
  const env: Environment = { ...process.env, PYTHONPATH: undefined, PIP_USER: "0" };
  await run(python.baseExecutable, ["-m", "venv", directory], env);
  // Few of the modules are ever imported, so bytecode is compiled on first use.
  await run(path.join(directory, "bin/python3"), ["-m", "pip", "install", "--no-compile", ...pipArguments], env);
}

/** ROS's Python if there is one, since rclpy scripts import some of the tools. */
function findToolsPython(env: Environment): Python {
  if (findPackagePrefix("rcl", env) !== undefined) return requireSourcedPython(env);
  return findWheelPython(env) ?? findAnyPython(env);
}

/** A requirements file has no syntax for this option. */
const NO_DEPENDENCIES = /^# pip: --no-deps$/m;

/**
 * The interpreter of a cached virtual environment that holds what a requirements file lists. If the file has the line
 * `# pip: --no-deps`, it holds nothing else.
 */
export async function ensurePythonTools(requirementsFile: string): Promise<string> {
  const python = findToolsPython(getUserEnvironment());
  const requirements = path.resolve(requirementsFile);
  const requirementsText = readFileSync(requirements, "utf8");
  const pipArguments = [...(NO_DEPENDENCIES.test(requirementsText) ? ["--no-deps"] : []), "-r", requirements];
  const tools = await ensureStep({
    name: "python-tools",
    title: `Installing the Python tools of ${path.relative(process.cwd(), requirements)}`,
    inputs: [python.baseExecutable, requirementsText],
    check: () => {
      requirePrerequisites([getVenvPrerequisite(python)]);
    },
    build: (directory, run) => createVirtualEnvironment({ python, directory, run, pipArguments }),
  });
  return path.join(tools, "bin/python3");
}
