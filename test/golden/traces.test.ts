import { execFileSync } from "node:child_process";
import path from "node:path";
import { compareTraces, listRobotFiles, TOLERANCE } from "./traces.js";

describe("the golden traces", () => {
  let comparisons;
  beforeAll(() => {
    // A child process runs the build, which is faster than compiling the simulator in jest's sandbox.
    const args = [path.join(import.meta.dirname, "run.js"), "--json"];
    comparisons = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  });

  // After an intended change of behaviour, run `npm run golden -- --update`.
  test.each(listRobotFiles())("%s gives the stored commands, with interventions", (file) => {
    expect(comparisons[file]).toMatchObject({ firstDifferingStep: null });
    expect(comparisons[file].actualFilteredFraction).toBeGreaterThan(0.02);
  });
});

describe("compareTraces", () => {
  const passing = ["passing", 1, 0];
  const filtering = ["filtering", 0.5, 0];
  const compareWith = (steps, robotCount = 1) =>
    compareTraces({ robotCount, steps: [passing, passing, filtering, filtering] }, { robotCount, steps });

  test.each([
    ["a difference within the tolerance", ["filtering", 0.5, TOLERANCE / 2], null, TOLERANCE / 2],
    ["a difference beyond the tolerance", ["filtering", 0.5, -2 * TOLERANCE], 2, 2 * TOLERANCE],
    ["another filter state", ["infeasible", 0.5, 0], 2, 0],
    ["a NaN command", ["filtering", NaN, 0], 2, Infinity],
    ["another input count", ["filtering", 0.5, 0, 0], 2, Infinity],
  ])("reports %s", (_, step, firstDifferingStep, maxDifference) => {
    expect(compareWith([passing, passing, step, filtering])).toMatchObject({ firstDifferingStep, maxDifference });
  });

  test("reports a shorter trace, and both filtered fractions", () => {
    expect(compareWith([passing, passing, filtering])).toMatchObject({
      firstDifferingStep: 3,
      expectedFilteredFraction: 1 / 2,
      actualFilteredFraction: 1 / 3,
    });
  });

  test("counts a swarm's steps once for all robots", () => {
    expect(compareWith([passing, passing, filtering, passing], 2)).toMatchObject({
      stepCount: 2,
      firstDifferingStep: 1,
    });
  });
});
