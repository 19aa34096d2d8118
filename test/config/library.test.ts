import { jest } from "@jest/globals";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { BeliefFilter, InputError } from "../../src/index.ts";
import { ROOT } from "./files.ts";

const node = (...args) => execFileSync(process.execPath, args, { cwd: ROOT, encoding: "utf8", env: {} });

const ROVER = {
  model: {
    states: ["x", "v"],
    inputs: ["a"],
    dynamics: { x: "v", v: "a" },
    process_noise: 0,
    input_min: -1,
    input_max: 1,
  },
  sensors: { both: { measures: ["x", "v"], stddev: 1, rate: 10 } },
  safe_set: { wall: { type: "half_space", normal: [1], offset: 2 } },
  safety: { delta: 0.05 },
};
const at = (x, v) => ({
  mean: [x, v],
  covariance: [
    [1e-4, 0],
    [0, 1e-4],
  ],
});

test("require and import give the same two names, and neither loads ROS", () => {
  const script = `const library = require("belief-cbf");
    import("belief-cbf").then(({ BeliefFilter, InputError }) => console.log(JSON.stringify([
      Object.keys(library).sort(),
      BeliefFilter === library.BeliefFilter && InputError === library.InputError,
      Object.keys(require.cache).filter((file) => /rclnodejs/.test(file)),
    ])));`;
  expect(JSON.parse(node("-e", script))).toEqual([["BeliefFilter", "InputError"], true, []]);
});

test("the example drives up to the wall and stays short of it", () => {
  const lines = node("--random-seed=1", "examples/library.mjs").trim().split("\n");
  const positions = lines.map((line) => Number(/x = (\S+)/.exec(line)[1]));
  expect(lines[0]).toMatch("passing");
  expect(lines.at(-1)).toMatch("filtering");
  expect(Math.max(...positions)).toBeLessThan(5);
  expect(positions.at(-1)).toBeGreaterThan(4.4);
});

test("the docs show the example as it is, and name every member", () => {
  const page = readFileSync(path.join(ROOT, "docs/library.md"), "utf8");
  expect(page).toContain(readFileSync(path.join(ROOT, "examples/library.mjs"), "utf8"));
  const members = [...Object.getOwnPropertyNames(BeliefFilter.prototype), ...Object.keys(new BeliefFilter(ROVER))];
  expect(members.filter((name) => name !== "constructor" && !page.includes(`\`${name}`))).toEqual([]);
});

test("it loads a file", () => {
  expect(new BeliefFilter(path.join(ROOT, "examples/cart.yaml")).inputNames).toEqual(["force"]);
});

test("measurements and commands give the Kalman filter's belief", () => {
  const rover = new BeliefFilter({ ...ROVER, estimator: { input_timeout: 5 } });
  expect(rover.belief(10)).toBeUndefined();
  expect(rover.measure(10, "both", [1, 0.5])).toBe("fused");
  rover.command(10, [1]);
  // Prior and noise are both of unit variance, so the update halves the reading; then a second at 1 m/s².
  // One reading does not show its noise to be white, so its unit variance is added to each state.
  const { mean, covariance } = rover.belief(11);
  expect([...mean, ...covariance.flat()]).toEqual([1.25, 1.25, 2, 0.5, 0.5, 1.5].map((x) => expect.closeTo(x, 6)));
});

test("it filters on a belief from elsewhere, and brakes when that goes stale", () => {
  const rover = new BeliefFilter(ROVER);
  expect([rover.filter(0, [1]), rover.status().state]).toEqual([undefined, "waiting"]);
  rover.setBelief(0, at(-50, 1));
  expect([rover.filter(0, [0.5]), rover.status().state]).toEqual([[0.5], "passing"]);
  expect([rover.filter(0.3, [0.5]), rover.status().state]).toEqual([[-1], "stale_belief"]);
  rover.setBelief(1, at(1.9, 3));
  expect([rover.filter(1, [1]), rover.status().state]).toEqual([[-1], "infeasible"]);
  rover.reset(2);
  expect(rover.filter(2, [1])).toBeUndefined();
});

test("the status foresees when drift will leave no safe place", () => {
  const corridor = { type: "box", min: [-1], max: [1] };
  const timeToEmpty = (measures) => {
    const rover = new BeliefFilter({
      model: { ...ROVER.model, process_noise: [0.01, 1e-6] },
      sensors: { only: { measures, stddev: 0.001, rate: 10 } },
      safe_set: { corridor },
      safety: { delta: 0.05, reserve: 0 },
    });
    const seen = [rover.status().timeToEmpty];
    for (let step = 0; step < 100; step++) {
      rover.setBelief(step / 1000, at(0, 0));
      rover.filter(step / 1000, [0]);
    }
    return [...seen, rover.status().timeToEmpty];
  };
  // The variance grows by 0.01 a second until 1.96 deviations fill the metre to each wall.
  expect(timeToEmpty(["v"])).toEqual([Infinity, expect.closeTo(1 / 1.96 ** 2 / 0.01, 0)]);
  expect(timeToEmpty(["x"])).toEqual([Infinity, Infinity]);
});

