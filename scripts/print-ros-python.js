// Prints the path of the sourced ROS 2's Python. CMake runs this before the TypeScript is compiled.
import { requireSourcedPython } from "../src/setup/python.ts";
import { SetupError } from "../src/setup/SetupError.ts";

try {
  process.stdout.write(requireSourcedPython(process.env).executable);
} catch (error) {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 2;
}
