import { spawn } from "node:child_process";
import path from "node:path";
import readline from "node:readline";
import { ensurePythonTools } from "../../dist/setup/virtualEnvironment.js";

/** What cbfpy's authors advise for one small problem at a time on a CPU. */
const ADVISED = {
  JAX_PLATFORMS: "cpu",
  JAX_ENABLE_X64: "1",
  JAX_CPU_ENABLE_ASYNC_DISPATCH: "false",
  XLA_FLAGS: "--xla_cpu_multi_thread_eigen=false",
  OPENBLAS_NUM_THREADS: "1",
};

/** A Python process with the peers of one requirements file. */
export class Peers {
  #child;
  #replies;

  static async start(requirements, script = "serve.py") {
    const python = await ensurePythonTools(path.join(import.meta.dirname, requirements));
    const env = { ...process.env, ...ADVISED, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
    return new Peers(
      spawn(python, ["-E", path.join(import.meta.dirname, script)], { env, stdio: ["pipe", "pipe", 2] }),
    );
  }

  constructor(child) {
    this.#child = child;
    this.#replies = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
  }

  async ask(request) {
    this.#child.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await this.#replies.next();
    if (done) throw new Error(`${request.peer} failed: see above.`);
    return JSON.parse(value);
  }

  stop() {
    this.#child.stdin.end();
  }
}
