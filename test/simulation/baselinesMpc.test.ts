import { InputError } from "../../src/input/InputError.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { createCcnmpc } from "../../src/simulation/baselines/createCcnmpc.ts";
import { askCasadi, beliefOf, OBSTACLE, unicycle } from "./baselinesSupport.ts";

const GOAL = { position: [8, 0], radius: 0.5, waypoints: {} };
const LQR = { state_weights: [10, 5, 5, 5], input_weights: [5, 10] };
const SETTLED = [0.006, 0.006, 1e-4, 1e-4];

function mpc({ model = unicycle(), spec = OBSTACLE, ...simulation } = {}) {
  const parameters = { safety: { delta: 0.01 }, simulation: { goal: GOAL, lqr: LQR, ...simulation } };
  return createCcnmpc({ model, safeSet: new SafeSet(model, spec), parameters });
}

describe("the plan is IPOPT's", () => {
  const cases = [
    { name: "from rest", mean: [0, 1.5, 0, 0], variances: [0.09, 0.04, 0.01, 0.01] },
    { name: "round the obstacle", mean: [2, 1.1, 3, -0.2], variances: SETTLED },
    { name: "when σ depends much on the plan", mean: [2, 1.1, 3, -0.1], variances: [0.006, 0.006, 0.01, 0.03] },
    { name: "at the input limits", mean: [2, 1.1, 2.5, -0.1], variances: SETTLED, limit: 0.8 },
    { name: "when it must be relaxed", mean: [3.2, 0.7, 3, 0], variances: SETTLED, limit: 0.5, relaxed: true },
  ];
  let answers;
  beforeAll(() => (answers = askCasadi("plan", cases)), 120_000);

  test.each(cases.map((value, index) => ({ ...value, index })))("$name", (problem) => {
    const theirs = answers[problem.index];
    expect(theirs).toMatchObject({ solved: true, binding: true });
    const controller = mpc({ model: unicycle(problem.limit) });
    const first = controller.control(0, beliefOf(problem.mean, problem.variances));
    const plan = Array.from({ length: 40 }, (_, step) => [...controller.optimizer.input(step)]).flat();
    expect(Math.max(...plan.map((input, i) => Math.abs(input - theirs.inputs[i])))).toBeLessThan(0.01);
    expect([...first]).toEqual(theirs.inputs.slice(0, 2).map((input) => expect.closeTo(input, 2)));
    expect(Math.max(...first.map(Math.abs))).toBeLessThanOrEqual(problem.limit ?? Infinity);
    expect(controller.optimizer.shortfall()).toBeCloseTo(theirs.shortfall, 3);
    expect(controller.infeasible).toBe(problem.relaxed ?? false);
  });
});

describe("a drone", () => {
  const model = new Model(BUILT_IN_MODELS.drone);
  const lqr = { state_weights: [4, 4, 4, 5, 5, 5], input_weights: [1, 1, 1] };
  const at = (x) => beliefOf([x, 0, 0, 0, 0, 0], Array(6).fill(1e-4));

  test("with nothing in its way does as the LQR does", () => {
    const input = mpc({ model, lqr, spec: {}, goal: { ...GOAL, position: [1, -0.5, 0] } }).control(0, at(0));
    // The LQR's gain on position is √(q/r) = 2. Holding the input for 1/30 s lowers it by 5 %.
    expect([...input]).toEqual([expect.closeTo(1.9, 1), expect.closeTo(-0.95, 1), expect.closeTo(0, 9)]);
  });

  test("heads for a waypoint until it is there", () => {
    const goal = { position: [5, 0, 0], radius: 0.5, waypoints: { first: [-1, 0, 0] } };
    const controller = mpc({ model, lqr, spec: {}, goal });
    expect(controller.control(0, at(0))[0]).toBeLessThan(-1);
    expect(controller.control(1, at(-0.6))[0]).toBeGreaterThan(1);
  });
});

test("plans 30 times a second and holds its input in between", () => {
  const controller = mpc();
  let [plans, last] = [0, []];
  for (let step = 0; step < 100; step++) {
    const input = [...controller.control(step * 0.01, beliefOf([step * 0.01, 1.5, 1, 0], SETTLED))];
    if (controller.held) expect(input).toEqual(last);
    else plans++;
    last = input;
  }
  expect(plans).toBe(30);
});

test("after a reset, nothing of the last run is left", () => {
  const belief = beliefOf([2, 1.1, 3, -0.2], SETTLED);
  const controller = mpc();
  const fresh = [...controller.control(0, belief)];
  controller.control(0.04, beliefOf([3.5, -1, 2, 0], SETTLED));
  controller.reset();
  expect([...controller.control(0, belief)]).toEqual(fresh);
});

test("at the very centre of the obstacle, the input is finite and the plan is reported as relaxed", () => {
  const controller = mpc();
  expect(controller.control(0, beliefOf([5, 0, 0, 0], [0, 0, 0, 0])).every(Number.isFinite)).toBe(true);
  expect(controller.infeasible).toBe(true);
});

test.each([
  ["no goal", { goal: undefined }, "plans a way to a goal"],
  ["no LQR", { lqr: undefined }, "minimises the LQR's cost"],
  [
    "a union",
    { spec: { hall: { type: "union", members: { room: { type: "box", min: [0, 0], max: [9, 9] } } } } },
    "members of a union",
  ],
  ["a robot driven by velocity", { model: new Model(BUILT_IN_MODELS.differential_drive) }, "set its acceleration"],
])("refuses a scenario with %s", (_, scenario, reason) => {
  expect(() => mpc(scenario)).toThrow(InputError);
  expect(() => mpc(scenario)).toThrow(reason);
});
