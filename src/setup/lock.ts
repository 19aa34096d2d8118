import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { getUserEnvironment } from "./environment.ts";
import { findAnyPython } from "./python.ts";
import { SetupError } from "./SetupError.ts";

// Node has no flock(2), so Python takes the lock on our descriptor. It stays with the open file: the kernel frees it
// once we, and every child that we gave the descriptor to, have closed it or died. It can never go stale.
const LOCK_BUSY_EXIT_CODE = 75;
const getFlockArguments = (flags: string): string[] => [
  "-ISc",
  `import fcntl, sys\ntry: fcntl.flock(0, ${flags})\nexcept BlockingIOError: sys.exit(${LOCK_BUSY_EXIT_CODE})`,
];

let pythonExecutable: string | undefined;
const getPythonExecutable = (): string => (pythonExecutable ??= findAnyPython(getUserEnvironment()).executable);

/** Locks an open file until it is closed. False if someone else holds it. */
export function tryLock(descriptor: number): boolean {
  const { status } = spawnSync(getPythonExecutable(), getFlockArguments("fcntl.LOCK_EX | fcntl.LOCK_NB"), {
    stdio: [descriptor],
  });
  if (status !== 0 && status !== LOCK_BUSY_EXIT_CODE)
    throw new SetupError(`${getPythonExecutable()} could not lock a file: exit code ${status}.`);
  return status === 0;
}

/** Locks an open file until it is closed, as soon as nobody else holds it. */
export async function waitForLock(descriptor: number): Promise<void> {
  const python = spawn(getPythonExecutable(), getFlockArguments("fcntl.LOCK_EX"), {
    stdio: [descriptor, "ignore", "ignore"],
  });
  await once(python, "exit");
  if (python.exitCode !== 0) throw new SetupError("The wait for another set-up was interrupted.");
}
