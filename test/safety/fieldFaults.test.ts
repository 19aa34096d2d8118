import * as fc from "fast-check";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { DRONE, filterBench, RAIL } from "../support/filterBench.ts";

const WALL = { wall: { type: "half_space", normal: [1], offset: 2 } };

describe.each(["bcbf", "published"])("under %s", (method) => {
  test("a robot too fast to stop brakes at its limit, and is reported infeasible", () => {
    const { command, filter } = filterBench({ ...RAIL, input_min: -1, input_max: 1 }, WALL, { method });
    expect(command([1.9, 3], [1], 1e-4)).toEqual([-1]);
    expect(filter.getStatus()).toMatchObject({ state: "infeasible", activeConstraints: ["wall"], correction: 2 });
  });

  test("24 far obstacles and one ahead give one output in any order, and it meets every row", async () => {
    const far = Array.from({ length: 24 }, (_, i) => [8 * Math.cos(i), 8 * Math.sin(i), i / 10]);
    const obstacles = [[1.2, 0.1, 0], ...far].map((center, i) => [`o${i}`, { type: "sphere", center, radius: 0.5 }]);
    const outputFor = (order) => {
      const { command, filter } = filterBench(DRONE, Object.fromEntries(order), { method });
      const output = command([0, 0, 0, 1, 0, 0], [3, 0, 0], 0.002);
      expect(filter.getStatus()).toMatchObject({ state: "filtering", activeConstraints: ["o0"] });
      const { gains, bounds } = filter.backup.solver;
      order.forEach((_, row) => {
        expect(output.reduce((sum, u, k) => sum + gains[3 * row + k] * u, 1e-9)).toBeGreaterThan(bounds[row]);
      });
      return output;
    };
    const first = outputFor(obstacles);
    for (const order of await fc.sample(fc.shuffledSubarray(obstacles, { minLength: 25 }), { seed: 1, numRuns: 8 })) {
      outputFor(order).forEach((value, k) => expect(value).toBeCloseTo(first[k], 10));
    }
  });

  describe.each([{}, { input_min: -2, input_max: 2 }])("with limits %j", (limits) => {
    test.each([0, 1e-10, -1e-10])("a unicycle at rest along a wall, in its margin, heading %s", (heading) => {
      const wall = { wall: { type: "half_space", normal: [0, 1], offset: 1 } };
      const { command, filter } = filterBench({ ...BUILT_IN_MODELS.unicycle, ...limits }, wall, { method });
      expect(command([0, 0.95, 0, heading], [0.1, 0], 0.01)).toEqual([0.1, 0]);
      expect(filter.state).toBe("infeasible");
    });
  });

  test("at rest 5 cm inside the margin and commanded away, the robot leaves", () => {
    const { command, drive } = filterBench(RAIL, WALL, { method, reserve: 0 });
    const start = [2 - 0.16449 + 0.05, 0];
    expect(command(start, [-1], [0.01])).toEqual([-1]);
    expect(drive(start, [-1], 1, [0.01]).end[0]).toBeLessThan(1.4);
  });

  test("at the exact centre of a sphere the output is finite, and the robot leaves", () => {
    const ball = { ball: { type: "sphere", center: [1, 2, 3], radius: 0.5 } };
    const { command, drive, safeSet } = filterBench(DRONE, ball, { method });
    expect(Math.hypot(...command([1, 2, 3, 0, 0, 0], [0, 0, 0], [0.01, 0.01, 0.01]))).toBeGreaterThan(1);
    const { end } = drive([1, 2, 3], [0, 0, 0], 3, [0.01, 0.01, 0.01]);
    expect(safeSet.computeClearance(Float64Array.from(end), 0)).toBeGreaterThan(0.1);
  });

  test("σ = 1 and δ = 0.01 make a margin of 2.3263", () => {
    const { command, filter } = filterBench(RAIL, WALL, { method, delta: 0.01, reserve: 0 });
    command([-3, 0], [0], [1]);
    expect(filter.listMargins()[0].margin).toBeCloseTo(2.32635, 4);
    expect(5 - filter.getStatus().margin).toBeCloseTo(2.32635, 5);
  });
});

test.each([
  ["half-spaces", { type: "half_space", normal: [-1], offset: -1 }, { type: "half_space", normal: [1], offset: 0 }],
  ["formulas", { type: "formula", formula: "x - 1" }, { type: "formula", formula: "-x" }],
  ["one of each", { type: "formula", formula: "x - 1" }, { type: "half_space", normal: [1], offset: 0 }],
])("x ≥ 1 together with x ≤ 0 is refused at start-up, as %s", (_, above, below) => {
  expect(() => filterBench(RAIL, { above, below })).toThrow(/the safe set is empty.*(above and below|below and above)/);
});

test.each([[[NaN, 0, 0]], [[0, Infinity, 0]], [[1, 0]]])(
  "the reference %j is dropped, and the last one holds",
  (bad) => {
    const { command, filter } = filterBench(DRONE, {});
    command([0, 0, 0, 0, 0, 0], [1, 2, 0]);
    expect(filter.setReference(0.01, bad)).toBe(false);
    expect([...filter.step(0.01)]).toEqual([1, 2, 0]);
  },
);

describe("stale inputs", () => {
  const limited = { ...RAIL, input_min: -3, input_max: 3, delay: 0.04, lag: 0.12 };

  test("when beliefs stop and references go on, the robot comes to rest by dead reckoning", () => {
    const { believe, filter } = filterBench(limited, {});
    believe([0, 1]);
    let speed = 1;
    for (let step = 0; step < 400; step++) {
      filter.setReference(step / 100, [1]);
      const [acceleration] = filter.step(step / 100);
      expect(filter.state).toBe(step <= 25 ? "passing" : "stale_belief");
      speed += acceleration / 100;
    }
    expect(speed).toBeCloseTo(0, 3);
  });

  test("when references stop and beliefs go on, the robot brakes", () => {
    const { command, believe, filter } = filterBench(limited, {});
    command([0, 1], [1]);
    believe([0.5, 1], 0, 0.51);
    expect([...filter.step(0.51)]).toEqual([-3]);
    expect(filter.state).toBe("stale_reference");
  });

  test.each([
    ["with no fresh measurement behind it", { lastMeasurement: -1 }],
    ["from the future", { time: 3600 }],
    ["with no time", { time: NaN }],
  ])("a belief %s is stale", (_, stamps) => {
    const { believe, filter } = filterBench(RAIL, {});
    filter.setBelief(Object.assign(believe([0, 1]), stamps));
    filter.setReference(0, [1]);
    expect(filter.step(0)[0]).toBeLessThan(0);
    expect(filter.state).toBe("stale_belief");
  });

  test("before any belief a wheeled robot is told to stand, and a drone is told nothing", () => {
    const wheeled = filterBench(BUILT_IN_MODELS.differential_drive, {}).filter;
    wheeled.setReference(0, [0.3, 0]);
    expect([...wheeled.step(0)]).toEqual([0, 0]);
    expect(filterBench(DRONE, {}).filter.step(0)).toBeUndefined();
  });

  test("a constraint that is not finite at the belief makes the robot brake", () => {
    const { command, filter } = filterBench(limited, { root: { type: "formula", formula: "sqrt(x) - 1" } });
    expect(command([-1, 1], [3])).toEqual([-3]);
    expect(filter.getStatus()).toMatchObject({ state: "fault", risk: 1 });
  });
});
