import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import readline from "node:readline";
import { claimDomain, onLoopback } from "../../dist/setup/domain.js";
import { ensureRos } from "../../dist/setup/ensureRos.js";
import { packagePath } from "../../dist/setup/paths.js";

export const CRAZYFLIE = packagePath("config/crazyflie_mocap.yaml");
/** s that a process may keep us waiting beyond what it was asked to take. */
const PATIENCE = 60;

const nodeArguments = (name) => [packagePath(`dist/ros/bin/${name}.js`), "--ros-args", "--params-file", CRAZYFLIE];

class Child {
  #child;
  #lines;
  #log = "";

  constructor(child) {
    this.#child = child;
    child.stderr.on("data", (text) => (this.#log = (this.#log + text).slice(-2000)));
    this.#lines = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
  }

  async nextLine(seconds = 0) {
    const overdue = setTimeout(() => this.#child.kill("SIGKILL"), 1000 * (seconds + PATIENCE));
    const { value, done } = await this.#lines.next();
    clearTimeout(overdue);
    if (done) throw this.#failure("gave no answer");
    return value;
  }

  async onLine(listener) {
    for await (const line of this.#lines) listener(line);
  }

  checkAlive() {
    if (!isAlive(this.#child)) throw this.#failure("has ended");
  }

  cpuSeconds() {
    const tasks = `/proc/${this.#child.pid}/task`;
    return (
      readdirSync(tasks).reduce((sum, id) => sum + parseInt(readFileSync(`${tasks}/${id}/schedstat`, "utf8")), 0) / 1e9
    );
  }

  async memory() {
    this.#child.send("memory");
    const [memory] = await once(this.#child, "message", { signal: AbortSignal.timeout(1000 * PATIENCE) });
    return memory;
  }

  #failure(what) {
    return new Error(`${this.#child.spawnargs.join(" ")} ${what}.\n${this.#log}`);
  }
}

const isAlive = (child) => child.exitCode === null && child.signalCode === null;

/** ROS processes on loopback, in a domain of their own. */
export class Processes {
  #env;
  #children = [];

  /** Whatever `use` starts is gone when it ends. */
  static async during(use) {
    const { domain, release } = claimDomain();
    const processes = new Processes(onLoopback(await ensureRos(), domain));
    try {
      return await use(processes);
    } finally {
      await processes.#stop();
      release();
    }
  }

  constructor(env) {
    this.#env = env;
  }

  start(command, args, channels = []) {
    const child = spawn(command, args, { env: this.#env, stdio: ["ignore", "pipe", "pipe", ...channels] });
    this.#children.push(child);
    return new Child(child);
  }

  node(name) {
    return this.start(process.execPath, nodeArguments(name));
  }

  /** A node that can be asked for its `memory`. */
  weighedNode(name, rosArguments) {
    const probe = ["--expose-gc", "--import", packagePath("bench/ros/reportMemory.js")];
    return this.start(process.execPath, [...probe, ...nodeArguments(name), ...rosArguments], ["ipc"]);
  }

  /** The control: an rclpy node that only republishes `cmd_ref`. */
  relay() {
    return this.start("python3", [packagePath("bench/ros/relay.py")]);
  }

  driver(seconds) {
    return this.start(process.execPath, [packagePath("bench/ros/driver.js"), String(seconds)]);
  }

  async #stop() {
    const alive = this.#children.filter(isAlive);
    await Promise.all(alive.map((child) => child.kill("SIGINT") && once(child, "exit")));
  }
}
