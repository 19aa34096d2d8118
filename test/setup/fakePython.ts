import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { findAnyPython } from "../../src/setup/python.ts";
import { quoteForShell } from "../../src/setup/shell.ts";

/** Writes an executable shell script. Returns `directory`. */
export function writeScript(directory: string, name: string, body: string): string {
  mkdirSync(directory, { recursive: true });
  writeFileSync(path.join(directory, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return directory;
}

/** Writes a command that fails as pyenv's shim of an inactive version does. Returns `directory`. */
export function createFailingShim(directory: string, name: string): string {
  return writeScript(directory, name, `echo "pyenv: ${name}: command not found" >&2; exit 127`);
}

/**
 * Writes a command that runs `-c SCRIPT` in a real interpreter, patched to report `version` and the command's own path.
 * `patch` is Python code that runs before SCRIPT. Returns `directory`.
 */
export function createFakePython(directory: string, name: string, version: string, patch = ""): string {
  const code = [
    "import importlib.util, json, sys, sysconfig",
    "sysconfig.get_paths()",
    `sys.version_info = (${version.replace(".", ", ")}, 0)`,
    `sys.executable = ${JSON.stringify(path.join(directory, name))}`,
    "importlib.util.find_spec = lambda name: True",
    patch,
    "exec(sys.argv[2])",
  ].join("\n");
  const { executable } = findAnyPython(process.env);
  return writeScript(directory, name, `exec ${quoteForShell(executable)} -c ${quoteForShell(code)} "$@"`);
}
