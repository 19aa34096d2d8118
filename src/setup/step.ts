import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { messageOf } from "../input/InputError.ts";
import type { Environment } from "./environment.ts";
import { tryLock, waitForLock } from "./lock.ts";
import { getCacheDirectory } from "./paths.ts";
import { SetupError } from "./SetupError.ts";

/** Runs a command in the step's directory, with its output in the step's log. Rejects if it fails. */
export type Run = (command: string, args: string[], env: Environment) => Promise<void>;

export interface Step {
  /** The start of its directory's name. */
  name: string;
  /** Shown while it runs. */
  title: string;
  /** Everything that the result depends on. Other inputs get another directory. */
  inputs: unknown[];
  /** Throws if the machine cannot build it. */
  check?: () => void;
  /** Fills an empty directory. */
  build: (directory: string, run: Run) => Promise<void> | void;
}

/** Raise this when a step comes to build something else from the same inputs. */
const CACHE_VERSION = 1;
const LOG_LINES_SHOWN = 20;

/**
 * The directory that holds a step's result, built first if need be. A directory counts only once it is stamped, and never
 * changes afterwards, so an interrupted step starts afresh and a finished one is safe to share.
 */
export async function ensureStep(step: Step): Promise<string> {
  const digest = createHash("sha256")
    .update(JSON.stringify([CACHE_VERSION, step.inputs]))
    .digest("hex");
  const directory = path.join(getCacheDirectory(), `${step.name}-${digest.slice(0, 10)}`);
  const stamp = path.join(directory, ".complete");
  if (existsSync(stamp)) return directory;

  step.check?.();
  const lock = openLockFile(`${directory}.lock`);
  try {
    if (!tryLock(lock)) {
      reportProgress(`${step.title}: waiting for another set-up that holds the lock`);
      await waitForLock(lock);
    }
    if (!existsSync(stamp)) {
      await buildStep(step, directory, lock);
      writeFileSync(stamp, "");
    }
    return directory;
  } finally {
    closeSync(lock);
  }
}

function openLockFile(file: string): number {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    return openSync(file, "w");
  } catch (error) {
    throw new SetupError(
      `The set-up cannot write to ${getCacheDirectory()}: ${messageOf(error)}. Set BCBF_HOME to a directory.`,
    );
  }
}

async function buildStep(step: Step, directory: string, lock: number): Promise<void> {
  reportProgress(`${step.title} ...`);
  const startTimeMs = Date.now();
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory);
  const logFile = `${directory}.log`;
  const log = openSync(logFile, "w");
  const run: Run = async (command, args, env) => {
    // The child shares the lock, so that if we are killed, the next set-up waits until it has stopped writing.
    const child = spawn(command, args, { cwd: directory, env, stdio: ["ignore", log, log, lock] });
    await once(child, "exit");
    if (child.exitCode !== 0) throw new Error(`${command} ended with ${child.exitCode ?? child.signalCode}`);
  };
  try {
    await step.build(directory, run);
  } catch (error) {
    const tail = readFileSync(logFile, "utf8").trimEnd().split("\n").slice(-LOG_LINES_SHOWN).join("\n");
    throw new SetupError(`${step.title} failed: ${messageOf(error)}\n${tail}\nThe whole log is ${logFile}`);
  } finally {
    closeSync(log);
  }
  reportProgress(`${step.title}: done in ${Math.round((Date.now() - startTimeMs) / 1000)} s`);
}

/** Progress goes to standard error, since a shell evaluates what `bcbf env` prints. */
function reportProgress(line: string): void {
  process.stderr.write(`[set-up] ${line}\n`);
}
