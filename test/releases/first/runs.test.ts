import { readFileSync } from "node:fs";
import { temporaryPaths } from "../../support/temporaryFolder.ts";
import { FIRST } from "../Release.ts";

const getTemporaryPath = temporaryPaths();

function runWithReport(name) {
  const report = getTemporaryPath(`${name}.html`);
  const json = FIRST.runFrozenCommand(name, "--report", report);
  expect(readFileSync(report, "utf8")).toMatch(/^<!doctype html>/i);
  return json;
}

test("simulate takes a shipped scenario's name, and obeys its flags", () => {
  const expected = { scenario: "corridor", method: "published", epsilon: 0.1, delta: 0.02, seed: 7, runs: 2 };
  expect(runWithReport("simulate")).toMatchObject(expected);
});

test.each(["standoff", "landing"])("simulate gives the figures of a %s", (name) => {
  expect(FIRST.runFrozenCommand(name)).toMatchObject({ method: "bcbf", seed: 1 });
});

test("compare runs every method, and gives the figures of a goal", () => {
  const methods = new Set(runWithReport("compare").results.map(({ method }) => method));
  expect([...methods]).toEqual(["bcbf", "published", "state_cbf", "none", "stochastic_cbf", "ccnmpc"]);
});

test("replay reads a CSV log by the columns that it is given", () => {
  expect(FIRST.runFrozenCommand("csv")).toMatchObject({
    messages: 4,
    columns: ["clock", "rail", "force"],
    fused: 3,
    rejected: 0,
  });
});

describe("the bag", () => {
  test("opens whole", () => {
    const { messages, topics, warnings } = FIRST.runFrozenCommand("listing");
    expect({ messages, warnings }).toEqual({ messages: 157, warnings: [] });
    const ours = topics.filter(({ type }) => type.startsWith("belief_cbf/"));
    expect(Object.fromEntries(ours.map(({ type, messages }) => [type.split("/").at(-1), messages]))).toEqual({
      Belief: 10,
      FlightStatus: 1,
      Measurement: 75,
      ObstacleArray: 2,
      SafetyStatus: 7,
    });
  });

  test("gives cf1 its measurements and commands", () => {
    // It hovers 0.3 m from a wall, is asked to fly into it, and is last measured at 1.48 s.
    const result = runWithReport("measurements");
    expect(result).toMatchObject({ fused: 75, rejected: 0, gaps: [{ from: expect.closeTo(1.48, 2) }] });
    expect(result.intervention_count).toBeGreaterThan(0);
  });

  test("gives cf2 its beliefs and obstacles", () => {
    // Its edge is 0.57 m deep in one sphere, and would be 1.17 m deep in another, had that not been removed.
    const result = FIRST.runFrozenCommand("beliefs");
    expect(result).toMatchObject({ fused: 10, rejected: 0 });
    expect(result.smallest_margin).toBeLessThan(-0.57);
    expect(result.smallest_margin).toBeGreaterThan(-1.17);
  });
});
