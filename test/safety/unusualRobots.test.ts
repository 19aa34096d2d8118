import { BeliefFilter } from "../../src/index.ts";
import { LIMITS } from "../../src/input/limits.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { listConfigurationWarnings } from "../../src/filter/warnings/configurationWarnings.ts";
import { filterBench, RAIL } from "../support/filterBench.ts";

const PUCK = {
  states: ["x", "y", "vx", "vy"],
  inputs: ["ax", "ay"],
  dynamics: { x: "vx", y: "vy", vx: "ax", vy: "ay" },
  process_noise: 0,
  input_min: -3,
  input_max: 3,
};
const HALL = { hall: { type: "box", min: [-50, -5], max: [50, 5] } };
const POST = { post: { type: "cylinder", center: [3, 3], radius: 1 } };
const CLOSED_FORM = { look_ahead: "never" };
const asFormulas = (...formulas) => ({ ...formulas.map((formula) => ({ type: "formula", formula })) });

describe.each([
  ["shapes", HALL],
  ["formulas", asFormulas("5 - y", "5 + y")],
])("braking before %s", (_, walls) => {
  test.each([
    ["a weak input beside a strong one", { input_min: [-3, -0.5], input_max: [3, 0.5] }, [0, -4.7, 2], [0, 0.5]],
    ["a weak brake and an unlimited drive", { input_min: -0.3, input_max: Infinity }, [0, -4.7], [0, 20]],
    [
      "thrust that barely beats gravity",
      { dynamics: { ...PUCK.dynamics, vy: "ay - 9.81" }, input_min: [-4, 0], input_max: [4, 11] },
      [0, 4.7, 2],
      [0, 0],
    ],
    [
      "drag that fades with the speed",
      { dynamics: { ...PUCK.dynamics, vy: "ay - vy*hypot(vx, vy)" }, input_min: -0.1 },
      [0, -4.7],
      [0, 3],
    ],
  ])("allows for %s", (_, change, start, push) => {
    const { closest, states } = filterBench({ ...PUCK, ...change }, walls).drive(start, push, 22);
    expect(closest).toBeCloseTo(0, 2);
    expect(states).not.toContain("infeasible");
  });
});

test("a formula of the position is guarded at the guard point, as a shape is", () => {
  const quadrotor = { ...BUILT_IN_MODELS.quadrotor, process_noise: 0 };
  const { closest, end } = filterBench(quadrotor, asFormulas("2 - x")).drive([0], [0, 0, 0.1, 0], 5);
  expect(closest).toBeCloseTo(0, 2);
  expect(Math.abs(end[2])).toBeLessThan(0.5);
  const wheeled = { ...BUILT_IN_MODELS.differential_drive, process_noise: 0 };
  expect(filterBench(wheeled, asFormulas("10*(1 + x)")).drive([0], [-0.5, 0], 8).closest).toBeGreaterThan(0);
});

test.each(["1 - hypot(vx, vy)", "1 - sqrt(vx^2 + vy^2)"])("the speed limit %s holds from rest", (limit) => {
  const { end, states } = filterBench(PUCK, asFormulas(limit)).drive([0], [3, 0], 3);
  expect(end[2]).toBeCloseTo(1, 3);
  expect(states).not.toContain("fault");
});

test("the brake stops a spin too", () => {
  const dynamics = { ...PUCK.dynamics, theta: "spin", spin: "torque" };
  const base = { ...PUCK, states: Object.keys(dynamics), inputs: ["ax", "ay", "torque"], dynamics, angles: ["theta"] };
  const { believe, filter } = filterBench(base, {});
  believe([0, 0, 0.2, 0, 0, 0.5]);
  expect([...filter.step(0)]).toEqual([-0.8, 0, -2].map((value) => expect.closeTo(value, 2)));
});

test("a robot that the closed form can slow but not steer draws a warning; the built-in ones do not", () => {
  const axle = { ...BUILT_IN_MODELS.differential_drive, guard_point: undefined };
  expect(listConfigurationWarnings(filterBench(axle, POST, CLOSED_FORM))).toEqual([
    expect.stringMatching(/cannot push.*every direction/),
  ]);
  expect(Object.values(BUILT_IN_MODELS).flatMap((spec) => listConfigurationWarnings(filterBench(spec, POST)))).toEqual(
    [],
  );
});

describe("a constraint whose braking the closed form cannot plan draws one warning there", () => {
  const jerk = { ...RAIL, states: ["x", "v", "a"], inputs: ["j"], dynamics: { x: "v", v: "a", a: "j" } };
  const rail = { rail: { type: "box", min: [-4], max: [4] } };
  const disc = { disc: { type: "formula", formula: "4 - x^2 - y^2" } };

  test.each([
    [{ ...jerk, input_min: -5, input_max: 5 }, rail, /"rail" only in its derivative of order 3/],
    [{ ...PUCK, position: ["cos(x) + cos(x + y)", "sin(x) + sin(x + y)"] }, HALL, /position is not linear/],
    [{ ...PUCK, position: ["x"] }, disc, /braking alone .* "disc"/],
  ])("case %#", (spec, shapes, warning) => {
    expect(listConfigurationWarnings(filterBench(spec, shapes, CLOSED_FORM))).toEqual([expect.stringMatching(warning)]);
    expect(listConfigurationWarnings(filterBench(spec, shapes))).toEqual([]);
  });

  test("but not without limits, nor for a round room or a speed limit", () => {
    expect(listConfigurationWarnings(filterBench(jerk, rail, CLOSED_FORM))).toEqual([]);
    expect(
      listConfigurationWarnings(filterBench(PUCK, { ...disc, ...asFormulas("1 - hypot(vx, vy)") }, CLOSED_FORM)),
    ).toEqual([]);
  });
});

test("odometry alone gives no belief while a position sensor has yet to speak, nor after a reset", () => {
  const warnings = [];
  const sensors = {
    gps: { measures: ["x"], stddev: 0.1, rate: 5 },
    odometry: { measures: ["v"], stddev: 0.02, rate: 50 },
  };
  const robot = new BeliefFilter({ model: RAIL, sensors }, { onWarning: (_, message) => warnings.push(message) });
  for (const time of [10, 1]) {
    robot.reset(time);
    robot.measure(time, "odometry", [0]);
    expect(robot.belief(time)).toBeUndefined();
    expect(warnings.at(-1)).toMatch(/until sensor "gps" has given "x"/);
    robot.measure(time, "gps", [4.9]);
    expect(robot.belief(time).mean[0]).toBeCloseTo(4.9, 1);
  }
});

test("unions may have members up to the limit between them, and no more", () => {
  const row = (count) => ({
    type: "union",
    members: { ...Array.from({ length: count }, () => ({ type: "box", min: [0], max: [1] })) },
  });
  expect(filterBench(RAIL, { a: row(1), b: row(LIMITS.unionMembers - 1) }).safeSet.table.unions).toHaveLength(2);
  expect(() => filterBench(RAIL, { a: row(1), b: row(LIMITS.unionMembers) })).toThrow(/safe_set.b.members.*limit/);
});
