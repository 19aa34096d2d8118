import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../support/setUp.ts";

const EXCLUDED_NAMES = [".git", "node_modules", "dist", "build", "install", "log"];

/** Makes `directory` a git repository of the working tree, as it would be after a commit, with nothing built. */
export function createFreshClone(directory: string) {
  const names = readdirSync(ROOT).filter((name) => !EXCLUDED_NAMES.includes(name));
  mkdirSync(directory, { recursive: true });
  // Unlike cpSync, this keeps the exact times by which a compiled dist is known to be up to date.
  execFileSync("cp", ["-pR", ...names.map((name) => path.join(ROOT, name)), directory]);
  // A git hook that runs the tests has variables that point at the real repository.
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const git = (...args) => execFileSync("git", args, { cwd: directory, env, stdio: "pipe" });
  git("init");
  git("add", "--all");
  git("-c", "user.name=test", "-c", "user.email=test@test.invalid", "commit", "--message", "Test");
  git("clean", "-dfX");
  return directory;
}
