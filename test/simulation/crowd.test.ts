import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { Simulator } from "../../src/simulation/Simulator.ts";
import { ROOT } from "../config/files.ts";
import { describeWithData } from "../support/sharedData.ts";

const folder = mkdtempSync(path.join(tmpdir(), "crowd-"));
afterAll(() => rmSync(folder, { recursive: true }));

function among(csv) {
  const file = path.join(folder, "people.csv");
  writeFileSync(file, csv);
  return ["walkers=0", "talkers=0", `file=${JSON.stringify(file)}`].map((key) => `simulation.people.${key}`);
}

function cross(overrides, runs = 1) {
  const simulator = new Simulator(readScenario("crowd", overrides), () => 0);
  const { scenario } = simulator;
  return Array.from({ length: runs }, (_, run) => {
    simulator.start(`1/${run}`);
    while (simulator.decide() && !scenario.hasArrived()) simulator.advance();
    return { atFault: scenario.crowd.faults > 0, touched: scenario.crowd.hasTouched, arrived: scenario.hasArrived() };
  });
}

test.each([
  ["someone who stands in its way", "0,1,4,0\n30,1,4,0", true],
  ["someone who has only just appeared", "0,1,0,9\n30,1,0,9\n4,2,4.2,0\n4.9,2,4.2,0", false],
  ["someone who catches up with it", "0,1,-3,0\n2.5,1,1.9,0", false],
])("an unfiltered robot that touches %s", (_, rows, atFault) => {
  const [run] = cross([...among(`t,person,x,y\n${rows}`), "safety.method=none"]);
  expect(run).toMatchObject({ touched: true, atFault });
});

test("the filter crosses the shipped crowd without fault, which the same robot without it does not", () => {
  const filtered = cross([], 10);
  expect(filtered.filter(({ atFault, arrived }) => atFault || !arrived)).toEqual([]);
  expect(cross(["safety.method=none"], 10).filter(({ atFault }) => atFault).length).toBeGreaterThan(2);
});

test("a step's snapshot has each person near where they truly are", () => {
  const simulator = new Simulator(readScenario("crowd", among("t,person,x,y\n0,7,4,1\n30,7,4,1")), () => 0);
  simulator.start("1/0");
  const position = [expect.closeTo(4, 0), expect.closeTo(1, 0)];
  expect(simulator.decide().createSnapshot().tracks).toMatchObject([{ name: "person 7", position, deviation: 0.08 }]);
});

test.each([
  ["time,id,x,y\n0,1,0,0", "must name the columns"],
  ["t,person,x,y\n0,1,0,0\n1,1,,0", "row 3"],
  ["t,person,x,y\n0,1,0,0\n0,1,1,0", "two rows at t = 0"],
  ["t,person,x,y\n0,1,0", "line 2"],
  ["t,person,x,y\n", "nobody"],
])("the file %j is refused", (csv, cause) => {
  expect(() => cross(among(csv))).toThrow(cause);
});

describeWithData("the study", () => {
  test("a few crossings of zara01 arrive without fault, where the unfiltered robot is at fault", () => {
    const flags = ["bench/study/run.js", "crowd", "--json", "--threads", "1", "--runs", "8"];
    const [tracks, , none] = JSON.parse(execFileSync(process.execPath, flags, { cwd: ROOT, encoding: "utf8" })).crowd;
    expect(tracks.runs.filter(({ atFault, time }) => atFault || !time)).toEqual([]);
    expect(none.runs.some(({ atFault }) => atFault)).toBe(true);
  });
});
