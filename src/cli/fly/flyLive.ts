import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import { claimDomain, onLoopback, requestedDomain } from "../../setup/domain.ts";
import { ensureRos } from "../../setup/ensureRos.ts";
import type { Environment } from "../../setup/environment.ts";
import type { LiveRun } from "./LiveRun.ts";
import { packagePath } from "../../setup/paths.ts";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** ms that the nodes are given to end by themselves. */
const GRACE = 3000;
const TAIL_LINES = 8;

/** Plays a demo through the real nodes, on loopback and in a domain of their own. None of them outlives the demo. */
export async function flyLive(
  demo: LiveRun,
  rosArguments: readonly string[],
  requested = requestedDomain(),
): Promise<void> {
  const ros = await ensureRos();
  const domain = requested ?? claimDomain().domain;
  // A user's own logging settings could put the nodes' logs among the observer's lines.
  const env = { ...onLoopback(ros, domain), RCUTILS_LOGGING_USE_STDOUT: "0", RCUTILS_CONSOLE_OUTPUT_FORMAT: undefined };
  console.log(`Starting the nodes in ROS domain ${domain}, on this machine only.`);

  // On the simulated robot's clock, which waits for a node that this computer has stalled.
  const nodes = new Nodes(demo, env, [...rosArguments, "-p", "use_sim_time:=true"]);
  const interrupt = (signal: NodeJS.Signals): void => {
    if (!demo.hasEnded) console.log("Stopping the nodes.");
    demo.interrupt(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
  const started = performance.now();
  const watch = setInterval(() => {
    demo.checkTime((performance.now() - started) / 1000);
  }, 500);
  try {
    const observer = nodes.start(demo.cast.observer);
    demo.meet?.(observer);
    const recorded = demo.record && nodes.start("bag_observer").stdout;
    if (recorded) createInterface(recorded).on("line", (line) => demo.record?.(line));
    nodes.start(demo.cast.robot);
    const seen = new Set<string>();
    if (!observer.stdout) throw new Error("The observer has no output.");
    createInterface(observer.stdout).on("line", (line) => {
      if (demo.hasEnded || !/^\{.*\}$/s.test(line)) return;
      const event = JSON.parse(line) as { topic: string };
      seen.add(event.topic);
      const due = demo.cast.stages.filter(({ after }) => after.every((topic) => seen.has(topic)));
      for (const name of due.flatMap((stage) => stage.nodes)) nodes.start(name);
      demo.add(event);
    });
    await demo.ended;
  } finally {
    clearInterval(watch);
    await nodes.stop();
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
  }
}

class Nodes {
  readonly #demo: LiveRun;
  readonly #env: Environment;
  readonly #arguments: readonly string[];
  readonly #children = new Map<string, ChildProcess>();

  constructor(demo: LiveRun, env: Environment, rosArguments: readonly string[]) {
    this.#demo = demo;
    this.#env = env;
    this.#arguments = rosArguments;
  }

  /** Each node is started once. */
  start(name: string): ChildProcess {
    const running = this.#children.get(name);
    if (running) return running;
    const script = packagePath("dist/ros/bin", `${path.basename(name)}.js`);
    const rosArguments = [...this.#arguments, ...(this.#demo.argumentsOf?.(name) ?? [])];
    const child = spawn(
      process.execPath,
      ["--import", packagePath("dist/cli/fly/leaveWithParent.js"), script, "--ros-args", ...rosArguments],
      // Detached, so that Ctrl-C reaches us alone and is not taken for the death of a node.
      { env: this.#env, stdio: ["ignore", "pipe", "pipe", "ipc"], detached: true },
    );
    this.#children.set(name, child);
    let tail: string[] = [];
    if (child.stderr) {
      createInterface(child.stderr).on("line", (line) => {
        tail = [...tail.slice(1 - TAIL_LINES), line];
        const refusal = /Takeoff refused.*/.exec(line);
        if (refusal) this.#demo.lastRefusal = refusal[0];
      });
    }
    child.on("error", (error) => {
      this.#demo.fail(`${name} could not be started: ${error.message}`);
    });
    child.on("close", (code, signal) => {
      this.#demo.fail([`${name} died (${signal ?? `exit code ${String(code)}`}).`, ...tail].join("\n  "));
    });
    return child;
  }

  async stop(): Promise<void> {
    const alive = [...this.#children.values()].filter((child) => child.exitCode === null && child.signalCode === null);
    const exits = Promise.allSettled(alive.map((child) => once(child, "exit")));
    for (const child of alive) child.kill("SIGTERM");
    const force = setTimeout(() => {
      for (const child of alive) child.kill("SIGKILL");
    }, GRACE);
    await exits;
    clearTimeout(force);
  }
}
