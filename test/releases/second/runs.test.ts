// No command prints what `bcbf view` reads from a recording, so this is imported from behind the public API.
import { runOfBag } from "../../../src/report/player/recorded/runOfBag.ts";
import { temporaryPaths } from "../../support/temporaryFolder.ts";
import { SECOND } from "../Release.ts";

const getTemporaryPath = temporaryPaths();

test.each([
  ["swarm", { robots: 2, flights: 2 }],
  ["people", { delta_over: 0.5 }],
  ["adversary", { method: "bcbf" }],
  ["world", { results: [{ method: "bcbf" }, { method: "nav2_approach" }, { method: "none" }] }],
])("the simulation %s prints its JSON keys", (name, expected) => {
  expect(SECOND.runFrozenCommand(name)).toMatchObject(expected);
});

test("replay reads and fits a CSV log without a header or times", () => {
  expect(SECOND.runFrozenCommand("csv")).toMatchObject({ messages: 400, fused: 400, rejected: 0 });
});

describe("replay reads every message of a recording, with its stored parameters", () => {
  test("scans and tracks", () => {
    expect(SECOND.runFrozenCommand("scans_and_tracks", "--record", getTemporaryPath("copy.mcap"))).toMatchObject({
      messages: 138,
      warnings: [],
      fused: 6,
      rejected: 0,
      perception: [{ name: "scan", read: 6, refused: 0 }],
    });
    expect(runOfBag(getTemporaryPath("copy.mcap")).run.robots).toHaveLength(1);
  });

  test("maps", () => {
    expect(SECOND.runFrozenCommand("map")).toMatchObject({ messages: 57, warnings: [], fused: 3, rejected: 0 });
  });

  test("a swarm", () => {
    expect(SECOND.runFrozenCommand("listing")).toMatchObject({ messages: 275, warnings: [] });
    expect(SECOND.runFrozenCommand("member")).toMatchObject({ warnings: [], fused: 3, rejected: 0 });
  });
});

describe("the player reads the recorded steps", () => {
  function readRun(name) {
    const { run, warnings } = runOfBag(SECOND.getPath("recordings", `${name}.mcap`));
    expect(warnings).toEqual([]);
    return run;
  }

  test("scans and tracks", () => {
    const [robot] = readRun("scans_and_tracks").robots;
    expect(robot.frames).toHaveLength(12);
    expect(robot.sights).toHaveLength(3);
    expect(robot.frames.at(-1).neighbours).toMatchObject([{ kind: "track" }, { kind: "track" }]);
  });

  test("maps", () => {
    const { scene, robots } = readRun("map");
    expect(scene.safeSet).toMatchObject([
      { name: "walls", kind: "rings" },
      { name: "keep_out", kind: "rings" },
    ]);
    expect(robots[0].frames).toHaveLength(6);
  });

  test("a swarm", () => {
    const { robots } = readRun("swarm");
    expect(robots.map(({ name }) => name)).toEqual(["robot1", "robot2"]);
    // These positions are stored in the recording, so they do not depend on today's filter.
    const lastPositions = robots.map(({ frames }) => frames.at(-1).belief.position[0]);
    expect(lastPositions).toEqual([expect.closeTo(2.4056, 3), expect.closeTo(-2.4549, 3)]);
  });
});
