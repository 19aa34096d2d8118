import * as fc from "fast-check";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { tail } from "../../src/estimation/normal.ts";
import { RiskAllocator } from "../../src/filter/RiskAllocator.ts";
import { DRONE, filterBench, RAIL } from "../support/filterBench.ts";
import { DEFAULT_SAFETY } from "../../src/filter/settings.ts";

const ROOM = { room: { type: "box", min: [-1, -1, -1], max: [1, 1, 1] } };
const POSITION_ONLY = [0.01, 0.01, 0.01];
/** m. What the bench's Euler steps may add. */
const SLOP = 0.005;

test("a safe reference passes unchanged, and an unsafe one changes only towards the wall", () => {
  const { command, filter } = filterBench(DRONE, ROOM);
  expect(command([0, 0, 0, 0, 0, 0], [1, -2, 0.5], 1e-4)).toEqual([1, -2, 0.5]);
  expect(filter.getStatus()).toMatchObject({ state: "passing", activeConstraints: [], correction: 0 });
  const [ax, ...others] = command([0.98, 0, 0, 0, 0, 0], [1, -2, 0.5], 1e-4);
  expect(ax).toBeLessThan(0.1);
  expect(others).toEqual([-2, 0.5]);
  expect(filter.getStatus()).toMatchObject({ state: "filtering", activeConstraints: ["room.x_max"] });
});

test("whatever the belief and the reference, the command is finite and within the limits", async () => {
  const { command } = filterBench(DRONE, { ...ROOM, ball: { type: "sphere", center: [0, 0, 0], radius: 0.2 } });
  const numbers = (length) => fc.array(fc.oneof(fc.double(), fc.nat(2)), { minLength: length, maxLength: length });
  await fc.assert(
    fc.property(numbers(6), numbers(3), numbers(6), (mean, reference, variances) =>
      command(mean, reference, variances).every((value) => Math.abs(value) <= 3),
    ),
    { seed: 1, numRuns: 2000 },
  );
});

