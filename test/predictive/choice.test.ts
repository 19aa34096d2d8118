import { describeStrategy, listBackupWarnings } from "../../src/filter/warnings/backupWarnings.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { bcbf } from "../simulation/simulationSupport.ts";
import { filterBench, RAIL } from "../support/filterBench.ts";
import { fileOf, robot } from "./robots.ts";

const WALL = { wall: { type: "formula", formula: "5 - x" } };

test.each([
  ["acc", /^look-ahead/],
  ["arm", /^look-ahead.*not linear.*at rest/],
  ["bearing", /^closed form, which is sound/],
  ["bicycle", /^look-ahead.*at rest/],
  ["boat", /^look-ahead/],
  ["diffdrive", /^look-ahead.*every direction.*at rest/],
  ["fixedwing", /^look-ahead.*in a circle/],
  ["jerk", /^look-ahead.*order 3.*at rest/],
  ["mecanum", /^closed form, which is sound/],
  ["planar_quad_rotors", /^look-ahead.*at rest/],
  ["segway_rail", /^look-ahead.*at rest/],
  ["two_drones", /^look-ahead.*braking alone/],
  ["uwb", /^closed form, which is sound/],
])("%s gets its strategy, and no warning", (name, description) => {
  const bench = robot(name);
  expect(describeStrategy(bench)).toMatch(description);
  expect(listBackupWarnings(bench)).toEqual([]);
});

test.each(["drone", "differential_drive", "omnidirectional", "velocity_drone", "quadrotor"])(
  "the built-in %s keeps the closed form",
  (type) => {
    const { length } = BUILT_IN_MODELS[type].states.filter((name) => /^[xyz]$/.test(name));
    const room = { type: "box", min: Array(length).fill(-3), max: Array(length).fill(3) };
    expect(describeStrategy(filterBench(BUILT_IN_MODELS[type], { room }))).toMatch(/^closed form, which is sound/);
  },
);

test("check says which strategy was picked, and why", () => {
  const { status, stdout } = bcbf(["check", fileOf("jerk")]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/look-ahead, as the inputs reach "room" only in its derivative of order 3/);
});

describe("a warning, and its remedy", () => {
  test("the closed form is forced on a robot for which it is not sound", () => {
    const forced = robot("jerk", { safety: { look_ahead: "never" } });
    expect(describeStrategy(forced)).toMatch(/^closed form, although/);
    expect(listBackupWarnings(forced)).toEqual([expect.stringMatching(/^safety.look_ahead: .* Set it to auto/)]);
    expect(listBackupWarnings(robot("jerk", { safety: { look_ahead: "auto" } }))).toEqual([]);
  });

  test("a robot has no terminal set", () => {
    const falling = (input_min) =>
      filterBench({ ...RAIL, dynamics: { x: "v", v: "a + 3" }, input_min, input_max: 1 }, WALL);
    expect(listBackupWarnings(falling(-1))).toEqual([
      expect.stringMatching(/no plan is safe for good. Widen the input/),
    ]);
    expect(listBackupWarnings(falling(-6))).toEqual([]);
  });

  test("the initial state has no feasible plan", () => {
    // From 4 m/s it takes 8 m to stop, and from 2 m/s it takes 2 m.
    const warnings = (speed, limit) =>
      listBackupWarnings(
        filterBench({ ...RAIL, initial_state: [0, speed], input_min: -limit, input_max: limit }, WALL),
      );
    expect(warnings(4, 1)).toEqual([expect.stringMatching(/^model.initial_state: .* keeps to wall/)]);
    expect([warnings(2, 1), warnings(4, 3)]).toEqual([[], []]);
  });
});
