import { Model } from "../../src/model/Model.ts";
import { robotMarkers } from "../../src/report/markers/robotMarkers.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { QueryRegion } from "../../src/safeSet/RowProvider.ts";
import { Geometry } from "../../src/simulation/world/Geometry.ts";
import { filterBench, RAIL } from "../support/filterBench.ts";

const PUCK = {
  states: ["x", "y", "vx", "vy"],
  inputs: ["ax", "ay"],
  dynamics: { x: "vx", y: "vy", vx: "ax", vy: "ay" },
  input_min: -2,
  input_max: 2,
  process_noise: 0,
};
const createFormulaSet = (formula) => ({ c: { type: "formula", formula } });
const listNames = (table) => table.constraints.map(({ name }) => name);

describe("a non-smooth formula", () => {
  test.each([
    ["min(1 - x, 1 + y, 2 - vx)", 3, 0],
    ["1 - 2*max(x, y)/3", 2, 0],
    ["1 - abs(x) - abs(y)", 4, 0],
    ["exp(x)*min(1 - y, 1 + y)", 2, 0],
    ["min(1 - x, 5)", 1, 0],
    ["abs(x) - 1", 0, 1],
    ["min(max(x, min(y, 1 - y)), 2 - x)", 1, 1],
    ["1 - abs(abs(x) - 1.5)", 2, 1],
    ["hypot(max(abs(x) - 1, 0), max(abs(y) - 1, 0)) - 0.2", 0, 1],
    ["1 - x - max(vx, 0)^2", 1, 0],
    ["1 - x - min(vx, 0)^2 - vy*abs(vy)", 1, 0],
    ["sqrt(max(1 - x, 0)) - vx", 1, 0],
  ])("%s is %d constraints and %d unions, of the same set", (formula, required, unions) => {
    const model = new Model(PUCK);
    const safeSet = new SafeSet(model, createFormulaSet(formula));
    expect([safeSet.table.requiredCount, safeSet.table.unions.length]).toEqual([required, unions]);
    const truth = new Geometry(createFormulaSet(formula)).clearanceFor(model);
    for (let i = 1; i <= 100; i++) {
      const state = Float64Array.of(1, 2, 3, 4).map((k) => 3 * Math.sin(i * Math.sqrt(k + 1)));
      expect(safeSet.computeClearance(state, 0)).toBeCloseTo(truth(state), 10);
    }
  });

  test.each([
    ["1 - x*abs(y)", /hide one side/],
    ["1 - max(x, y)^2", /hide one side/],
    ["1 - sqrt(abs(x))", /hide one side/],
    ["min(x, -1)", /empty/],
    ["-1 - abs(x)", /empty/],
    ["max(x, 1)", /never below 0/],
    ["99" + [1, 2, 3, 4, 5, 6, 7].map((k) => ` - abs(x - ${k})`).join(""), /limit of 64/],
  ])("%s is rejected", (formula, reason) => {
    expect(() => new SafeSet(new Model(PUCK), createFormulaSet(formula))).toThrow(
      RegExp(`safe_set\\.c.*${reason.source}`),
    );
  });

  test("the far side of abs is braked for in time", () => {
    const { closest, end } = filterBench(PUCK, createFormulaSet("1 - abs(x)")).drive([-0.9, 0, 1.5], [2, 0], 3);
    expect(closest).toBeGreaterThan(-1e-3);
    expect(end[0]).toBeGreaterThan(0.9);
  });

  test("a disjunction is enforced, and lets the robot round its corner", () => {
    const referencePolicy = ([, y]) => [y > 0.5 ? -2 : -1, 0.5];
    const { closest, end } = filterBench(PUCK, createFormulaSet("max(x, y)")).drive([1, -2], referencePolicy, 5);
    expect(closest).toBeGreaterThan(-1e-3);
    expect(end[0]).toBeLessThan(-1);
  });
});

