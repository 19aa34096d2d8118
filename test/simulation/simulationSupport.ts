import { spawnSync } from "node:child_process";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "../..");

/** Monte Carlo runs go through plain Node, where they are many times faster than in jest's sandbox. */
export function node(args: string[], cwd = ROOT) {
  return spawnSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 28 });
}

export function bcbf(args: string[], cwd?: string) {
  return node([path.join(ROOT, "dist/cli/main.js"), ...args], cwd);
}

export function parsed({ status, stdout, stderr }) {
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

/** A small form of one of the studies of `npm run study`: the result of each case. */
export function study(name: string, { runs, duration = undefined, cases = undefined }) {
  const args = ["bench/study/run.js", name, "--json", "--runs", String(runs)];
  if (duration) args.push("--set", `simulation.duration=${duration}`);
  if (cases) args.push("--cases", String(cases));
  return parsed(node(args))[name];
}

export function meanAndVariance(values: number[]) {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return { mean, variance: values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1) };
}

/** Within four standard errors of the variance of that many normal samples. */
export function expectVariance(values: number[], expected: number) {
  expect(Math.abs(meanAndVariance(values).variance / expected - 1)).toBeLessThan(4 * Math.sqrt(2 / values.length));
}
