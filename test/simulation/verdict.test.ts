import { packagePath } from "../../src/setup/paths.ts";
import { verdictOn } from "../../src/simulation/study/verdict.ts";
import { bcbf, parsed } from "./simulationSupport.ts";

function verdict({ peak = 0, span = undefined, ...changes }) {
  const shares = { peakViolation: { value: peak }, spanViolation: span === undefined ? undefined : { value: span } };
  const usual = { runs: 200, delta: 0.05, deltaOver: 0, duration: 10, controlRate: 100, scene: {} };
  return verdictOn({ ...usual, ...shares, ...changes } as never);
}

test.each([
  [{ peak: 0.05 }, true, "The promise is kept. "],
  [{ peak: 0.1, atWall: 0.05 }, true, "within sampling error"],
  [{ peak: 0.1, atWall: 0.1 }, false, "late in each push"],
  [{ peak: 0.15, atWall: 0.01 }, false, "15 % of runs were outside at one instant"],
  [{ peak: 0.1, runs: 2000 }, false, "broken"],
  [{ peak: 0, runs: 59 }, undefined, "too few runs"],
  [{ peak: 0.1, runs: 100 }, undefined, "--runs 200"],
  [{ peak: 1, runs: 10 }, false, "broken"],
  // One span is one chance, so it gets less allowance than the worst of many instants.
  [{ peak: 0.01, span: 0.1, deltaOver: 10 }, false, "within one span of 10 s"],
  [{ peak: 0.01, span: 0.04, deltaOver: 10 }, true, "kept"],
  [{ span: 0, deltaOver: 60 }, undefined, "simulation.duration=60"],
  [{ span: 0.3, deltaOver: 60 }, false, "broken"],
])("the verdict on %j is %s", (result, keepsPromise, words) => {
  expect(verdict(result)).toEqual({ keepsPromise, text: expect.stringContaining(words) });
});

test.each([
  ["examples/cart.yaml", "simulation.operator.aim=adversary", "at rest beside an edge"],
  ["swarm", "simulation.swarm.silent=1", "one way only"],
])("%s with %s is said to be beyond the promise", (scenario, setting, words) => {
  const file = scenario.includes("/") ? packagePath(scenario) : scenario;
  const args = ["simulate", file, "--runs", "1", "--threads", "1", "--json", "--set", "simulation.duration=1"];
  expect(parsed(bcbf([...args, "--set", setting])).cautions).toEqual([expect.stringContaining(words)]);
  expect(parsed(bcbf(args)).cautions).toEqual([]);
});

test("simulate and compare give check's cautions and a verdict, and exit 0 on a broken promise", () => {
  const args = ["wind", "--runs", "10", "--threads", "1", "--set", "simulation.duration=3"];
  args.push("--set", "safety.reference_timeout=500", "--set", "simulation.compare=[bcbf, none]");
  const { status, stdout } = bcbf(["simulate", ...args, "--method", "none"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Caution: safety.reference_timeout[^]*^Verdict: The promise is broken/m);
  const { cautions, results } = parsed(bcbf(["compare", ...args, "--json"]));
  expect(cautions).toEqual([expect.stringContaining("waits 500 s")]);
  expect(results).toMatchObject([null, false].map((keeps_promise) => ({ keeps_promise, cautions })));
});
