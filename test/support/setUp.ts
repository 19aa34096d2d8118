import { execFileSync } from "node:child_process";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "../..");

/** One part of the set-up, made now if it is not yet there. It runs from dist, as the nodes do. */
export function setUp(part: "ros" | "python" | "irsim" | "rotorpy") {
  const script = path.join(ROOT, "scripts/setup-for-tests.js");
  return JSON.parse(execFileSync(process.execPath, [script, part], { encoding: "utf8", stdio: ["ignore", "pipe", 2] }));
}