describe("body points", () => {
  const TRUCK = { ...PUCK, radius: 0.1, points: { tail: ["x - 3", "y"] } };
  const wall = { type: "half_space", normal: [-1, 0], offset: 5 };
  const createPost = (x, y) => ({ type: "cylinder", center: [x, y], radius: 0.2 });
  const box = (min, max) => ({ type: "box", min, max });

  test("stop at a wall, and count in the risk, the truth and the markers", () => {
    const { model, safeSet, drive, believe } = filterBench(TRUCK, { wall });
    expect(listNames(safeSet.table)).toEqual(["wall", "wall.tail"]);
    expect(drive([0, 0], [-2, 0], 5).end[0]).toBeCloseTo(-1.9, 1);
    const belief = believe([-1.9, 0, 0, 0], 0.01);
    expect(safeSet.assessRisk(belief, 0.05).risk).toBeCloseTo(0.5, 5);
    expect(new Geometry({ wall }).clearanceFor(model)(Float64Array.of(-3, 0, 0, 0))).toBeCloseTo(-1.1, 10);
    expect(robotMarkers(model, belief).map(({ pose }) => pose.position.x)).toEqual([-1.9, -1.9, -4.9, -4.9]);
  });

  test("keep an obstacle that is far from the position, until it is removed", () => {
    const { safeSet, drive } = filterBench(TRUCK, {});
    safeSet.updateObstacles([["post", createPost(-3, 2)]]);
    expect(
      listNames(safeSet.createLocalConstraints().query(Object.assign(new QueryRegion(), { radius: 0.5 }))),
    ).toEqual(["post.tail"]);
    expect(drive([0, 0], [0, 1], 3).closest).toBeGreaterThan(-1e-3);
    safeSet.updateObstacles([["post", undefined]]);
    expect(safeSet.size).toBe(0);
  });

  test("may each be in another member of a union", () => {
    const hall = { type: "union", members: { west: box([-4, -1], [-1, 1]), east: box([-2, -5], [0.5, 5]) } };
    const { closest, end } = filterBench(TRUCK, { hall }).drive([0, 0], [0, 2], 4);
    expect(closest).toBeGreaterThan(-1e-3);
    expect(end[1]).toBeCloseTo(0.9, 1);
  });

  test("make a room that is too short empty", () => {
    expect(() => filterBench(TRUCK, { room: box([0, 0], [2, 2]) })).toThrow(/safe_set\.room.*empty.*tail/);
  });

  test("that no input moves count in the risk, but are not enforced", () => {
    const anchored = { ...PUCK, points: { base: ["0", "0"], slider: ["x", "0"] } };
    const hall = { type: "union", members: { low: box([-4, 0], [4, 2]), high: box([-1, 1], [1, 5]) } };
    const { safeSet, believe, drive } = filterBench(anchored, { room: box([-5, 0], [5, 5]), hall });
    expect(listNames(safeSet.table).filter((name) => /^room.*(base|slider)/.test(name))).toEqual([
      "room.x_min.slider",
      "room.x_max.slider",
    ]);
    const { end, states } = drive([0, 1], [0, 1], 2, 1e-4);
    expect(end[1]).toBeGreaterThan(2.5);
    expect([...states].join()).not.toMatch(/infeasible|brak/);
    safeSet.updateObstacles([["post", createPost(0, 0)]]);
    expect(safeSet.assessRisk(believe([3, 1, 0, 0]), 0.05).risk).toBe(1);
    expect(() => filterBench(anchored, { room: box([1, -1], [5, 5]) })).toThrow(/empty.*room\.x_min\.base/);
  });
});

test("a relative degree above 4 is accepted by the safe set, and rejected by the closed form", () => {
  const dynamics = { x: "v", v: "p", p: "q", q: "r", r: "a" };
  const fifthOrder = { ...RAIL, states: Object.keys(dynamics), dynamics };
  expect(new SafeSet(new Model(fifthOrder), createFormulaSet("1 - x")).table.at(0).form.degree).toBe(Infinity);
  expect(() => filterBench(fifthOrder, createFormulaSet("1 - x"), { look_ahead: "never" })).toThrow(
    /safe_set\.c\.formula.*first 4 derivatives/,
  );
  const { safeSet } = filterBench(fifthOrder, createFormulaSet("1 - r"), { look_ahead: "never" });
  expect(() => safeSet.updateObstacles([["ball", { type: "sphere", center: [3], radius: 1 }]])).toThrow(
    /"ball".*first 4/,
  );
});
