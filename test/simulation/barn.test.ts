import { readFileSync } from "node:fs";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { buildRobot } from "../../src/config/buildRobot.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { Observation, RAY } from "../../src/perception/Observation.ts";
import { ApproachRule } from "../../src/simulation/baselines/ApproachRule.ts";
import { Scenario } from "../../src/simulation/Scenario.ts";
import { save } from "../config/files.ts";
import { describeWithData } from "../support/sharedData.ts";
import { bcbf, node, parsed } from "./simulationSupport.ts";

const simulate = (method, runs, ...sets) =>
  parsed(
    bcbf([
      ...["simulate", "barn", "--json", "--threads", "1", "--method", method, "--runs", String(runs)],
      ...sets.flatMap((set) => ["--set", set]),
    ]),
  );

describe("the scenario barn", () => {
  test("a follower that knows where it is arrives untouched", () => {
    const result = simulate("none", 2, "simulation.goal.follow.localiser.stddev=0");
    expect(result).toMatchObject({ touches: 0, goal_reached: 1 });
    expect(result.distance).toBeCloseTo(7.8, 0);
    expect(result.time_to_goal).toBeGreaterThan(result.distance);
  });

  test("a touch ends a run, which counts as outside from then on and breaks the promise", () => {
    const result = simulate("none", 5, "simulation.operator.aim=vandal");
    expect(result).toMatchObject({ touches: 5, collisions: 5, peak_violation: 1, keeps_promise: false });
    expect(result).not.toHaveProperty("goal_reached");
  });

  test("a touch between two control steps counts", () => {
    const wire = ["type=cylinder", "center=[0.9, 0.15]", "radius=0.01"].map((set) => `simulation.world.wire.${set}`);
    const result = simulate("none", 1, "safety.rate=0.5", "simulation.duration=4", ...wire);
    expect(result.touches).toBe(1);
  });

  test("the vandal is always at full speed, three times in ten in reverse", () => {
    const scenario = new Scenario(readScenario("barn", ["simulation.operator.aim=vandal"]));
    scenario.restart("test");
    const speeds = Array.from({ length: 2000 }, (_, push) => scenario.pilot.reference(5 * push, undefined)[0]);
    expect(new Set(speeds)).toEqual(new Set([-1, 1]));
    expect(speeds.filter((speed) => speed < 0).length / speeds.length).toBeCloseTo(0.3, 1);
  });
});

describe("Nav2's approach rule", () => {
  const robot = buildRobot(readScenario("barn"));

  /** The command for a robot that saw so many points at (x, 0), and has since moved on along x. */
  function commandWith({ x, points = 6, reference = [1, 0], moved = 0, age = 0.1 }) {
    const rule = new ApproachRule(robot);
    const belief = Belief.initial(robot.model);
    const observation = Object.assign(new Observation(0), { stamp: 0 });
    observation.resize(points);
    observation.kinds.fill(RAY.hit);
    for (let i = 0; i < points; i++) observation.ends[3 * i] = x;
    rule.control(0, belief, new Float64Array(2));
    rule.observed(observation);
    belief.mean[0] = moved;
    return [...rule.control(age, belief, Float64Array.from(reference))];
  }

  // The padded front is 0.22 m ahead. It is past 0.87 m after seven steps of 0.1 s, which Nav2 dates at 0.6 s.
  test.each([
    ["scales the command by the time to collision over 1.2 s", { x: 0.87 }, [0.5, 0]],
    ["scales the turn with it", { x: 0.87, reference: [1, 0.1] }, [0.5, 0.05]],
    ["allows for the motion since the scan", { x: 1.07, moved: 0.2 }, [0.5, 0]],
    ["ignores five points", { x: 0.87, points: 5 }, [1, 0]],
    ["ignores what is farther than 1.2 s", { x: 1.6 }, [1, 0]],
    ["lets the robot back away", { x: 0.3, reference: [-1, 0] }, [-1, 0]],
    ["blocks every direction once touched", { x: 0.215, reference: [-1, 0] }, [0, 0]],
    ["stops a second after the last scan", { x: 5, age: 1.1 }, [0, 0]],
  ])("%s", (_, situation, expected) => {
    expect(commandWith(situation)).toEqual(expected.map((value) => expect.closeTo(value, 9)));
  });
});

describeWithData("the study on the public BARN worlds", () => {
  const study = (...flags) => parsed(node(["bench/study/run.js", "barn", "--json", "--threads", "1", ...flags])).barn;

  test("an unguarded vandal crashes, and a world's trace is that same run", () => {
    const flags = ["--method", "none", "--pilot", "vandal", "--speed", "2"];
    const [{ runs }] = study("--runs", "4", ...flags);
    expect(runs.map(({ touched }) => touched)).toEqual([true, true, true, true]);

    const file = save("");
    expect(study("--world", String(runs[2].world), "--trace", file, ...flags)[0].runs).toEqual([runs[2]]);
    const [headings, ...rows] = readFileSync(file, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    const clearances = rows.map((row) => Number(row[headings.indexOf("clearance")]));
    expect(clearances.findIndex((clearance) => clearance < 0)).toBe(rows.length - 1);
  });
});
