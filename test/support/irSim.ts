import { execFileSync } from "node:child_process";
import { rosEnv } from "./ros.ts";
import { setUp } from "./setUp.ts";

/** What rclpy's Python needs to import ir-sim, which is installed if it is not yet there. */
export function irSimEnv() {
  const script = "import sysconfig; print(sysconfig.get_path('purelib'))";
  const packages = execFileSync(setUp("irsim"), ["-c", script], { encoding: "utf8" }).trim();
  return { PYTHONPATH: [packages, rosEnv.PYTHONPATH].join(":"), MPLBACKEND: "Agg" };
}
