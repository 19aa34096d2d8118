import { execFileSync } from "node:child_process";
import { setUp } from "./setUp.ts";

/** The interpreter that has the packages of test/requirements.txt, and no ROS. */
const PYTHON: string = setUp("python");

/** Runs Python with these arguments and `input` on standard input, and returns what it printed. Throws if it fails. */
export function runPython(args: string[], input = ""): string {
  // -E keeps a sourced ROS's PYTHONPATH out.
  return execFileSync(PYTHON, ["-E", ...args], { input, encoding: "utf8", maxBuffer: 2 ** 30 });
}
