import path from "node:path";
import { claimDomain, onLoopback } from "../../src/setup/domain.ts";
import { Child, type ChildOptions } from "./Child.ts";
import { ROOT, setUp } from "./setUp.ts";

export { Child, stopAll } from "./Child.ts";
export { ROOT };

const { domain, release } = claimDomain();
afterAll(release);

/** OpenBLAS otherwise starts a busy-waiting thread per core in each rclpy process, when it imports numpy. */
const PYTHON_ENV = { PYTHONUNBUFFERED: "1", OPENBLAS_NUM_THREADS: "1" };

/** The environment of this test file's ROS processes: on loopback, in a domain that is its alone. */
export const rosEnv = onLoopback({ ...setUp("ros"), BCBF_DOMAIN_ID: String(domain), ...PYTHON_ENV }, domain);

/** Starts any command in the ROS environment. `options.env` adds to it. */
export function start(command: string, args: string[] = [], options: ChildOptions = {}) {
  return new Child(command, args, { cwd: ROOT, ...options, env: { ...rosEnv, ...options.env } });
}

/** Starts one of our nodes, as built into dist/ros/bin. */
export function startNode(name: string, args: string[] = [], options: ChildOptions = {}) {
  return start(process.execPath, [path.join(ROOT, "dist/ros/bin", `${name}.js`), ...args], options);
}

/** Starts the Python that has rclpy and our messages. */
export function startRclpy(args: string[], options: ChildOptions = {}) {
  return start("python3", args, options);
}
