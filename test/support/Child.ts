import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";

export interface ChildOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Gives it a process group of its own, so that signals reach its children too, as Ctrl-C does. */
  group?: boolean;
}

const PATIENCE_MS = 60_000;
const GRACE_MS = 10_000;
const running = new Set<Child>();

/** A process of a test, with its output kept. Any that still runs when the test file ends is killed. */
export class Child {
  stdout = "";
  stderr = "";
  /** Both streams, in the order in which they came. ROS logs to standard error. */
  output = "";
  readonly process: ChildProcess;
  /** Its exit code or the signal that ended it, once all its output is in. */
  readonly exited: Promise<number | NodeJS.Signals>;
  readonly #group: boolean;

  constructor(command: string, args: string[], { env = process.env, cwd, group = false }: ChildOptions = {}) {
    this.#group = group;
    this.process = spawn(command, args, { env, cwd, detached: group });
    for (const stream of ["stdout", "stderr"]) {
      this.process[stream].setEncoding("utf8").on("data", (text) => {
        this[stream] += text;
        this.output += text;
      });
    }
    for (const emitter of [this.process, this.process.stdin]) emitter.on("error", (error) => (this.output += error));
    running.add(this);
    this.exited = new Promise((resolve) =>
      this.process.on("close", (code, signal) => {
        running.delete(this);
        resolve(code ?? signal);
      }),
    );
  }

  get running() {
    return running.has(this);
  }

  /** The first whole line, past or to come, that holds `pattern`. Fails with the output if none comes. */
  async waitForLine(pattern: string | RegExp, timeoutMs = PATIENCE_MS): Promise<string> {
    const matches = (line) => (typeof pattern === "string" ? line.includes(pattern) : line.search(pattern) >= 0);
    const wholeLines = (text) => text.split("\n").slice(0, this.running ? -1 : undefined);
    const deadline = Date.now() + timeoutMs;
    for (;;) {
      const line = [this.stdout, this.stderr].flatMap(wholeLines).find(matches);
      if (line !== undefined) return line;
      if (!this.running || Date.now() > deadline) {
        const fate = this.running ? `${timeoutMs} ms passed` : `it ended with ${await this.exited}`;
        throw new Error(`${this.process.spawnargs.join(" ")}: ${fate} before ${pattern}. Output:\n${this.output}`);
      }
      await sleep(20);
    }
  }

  /** Its standard output, once it has exited with 0. Fails with all its output otherwise. */
  async succeeded(): Promise<string> {
    const status = await this.exited;
    if (status !== 0) throw new Error(`${this.process.spawnargs.join(" ")} ended with ${status}:\n${this.output}`);
    return this.stdout;
  }

  signal(signal: NodeJS.Signals) {
    if (!this.running || this.process.pid === undefined) return;
    try {
      if (this.#group) process.kill(-this.process.pid, signal);
      else this.process.kill(signal);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }

  /** Asks it to end, even if it is frozen, and kills it if it will not. */
  async stop(signal: NodeJS.Signals = "SIGINT") {
    this.signal(signal);
    this.signal("SIGCONT");
    const timer = setTimeout(() => {
      this.signal("SIGKILL");
      // Its own children may hold these open.
      this.process.stdout.destroy();
      this.process.stderr.destroy();
    }, GRACE_MS);
    return this.exited.finally(() => clearTimeout(timer));
  }
}

/** Stops every process that this test file started. */
export async function stopAll() {
  await Promise.all([...running].map((child) => child.stop()));
}

afterAll(stopAll);
