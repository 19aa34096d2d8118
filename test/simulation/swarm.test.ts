import { jest } from "@jest/globals";
import { jsonOf, textOf } from "../../src/cli/simulation/output.ts";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { simulationReport } from "../../src/report/pages/simulationReport.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { runStudy } from "../../src/simulation/study/runStudy.ts";
import { checkStudy, prepareStudy } from "../../src/simulation/study/Study.ts";
import { verdictOn } from "../../src/simulation/study/verdict.ts";
import { Links } from "../../src/simulation/swarm/Links.ts";
import { Spacing } from "../../src/simulation/swarm/Spacing.ts";
import { Swarm } from "../../src/simulation/swarm/Swarm.ts";

const FOUR = ["simulation.swarm.count=4", "simulation.swarm.circle=1.5"];
const clock = () => 0;

function studyOf(method, overrides = [], runs = 1) {
  const parameters = readScenario("swarm", [...FOUR, ...overrides]);
  return { scenario: "swarm", parameters, method, epsilon: parameters.safety.epsilon, runs, seed: 1, keepPaths: true };
}

function fly(...settings) {
  const study = studyOf(...settings);
  const batch = prepareStudy(study, clock);
  return runStudy(study, { capacity: 1, run: async (_, from, to) => batch(from, to) });
}

describe("four drones that swap", () => {
  test("all touch without a filter, and the figures count flights", async () => {
    const result = await fly("none", [], 6);
    expect(jsonOf(result, [])).toMatchObject({
      runs: 6,
      robots: 4,
      flights: 24,
      touched_robot: 24,
      collisions: 24,
      collision_share: 1,
      goal_reached: 1,
      keeps_promise: false,
    });
    expect(result.swarm.leastGap.min).toBeLessThan(-0.15);
    expect(textOf([result], [])).toMatch(/Touched another robot, flights +24 of 24/);
    expect(result.paths).toHaveLength(4);
    expect(simulationReport([result])).toContain("touched, or left the safe set");
  });

  test("arrive untouched with it, which is too little to judge δ by", async () => {
    const result = await fly("bcbf");
    expect(jsonOf(result, [])).toMatchObject({ touched_robot: 0, collisions: 0, goal_reached: 1, keeps_promise: null });
    // Four flights count as two trials, and δ = 0.001 takes 10,000.
    expect(verdictOn(result).text).toContain("--runs 5000 ");
    for (const { points } of result.paths) {
      const [from, to] = [points[0], points.at(-1)].map(({ truth }) => truth.position);
      expect(Math.hypot(from[0] + to[0], from[1] + to[1])).toBeLessThan(0.6);
    }
  });

  test("touch with it too if every message is lost: they know of each other in no other way", async () => {
    expect((await fly("bcbf", ["simulation.swarm.link.loss=1"])).swarm.touched).toBe(4);
  });

  test("are not judged where they run no filter", async () => {
    const result = await fly("bcbf", ["simulation.swarm.unfiltered=3", "simulation.duration=3"]);
    expect(result.swarm).toMatchObject({ robots: 4, flights: 1 });
    expect(result.paths.map(({ collided }) => collided).slice(1)).toEqual([true, true, true]);
  });

  test("fly a run the same way whatever came before it", () => {
    const study = studyOf("bcbf", ["simulation.duration=2"]);
    const used = prepareStudy(study, clock);
    used(0, 1);
    expect(used(1, 2)).toEqual(prepareStudy(study, clock)(1, 2));
  });
});

test("drones that chase each other touch without the filter, and not with it", async () => {
  const chase = ["simulation.swarm.task=chase", "simulation.duration=8"];
  expect((await fly("none", chase, 3)).swarm.touched).toBeGreaterThan(0);
  expect(await fly("bcbf", chase, 3)).toMatchObject({ swarm: { touched: 0 }, goalReached: undefined });
});

test("a silent robot is heard until its time, and no longer", () => {
  const parameters = readScenario("swarm", [...FOUR, "simulation.swarm.silent=1", "simulation.swarm.silent_at=0.5"]);
  const swarm = new Swarm(parameters, parameters.simulation.swarm, clock);
  const setPeer = jest.spyOn(swarm.members[0].simulator.pipeline, "setPeer");
  swarm.start("test");
  for (let step = 0; step < 50; step++) swarm.advance();
  const lastHeard = Object.fromEntries(setPeer.mock.calls.map(([time, name]) => [name, time]));
  expect(Object.keys(lastHeard).sort()).toEqual(["robot2", "robot3", "robot4"]);
  expect(lastHeard.robot4).toBeLessThan(0.55);
  expect(Math.min(lastHeard.robot2, lastHeard.robot3)).toBeGreaterThan(0.8);
});

test("links send, delay and lose as stated, and each listener misses its own share", () => {
  const sent = [0, 0, 0];
  const heard = [];
  let now = 0;
  const links = new Links(
    3,
    { rate: 20, delay: 0.05, loss: 0.1 },
    {
      say: (sender) => ({ at: now, number: sent[sender]++ }),
      hear: (listener, sender, { at, number }) => heard.push({ listener, sender, number, age: now - at }),
    },
  );
  links.restart("test");
  for (let tick = 1; tick <= 20_000; tick++) links.carry((now = tick / 100));
  expect(sent).toEqual([4000, 4000, 4000]);
  expect(heard.filter(({ listener, sender, age }) => listener === sender || Math.abs(age - 0.05) > 1e-9)).toEqual([]);
  expect(heard.length / 24_000).toBeCloseTo(0.9, 2);
  const heardByAny = new Set(heard.map(({ sender, number }) => `${sender}/${number}`));
  expect(heardByAny.size / 12_000).toBeCloseTo(0.99, 2);
});

test("the nearest neighbours are those that comparing all pairs finds", () => {
  const random = new RandomStream("points");
  random.restart("test");
  const points = Array.from({ length: 60 }, () => new Float64Array(3));
  const spacing = new Spacing(points.length);
  for (let round = 0; round < 10; round++) {
    for (const point of points) random.fillNormal(point);
    points[round].fill(NaN);
    const found = spacing.measure(points);
    points.forEach((point, i) => {
      const all = points
        .filter((other) => other !== point)
        .map((other) => Math.hypot(...other.map((v, k) => v - point[k])));
      expect(found[i]).toBeCloseTo(Math.min(...all.filter(Number.isFinite)), 12);
    });
  }
});

test.each([
  ["bcbf", "simulation.swarm.circle=0.2", /circle.*on top of each other/],
  ["bcbf", "simulation.swarm.unfiltered=4", /unfiltered.*a robot to judge/],
  ["bcbf", "simulation.swarm.silent=5", /silent.*only 4/],
  ["bcbf", "simulation.operator.aim=x", /simulation.operator.*swarm.task/],
  ["bcbf", "model.radius=0", /model.radius/],
  ["ccnmpc", "simulation.duration=1", /ccnmpc is for one robot/],
])("%s with %s is refused", (method, setting, cause) => {
  expect(() => checkStudy(studyOf(method, [setting]))).toThrow(cause);
});
