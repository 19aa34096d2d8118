import { spawnSync } from "node:child_process";
import path from "node:path";
import { FAULTS } from "../bench/study/combinations/faults.js";
import { castRay, computeClearance } from "../bench/study/combinations/geometry.js";
import { ROBOTS } from "../bench/study/combinations/robots.js";
import { INVARIANTS, RunMonitor } from "../bench/study/combinations/RunMonitor.js";
import { DELTA, generateSetup, SOURCES } from "../bench/study/combinations/setup.js";
import { simulateSeeds } from "../bench/study/combinations/simulate.js";
import { computeBinomialBound, summarizeRuns } from "../bench/study/combinations/summary.js";
import { BUILT_IN_MODELS } from "../src/model/builtInModels.ts";

// To trace a failing seed: npm run study -- combinations --seed SEED --trace run.csv
describe("generated combinations", () => {
  let summary;
  const listGroups = (dimension) => summary.groups.filter((group) => group.dimension === dimension);
  const listNames = (dimension) => listGroups(dimension).map(({ name }) => name);

  beforeAll(() => {
    // A child process runs the build, which is faster than jest's sandbox. It exits 1 if a criterion fails.
    const script = path.join(import.meta.dirname, "../bench/study/run.js");
    const flags = ["--json", "--threads", "1", "--runs", "93", "--runs-per-setup", "3"];
    const { stdout, stderr } = spawnSync(process.execPath, [script, "combinations", ...flags], { encoding: "utf8" });
    if (!stdout) throw new Error(`The study printed no result: ${stderr}`);
    summary = JSON.parse(stdout).combinations;
  });

  test("cover every robot, feature, source and fault", () => {
    const robotNames = [...Object.keys(BUILT_IN_MODELS), ...ROBOTS.map(({ name }) => name)];
    expect(listNames("robot")).toEqual(expect.arrayContaining(robotNames));
    expect(listNames("feature")).toEqual(["footprint", "input_rate", "latency", "none", "points"]);
    expect(listNames("source")).toEqual(expect.arrayContaining([...SOURCES, "wall, scan and track active"]));
    expect(listNames("fault")).toEqual(FAULTS.toSorted());
  });

  test("collide with static solids within δ, in every group", () => {
    expect(summary.groups.filter(({ exceedsDelta }) => exceedsDelta)).toEqual([]);
  });

  test.each(INVARIANTS)("have no failure of the kind %s", (kind) => {
    const runs = summary.failedRuns.filter(({ failures }) => kind in failures);
    expect(runs.map(({ seed, failures }) => `seed ${seed} ${failures[kind]}`)).toEqual([]);
  });

  test("are not vacuous: robots move, are filtered, pass references and come to rest", () => {
    expect(summary.groups.filter(({ isVacuous }) => isVacuous)).toEqual([]);
    const [total] = listGroups("total");
    expect(total.passingStepCount).toBeGreaterThan(total.runCount);
    expect(total.restRunCount).toBeGreaterThan(0);
  });
});

describe("the harness", () => {
  test("fails a filter that enforces nothing", () => {
    const results = simulateSeeds({ seeds: [1, 2, 3, 4, 5, 6], safetyOverrides: { method: "none" } });
    const { hasPassed, groups } = summarizeRuns(results);
    expect(hasPassed).toBe(false);
    expect(groups[0]).toMatchObject({ name: "all", exceedsDelta: true });
  });

  test.each([
    ["passing_command", [0.4, 0], "passing", 0],
    ["passing_risk", [0.5, 0], "passing", 2 * DELTA],
    ["command_limits", [1.1, 0], "filtering", 0],
    ["command_limits", [NaN, 0], "filtering", 0],
    ["rest_risk", [0, 0], "filtering", 2 * DELTA],
  ])("reports %s for the command %j", (kind, command, state, risk) => {
    const monitor = new RunMonitor(generateSetup(0), [], { x: 0, y: 0 });
    monitor.checkStep(1, [0.5, 0], command, { state, risk, activeConstraints: ["declared_wall"] });
    expect(Object.keys(monitor.result.failures)).toEqual([kind]);
  });

  test.each([
    ["half-plane", { normal: [1, 0], offset: 2 }],
    ["circle", { center: [2.5, 0], radius: 0.5 }],
    ["box", { min: [2, -0.1], max: [3, 0.1] }],
  ])("measures the clearance and the range to a %s", (_, solid) => {
    const body = [{ forward: 0, halfLength: 0.5, halfWidth: 0.2, radius: 0.1 }];
    expect(computeClearance(body, { x: 0, y: 0, heading: 0 }, solid)).toBeCloseTo(1.4, 9);
    expect(computeClearance(body, { x: 0, y: 0, heading: Math.PI / 2 }, solid)).toBeCloseTo(1.7, 9);
    expect(computeClearance(body, { x: 1.5, y: 0, heading: 0 }, solid)).toBeCloseTo(-0.1, 9);
    expect(castRay(solid, 0, 0, 1, 0)).toBeCloseTo(2, 9);
    expect(castRay(solid, 0, 0, -1, 0)).toBe(Infinity);
  });

  test("computes binomial quantiles", () => {
    // For 10 fair trials, Pr[X > 8] = 11/1024 and Pr[X > 7] = 56/1024.
    expect(computeBinomialBound(10, 0.5, 0.05)).toBe(8);
    expect(computeBinomialBound(10, 0.5, 0.06)).toBe(7);
  });
});
