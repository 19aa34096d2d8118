import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { runPython } from "../support/python.ts";
import { ROOT } from "../support/setUp.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";

/** The keyword arguments of each node and process that a launch file starts. */
export function started(name: string, given: Record<string, string>) {
  const prefix = temporaryFolder();
  const lib = path.join(prefix, "lib/belief_cbf");
  mkdirSync(lib, { recursive: true });
  const script = `#!/bin/sh\nexec "${process.execPath}" "${ROOT}/dist/cli/replayOutputs.js" "$@"\n`;
  writeFileSync(path.join(lib, "replay_outputs"), script, { mode: 0o755 });
  const file = path.join(ROOT, "launch", `${name}.launch.py`);
  return JSON.parse(
    runPython(["-B", path.join(import.meta.dirname, "started.py"), file, prefix, JSON.stringify(given)]),
  );
}