describe("the risk budget", () => {
  test("spends all of δ and no more", async () => {
    const distances = fc.array(fc.double({ min: -2, max: 12, noNaN: true }), { minLength: 1, maxLength: 60 });
    await fc.assert(
      fc.property(distances, fc.double({ min: 1e-6, max: 0.49, noNaN: true }), (zs, delta) => {
        const budget = new RiskAllocator();
        budget.configure({ ...DEFAULT_SAFETY, delta, reserve: 0 });
        budget.allocate(Float64Array.from(zs), zs.length);
        const others = zs.toSorted((a, b) => a - b).slice(1);
        const spent = others.reduce((sum, z) => sum + tail(Math.max(z, budget.kappa)), tail(budget.kappa));
        expect(spent).toBeLessThanOrEqual(delta * (1 + 1e-12));
        expect(spent).toBeGreaterThan(delta * 0.999);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test.each([
    ["safe_set", [3, 0, 0], 0.05],
    ["safe_set", [3, 3, 3], 0.05],
    ["constraint", [3, 3, 3], 0.15],
  ])("with δ for each %s, pushing along %j ends at a risk of %s", (delta_applies_to, push, risk) => {
    const { drive, filter } = filterBench(DRONE, ROOM, { delta_applies_to, reserve: 0 });
    drive([0, 0, 0], push, 6, POSITION_ONLY);
    expect(filter.getStatus().risk).toBeCloseTo(risk, 4);
  });

  test("far obstacles leave the margin at a near wall as it is", () => {
    const far = Array.from({ length: 500 }, (_, i) => [`o${i}`, { type: "sphere", center: [-5, i, 0], radius: 1 }]);
    const [alone, among] = [ROOM, { ...ROOM, ...Object.fromEntries(far) }].map(
      (safeSet) => filterBench(DRONE, safeSet).command([0.8, 0, 0, 0, 0, 0], [3, 0, 0], POSITION_ONLY)[0],
    );
    expect(among).toBeCloseTo(alone, 8);
  });
});

describe("braking within the limits", () => {
  const wedge = (slope) => ({
    left: { type: "half_space", normal: [slope, 1, 0], offset: 20 * slope },
    right: { type: "half_space", normal: [slope, -1, 0], offset: 20 * slope },
  });

  test.each([1, 0.3, 0.1])("a 20 m run into a corner of slope %s stays feasible, and gets there", (slope) => {
    const { closest, states, end } = filterBench(DRONE, wedge(slope)).drive([0, 0.1, 0], [3, 0, 0], 12);
    expect(closest).toBeGreaterThan(-SLOP);
    expect(states).not.toContain("infeasible");
    expect(end[0]).toBeGreaterThan(19.9);
  });

  test("the published condition overshoots the same corner", () => {
    expect(filterBench(DRONE, wedge(1), { method: "published" }).drive([0], [3, 0, 0], 8).closest).toBeLessThan(-1);
  });

  test("a formula brakes as early as a shape", () => {
    const { drive } = filterBench(DRONE, { wall: { type: "formula", formula: "20 - x" } });
    expect(drive([0], [3, 0, 0], 10).closest).toBeCloseTo(0, 2);
  });

  test("an estimated tailwind is taken off the brakes", () => {
    const windy = { ...DRONE, disturbance: { states: ["vx"], density: 0, initial_variance: 0 } };
    const { closest, states } = filterBench(windy, wedge(1)).drive([0, 0, 0, 0, 0, 0, 1.8], [3, 0, 0], 12);
    expect(closest).toBeCloseTo(0, 2);
    expect(states).not.toContain("infeasible");
  });

  test("delay and lag are made up for", () => {
    const { drive } = filterBench({ ...DRONE, delay: 0.2, lag: 0.3 }, ROOM, { gain: 10 });
    expect(drive([-0.9], [3, 0, 0], 5).closest).toBeCloseTo(0, 2);
  });
});

describe("other robots", () => {
  test("a constraint of relative degree 3 holds", () => {
    const jerk = { ...RAIL, states: ["x", "v", "a"], inputs: ["j"], dynamics: { x: "v", v: "a", a: "j" } };
    const { drive, filter } = filterBench(jerk, { wall: { type: "formula", formula: "1 - x" } });
    expect(drive([0], [5], 6).closest).toBeCloseTo(0, 2);
    expect([...filter.backup.barriers.degrees]).toEqual([3]);
  });

  test("each wall gets its own relative degree", () => {
    const mixed = { ...RAIL, states: ["x", "v", "y"], inputs: ["a", "w"], dynamics: { x: "v", v: "a", y: "w" } };
    const { drive, filter } = filterBench(mixed, { room: { type: "box", min: [-1, -1], max: [1, 1] } });
    expect(drive([0], [2, 2], 5).closest).toBeCloseTo(0, 2);
    expect([...filter.backup.barriers.degrees]).toEqual([2, 2, 1, 1]);
  });

  test("a differential drive steers round an obstacle that is dead ahead", () => {
    const post = { post: { type: "cylinder", center: [1.5, 0], radius: 0.3 } };
    const { drive } = filterBench({ ...BUILT_IN_MODELS.differential_drive, radius: 0.2 }, post);
    const { closest, end } = drive([0, 0, 0], [0.3, 0], 12, 1e-4);
    expect(closest).toBeGreaterThan(0);
    expect(Math.hypot(end[0] - 1.5, end[1])).toBeGreaterThan(1.5);
  });

  test("the quadrotor is held by its tilt as well as its thrust", () => {
    const { drive } = filterBench({ ...BUILT_IN_MODELS.quadrotor, process_noise: 0 }, ROOM);
    const { closest, end } = drive([0], [3, -0.3, 0.3, 0], 5);
    expect(closest).toBeGreaterThan(-SLOP);
    expect(Math.min(...end.slice(0, 3))).toBeGreaterThan(0.95);
  });
});

test("a drone at rest gets out of the way of a moving obstacle", () => {
  const { drive, safeSet } = filterBench(DRONE, {});
  safeSet.updateObstacles([
    ["ball", { type: "sphere", center: [10, 0.05, 0], radius: 0.5, velocity: [-3, 0, 0], time: 0 }],
  ]);
  const { closest, states } = drive([0], (state) => [3, 4, 5].map((i) => -state[i]), 6);
  expect(closest).toBeGreaterThan(-SLOP);
  expect(states).toContain("filtering");
});

describe("a union", () => {
  const members = {
    along: { type: "box", min: [0, 0, -1], max: [4, 1, 1] },
    up: { type: "box", min: [3, 0, -1], max: [4, 4, 1] },
  };
  const corridor = { corridor: { type: "union", members } };

  test.each([
    [
      [0.5, 0.5],
      [3, 1, 0],
      [4, 4],
    ],
    [
      [3.5, 3.5],
      [-1, -3, 0],
      [0, 0],
    ],
  ])("hands a drone from %j, pushed along %j, round the corner", (start, push, goal) => {
    const { closest, end } = filterBench(DRONE, corridor).drive(start, push, 12, [1e-3, 1e-3]);
    expect(closest).toBeGreaterThan(0.05);
    expect(Math.hypot(end[0] - goal[0], end[1] - goal[1])).toBeLessThan(0.1);
  });

  test("drops no wall under any sequence of pushes", async () => {
    const pushes = fc.array(fc.tuple(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -3, max: 3 })), {
      minLength: 8,
    });
    for (const sequence of await fc.sample(pushes, { seed: 1, numRuns: 12 })) {
      const { drive } = filterBench(DRONE, corridor);
      expect(drive([3.2, 0.8], (_, time) => [...sequence[Math.floor(time)], 0], 8).closest).toBeGreaterThan(-SLOP);
    }
  });

  test("whose members only touch is refused", () => {
    const touching = { ...members, up: { ...members.up, min: [3, 1, -1] } };
    expect(() => filterBench(DRONE, { corridor: { type: "union", members: touching } })).toThrow(/must overlap/);
  });
});

describe("changes while running", () => {
  const ball = { type: "sphere", center: [0.5, 0, 0], radius: 0.3 };

  test("an obstacle takes effect at the next step, until it is removed", () => {
    const { command, filter, safeSet } = filterBench(DRONE, ROOM);
    safeSet.updateObstacles([["ball", ball]]);
    command([0, 0, 0, 0.5, 0, 0], [2, 0, 0]);
    expect(filter.getStatus().activeConstraints).toEqual(["ball"]);
    safeSet.updateObstacles([["ball", undefined]]);
    expect(command([0, 0, 0, 0.5, 0, 0], [2, 0, 0])).toEqual([2, 0, 0]);
  });

  test.each([
    ["bad", { ...ball, radius: -1 }, /radius/],
    ["bad", { ...ball, center: [NaN, 0, 0] }, /center/],
    ["bad", { ...ball, velocity: [0, Infinity, 0] }, /velocity/],
    ["room", undefined, /cannot change/],
    ["room", ball, /cannot change/],
    ["", ball, /needs a name/],
  ])("an update with %j as %j is refused whole", (name, obstacle, reason) => {
    const { safeSet } = filterBench(DRONE, ROOM);
    expect(() =>
      safeSet.updateObstacles([
        ["good", ball],
        [name, obstacle],
      ]),
    ).toThrow(reason);
    expect(safeSet.getSpecAt(0)).toEqual(ROOM);
  });
});

test("a constraint that no input reaches is refused", () => {
  const drifting = { ...RAIL, states: ["x", "v", "y"], dynamics: { x: "v", v: "a", y: "1" } };
  expect(() => filterBench(drifting, { late: { type: "formula", formula: "3 - y" } })).toThrow(
    /late.*no input reaches/,
  );
  const side = { type: "half_space", normal: [0, 1], offset: 1 };
  expect(() => filterBench(drifting, { side })).toThrow(/side.*no input reaches/);
});
