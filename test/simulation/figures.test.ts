import { buildRobot } from "../../src/config/buildRobot.ts";
import { parseParameters } from "../../src/config/parseParameters.ts";
import { RUNS_PER_BATCH, runStudy } from "../../src/simulation/study/runStudy.ts";
import { StandoffGauge } from "../../src/simulation/study/StandoffGauge.ts";
import {
  addRun,
  mostByChance,
  noStepCounts,
  shareOfRuns,
  shareOfSteps,
} from "../../src/simulation/study/statistics.ts";
import { prepareStudy } from "../../src/simulation/study/Study.ts";
import { Geometry } from "../../src/simulation/world/Geometry.ts";

/** A robot whose every figure can be worked out by hand: it moves at ±1 m/s, with no noise and no filter. */
function shuttle(changes: object, runs = 7) {
  const parameters = parseParameters({
    model: {
      states: ["x"],
      inputs: ["v"],
      dynamics: { x: "v" },
      process_noise: 0,
      initial_variance: 0,
      input_min: -1,
      input_max: 1,
    },
    sensors: { ruler: { measures: ["x"], stddev: 1e-6, rate: 10 } },
    safe_set: { rail: { type: "box", min: [-0.25], max: [0.755] } },
    safety: { delta: 0.05 },
    ...changes,
  });
  return { scenario: "shuttle", parameters, method: "none", epsilon: 0.5, runs, seed: 1, keepPaths: true } as const;
}

function run(study, { capacity = 1, before = async () => {} } = {}) {
  let now = 0;
  const batch = prepareStudy(study, () => (now += 2 ** -20));
  return runStudy(study, { capacity, run: (_, from, to) => before().then(() => batch(from, to)) });
}

test("the figures of a run that is outside for a known time", async () => {
  const result = await run(shuttle({ simulation: { duration: 2, operator: { period: 1 } } }));
  expect(result).toMatchObject({ runs: 7, collisions: 7, peakViolation: { value: 1 }, infeasible: { value: 0 } });
  expect(result.beliefUnsafe.value).toBeCloseTo(49 / 200, 12);
  expect(result.inputNorm).toMatchObject({ mean: 1, stddev: 0 });
  expect(result.stepMicroseconds.mean).toBeCloseTo(1e6 * 2 ** -20, 9);
  // Just before each turn it is at 0.99 and at 0.01.
  expect(result.standoff.min).toBeCloseTo(0.755 - 0.99, 4);
  expect(result.standoff.max).toBeCloseTo(0.25 + 0.01, 4);
  const outside = result.timeline.filter(({ violation }) => violation > 0).map(({ time }) => time);
  expect([outside[0], outside.at(-1)]).toEqual([expect.closeTo(0.76), expect.closeTo(1.24)]);
  expect(result.paths.map(({ run, collided }) => [run, collided])).toEqual([0, 1, 2, 3, 4, 5, 6].map((i) => [i, true]));
});

test("a run counts once in each span in which it is outside at all", async () => {
  // It is outside from 0.76 s to 1.24 s.
  const study = shuttle({ safety: { delta_over: 0.5 }, simulation: { duration: 2, operator: { period: 1 } } });
  const { latelyOutside } = prepareStudy(study, () => 0)(0, 3);
  expect([...latelyOutside]).toEqual(Array.from({ length: 200 }, (_, step) => (step >= 76 && step <= 174 ? 3 : 0)));
  expect((await run(study)).spanViolation.value).toBe(1);
});

test("a run ends at its goal, and one that runs out of time has not reached it", async () => {
  const goal = { position: [0.7], radius: 0.205 };
  const reached = await run(shuttle({ simulation: { duration: 2, goal } }));
  expect([reached.goalReached.value, reached.timeToGoal.mean, reached.collisions]).toEqual([1, expect.closeTo(0.5), 0]);
  const late = await run(shuttle({ simulation: { duration: 0.4, goal } }));
  expect([late.goalReached.value, late.timeToGoal]).toEqual([0, undefined]);
});

test("a model that runs away to infinity counts as outside to the end, and spoils no figure", async () => {
  const result = await run(shuttle({ "model.dynamics.x": "v + 5*x^2", "simulation.duration": 2 }));
  expect([result.collisions, result.peakViolation.value]).toEqual([7, 1]);
  expect(result.inputNorm.mean).toBeLessThanOrEqual(1);
});

test("a run lands when the bridge would: here, once a zone has starved it of readings", async () => {
  const dark = { sensor: "ruler", min: [0.45], max: [9], rate: 0.1 };
  const flown = (zones) =>
    run(
      shuttle({
        "safe_set.rail": { type: "box", min: [-9], max: [9] },
        "crazyflie.timeout": 0.505,
        simulation: { duration: 2, land: true, zones },
      }),
    );
  // The last reading is at 0.5 s.
  expect((await flown({ dark })).landedAt).toMatchObject({ min: expect.closeTo(1.01), max: expect.closeTo(1.01) });
  expect((await flown({})).landedAt).toBeUndefined();
});

test("batches that finish out of order give the same figures, and only a few are held at once", async () => {
  const study = shuttle({ "model.process_noise": 0.3, "simulation.duration": 0.5 }, 12 * RUNS_PER_BATCH + 1);
  let [started, underWay, most] = [0, 0, 0];
  const before = async () => {
    most = Math.max(most, ++underWay);
    await new Promise((resolve) => setTimeout(resolve, 9 - 3 * (started++ % 4)));
    underWay--;
  };
  const shuffled = await run(study, { capacity: 4, before });
  expect(shuffled).toEqual(await run(study));
  expect([most, shuffled.runs, shuffled.paths.length]).toEqual([4, 61, 20]);
});

test("standoff is measured to the wall that is pushed at, not to the nearest", () => {
  const { model, parameters } = buildRobot(
    parseParameters({
      model: { type: "drone" },
      safe_set: { room: { type: "box", min: [-1, -1, 0], max: [1, 1, 2] } },
    }),
  );
  const gauge = new StandoffGauge(model, new Geometry(parameters.safe_set).clearanceFor(model));
  const at = (x, y, side) => gauge.alongX(Float64Array.of(x, y, 1, 0, 0, 0), side);
  const measured = [at(0.8, 0.99, 1), at(0.8, 0.99, -1), at(0.8, 1.05, 1), at(1.1, 0, 1)];
  expect(measured).toEqual([0.2, 1.8, 0.2, -0.1].map((distance) => expect.closeTo(distance, 4)));
});

describe("sampling error", () => {
  test("a share of runs has SciPy's Wilson interval", () => {
    const { low, high } = shareOfRuns(3, 100);
    expect([low, high]).toEqual([expect.closeTo(0.010254524024, 10), expect.closeTo(0.084519364291, 10)]);
  });

  test("a share of steps is no surer than its runs, when each run is all or nothing", () => {
    const counts = noStepCounts();
    for (let run = 0; run < 100; run++) addRun(counts, run < 20 ? 3000 : 0, 3000);
    expect(shareOfSteps(counts).high).toBeCloseTo(0.2 + 1.96 * Math.sqrt((0.2 * 0.8) / 99), 4);
  });

  test("the studies allow what SciPy's binomial quantile does, and no more", () => {
    const allowed = [mostByChance(200, 0.05, 0.005), mostByChance(2000, 0.05, 1e-6), mostByChance(20000, 0.2, 0.005)];
    expect(allowed).toEqual([19 / 200, 149 / 2000, 4146 / 20000]);
  });
});
