// Makes what the tests need, and prints it as JSON: `ros` the ROS environment, `python` the tools' interpreter,
// `irsim` and `rotorpy` ones that have those simulators, and `browser` the path of Chromium, if there can be one.
import { ensureRos } from "../dist/setup/ensureRos.js";
import { packagePath } from "../dist/setup/paths.js";
import { ensurePythonTools } from "../dist/setup/virtualEnvironment.js";
import { exitWithCause } from "./exit-with-cause.js";

const parts = {
  ros: ensureRos,
  browser: async () => (await import("./browser.js")).ensureBrowser() ?? null,
  python: () => ensurePythonTools(packagePath("test/requirements.txt")),
  irsim: () => ensurePythonTools(packagePath("test/ros/support/requirements-irsim.txt")),
  rotorpy: () => ensurePythonTools(packagePath("bench/study/plants/requirements-rotorpy.txt")),
};

parts[process.argv[2]]().then((result) => process.stdout.write(JSON.stringify(result)), exitWithCause);
