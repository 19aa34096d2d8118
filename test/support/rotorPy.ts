import { execFileSync } from "node:child_process";
import path from "node:path";
import { ROOT, rosEnv } from "./ros.ts";
import { setUp } from "./setUp.ts";

const PLANTS = path.join(ROOT, "bench/study/plants");
const run = (command, ...args) => execFileSync(command, args, { cwd: ROOT, encoding: "utf8" }).trim();

/** What rclpy's Python needs to import RotorPy and the study's drone. RotorPy is installed if it is not yet there. */
export function rotorPyEnv() {
  const packages = run(setUp("rotorpy"), "-c", "import sysconfig; print(sysconfig.get_path('purelib'))");
  return { PYTHONPATH: [packages, PLANTS, rosEnv.PYTHONPATH].join(":") };
}