test("a reference that is not finite is dropped with a warning", () => {
  const kinds = [];
  const rover = new BeliefFilter(ROVER, { onWarning: (kind) => kinds.push(kind) });
  rover.setBelief(0, at(-50, 1));
  expect([rover.filter(0, [NaN]), rover.status().state, kinds]).toEqual([[-1], "stale_reference", ["reference"]]);
});

test("an obstacle moves from where it was at its time, until it is removed", () => {
  const rover = new BeliefFilter({ ...ROVER, safe_set: {} });
  const marginAt = (time) => {
    rover.setBelief(time, at(0, 0));
    rover.filter(time, [0]);
    return rover.status().margin;
  };
  rover.setObstacle(100, "ball", { type: "sphere", center: [10], radius: 1, velocity: [-1] });
  expect([marginAt(100), marginAt(104)]).toEqual([9, 5].map((gap) => expect.closeTo(gap - 1.645 * 0.01, 3)));
  rover.removeObstacle("ball");
  expect(marginAt(105)).toBe(Infinity);
});

test.each([[[null, 0]], [["", 0]], [0.3], [undefined], [[1, 0], { variances: [null, 1] }]].map((args) => ({ args })))(
  "a reading of $args is dropped, and not taken for 0",
  ({ args }) => {
    const onWarning = jest.fn();
    const rover = new BeliefFilter(ROVER, { onWarning });
    expect([rover.measure(0, "both", ...args), rover.belief(0)]).toEqual(["invalid", undefined]);
    expect(onWarning.mock.calls).toEqual([["invalid:both", expect.stringContaining("a list of numbers")]]);
  },
);

test("a covariance may have typed arrays for rows", () => {
  const rover = new BeliefFilter(ROVER);
  const { mean, covariance } = at(0, 0);
  rover.setBelief(0, { mean, covariance: covariance.map((row) => Float64Array.from(row)) });
  rover.filter(0, [0]);
  expect(rover.status().margin).toBeCloseTo(2 - 1.645 * 0.01, 3);
});

test.each([
  [() => new BeliefFilter({ ...ROVER, safety: { detla: 0.1 } }), 'Did you mean "delta"?'],
  [(rover) => rover.measure(0, "bath", [0, 0]), 'Did you mean "both"?'],
  [(rover) => rover.filter([1]), "The time must be"],
  [(rover) => rover.command(0, [1, 2]), "one finite number for each of a"],
  [(rover) => rover.setBelief(0, at(NaN, 0)), "The mean must hold"],
  [(rover) => rover.setBelief(0, { mean: [0, 0], covariance: [1, 0, 0, 1] }), "2 rows of 2"],
  [
    (rover) =>
      rover.setBelief(0, {
        mean: [0, 0],
        covariance: [
          [1, 2],
          [2, 1],
        ],
      }),
    "not positive semidefinite",
  ],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", center: [NaN], radius: 1 }), "ball"],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", centre: [1], radius: 1 }), 'Did you mean "center"?'],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", radius: 1 }), "center of"],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", center: [1], radius: 1, velocty: [1] }), '"velocity"?'],
  [(rover) => rover.setObstacle(0, "ball"), "expected an object"],
  [(rover) => rover.removeObstacle(7), "named by a string"],
  [(rover) => rover.measure(0, 0, [0, 0]), "named by a string"],
  [(rover) => rover.measure(0, "both", [0, 0], { variance: [1, 1] }), '"variances"?'],
  [(rover) => rover.setBelief(0), "expected an object"],
  [() => new BeliefFilter(ROVER, { onwarning() {} }), '"onWarning"?'],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", center: [1], radius: null }), "radius of"],
  [(rover) => rover.setObstacle(0, "ball", { type: "sphere", center: [1], radius: 1, velocity: 2 }), "velocity of"],
  [(rover) => rover.setBelief(0, { mean: [0, 0] }), "2 rows of 2"],
  [(rover) => rover.command(0), "one finite number for each of a"],
  [(rover) => rover.removeObstacle("wall"), "cannot change"],
])("misuse throws an InputError: case %#", (misuse, cause) => {
  expect(() => misuse(new BeliefFilter(ROVER))).toThrow(InputError);
  expect(() => misuse(new BeliefFilter(ROVER))).toThrow(cause);
});
