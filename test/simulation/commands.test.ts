import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { bcbf, node, parsed, ROOT } from "./simulationSupport.ts";

const SHORT = ["--set", "simulation.duration=6"];
const withoutTiming = (result) => ({ ...result, step_us: 0, stddev: { ...result.stddev, step_us: 0 } });
const figures = (...args) => withoutTiming(parsed(bcbf(["simulate", ...args, "--json"])));

describe("simulate", () => {
  test("gives the same figures for one seed on one thread and on two, and others for another seed", () => {
    const args = ["cuboid", "--runs", "43", ...SHORT, "--set", "model.lag=0.1", "--set", "simulation.land=true"];
    const alone = figures(...args, "--seed", "7", "--threads", "1");
    expect(alone).toMatchObject({ runs: 43, seed: 7, method: "bcbf", standoff: expect.any(Number) });
    expect(figures(...args, "--seed", "7", "--threads", "2")).toEqual(alone);
    expect(figures(...args, "--seed", "8").mean_input_norm).not.toBe(alone.mean_input_norm);
  });

  test("holds no more memory after 6,000 runs than after 1,000 [long]", () => {
    const script = `
      const { readScenario } = require("./dist/cli/simulation/readScenario.js");
      const { WorkerPool } = require("./dist/cli/simulation/WorkerPool.js");
      const { runStudy } = require("./dist/simulation/study/runStudy.js");
      const parameters = readScenario("wind", ["simulation.duration=0.5"]);
      const study = { parameters, method: "bcbf", epsilon: 0.5, runs: 6000, seed: 1, keepPaths: true };
      const held = [];
      let done = 0;
      runStudy(study, new WorkerPool(1), (runs) => {
        if ((done += runs) !== 1000 && done !== 6000) return;
        gc();
        gc();
        held.push(process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      }).then(() => console.log(JSON.stringify(held)));`;
    const [early, late] = parsed(node(["--expose-gc", "-e", script]));
    // To keep each batch would take 4 MB.
    expect(late - early).toBeLessThan(500_000);
  });

  test("takes a user's own robot that says nothing of simulation", () => {
    const result = figures("examples/cart.yaml", "--runs", "100", "--set", "simulation.duration=10");
    expect(result.peak_violation).toBeLessThanOrEqual(0.05);
    expect(result.standoff).toBeGreaterThan(0);
    expect(result.standoff).toBeLessThan(0.3);
  });

  test("warns when the runs would start outside the safe set", () => {
    const { status, stderr } = bcbf(["simulate", "wind", "--runs", "1", "--set", "model.initial_variance=1"]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("start outside the safe set")]);
  });

  test("writes a report in which the user's names are text", () => {
    const folder = temporaryFolder();
    const scenario = readFileSync(path.join(ROOT, "config/scenarios/unicycle.yaml"), "utf8");
    writeFileSync(path.join(folder, "<i>.yaml"), scenario);
    const { status, stdout } = bcbf(["simulate", "<i>.yaml", "--runs", "2", "--report", "out.html"], folder);
    const report = readFileSync(path.join(folder, "out.html"), "utf8");
    expect([status, stdout]).toEqual([0, expect.stringMatching(/Collisions, runs +\d of 2/)]);
    expect(report).toContain("&lt;i&gt;.yaml");
    expect(report).not.toContain("<i>.yaml");
  });
});

test("compare unicycle has every column and row of Table I, each as simulate gives it", () => {
  const { results } = parsed(bcbf(["compare", "unicycle", "--runs", "6", "--threads", "2", "--json"]));
  expect(results.map(({ method, epsilon }) => (method === "published" ? epsilon : method))).toEqual([
    ...["stochastic_cbf", "ccnmpc", 0.5, 0.01, "bcbf", "state_cbf", "none"],
  ]);
  for (const result of results) {
    const { collisions, belief_unsafe, step_us, mean_input_norm, time_to_goal, stddev } = result;
    const row = [collisions, belief_unsafe, step_us, mean_input_norm, time_to_goal, stddev.time_to_goal];
    expect(row.filter(Number.isFinite)).toHaveLength(6);
  }
  const alone = (...args) => figures("unicycle", "--runs", "6", "--threads", "1", "--method", ...args);
  expect(alone("stochastic_cbf")).toEqual(withoutTiming(results[0]));
  expect(alone("ccnmpc")).toEqual(withoutTiming(results[1]));
  expect(alone("published", "--epsilon", "0.01")).toEqual(withoutTiming(results[3]));
});

test.each([
  ["simulate widn", 'Did you mean "wind"?'],
  ["simulate missing.yaml", "missing.yaml"],
  ["simulate wind --runs 0", "--runs"],
  ["simulate wind --runs 2.5", "--runs"],
  ["simulate wind --seed x", "--seed"],
  ["compare wind --threads 0", "--threads"],
  ["simulate wind --method publishd", 'Did you mean "published"?'],
  ["simulate wind --epsilon 0.7", "--epsilon"],
  ["simulate wind --method ccnmpc", "plans a way to a goal"],
  ["compare wind --set simulation.duraton=3", 'Did you mean "duration"?'],
  ["compare wind --report no/such/folder.html", "--report"],
  ["simulate wind --report --json", "name is missing"],
  ["simulate mine.yaml --report ./mine.yaml", "--report"],
])("%s exits 2 with its cause", (command, cause) => {
  const folder = temporaryFolder();
  copyFileSync(path.join(ROOT, "config/scenarios/wind.yaml"), path.join(folder, "mine.yaml"));
  const { status, stdout, stderr } = bcbf(command.split(" "), folder);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining(cause)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
