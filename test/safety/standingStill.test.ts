import { jest } from "@jest/globals";
import { BeliefFilter } from "../../src/index.ts";
import { parseRobot } from "../../src/config/parseParameters.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { filterBench, RAIL } from "../support/filterBench.ts";
import { gaussian } from "../support/noise.ts";

const own = (states, inputs, rates, more = {}) => ({
  states,
  inputs,
  dynamics: Object.fromEntries(states.map((state, i) => [state, rates[i]])),
  process_noise: 0.001,
  input_min: -1,
  input_max: 1,
  ...more,
});
const POSE = ["x", "y", "theta"];
const BASE = BUILT_IN_MODELS.differential_drive;
const CART = own([...POSE, "v", "w"], ["a", "alpha"], ["v*cos(theta)", "v*sin(theta)", "w", "a", "alpha"]);
const { drone, quadrotor, ...STANDING } = BUILT_IN_MODELS;
const ROBOTS = Object.entries({
  ...STANDING,
  cart: CART,
  ramping: { ...BASE, input_rate: [1, 3] },
  wheels: own(POSE, ["l", "r"], ["(l + r)/2*cos(theta)", "(l + r)/2*sin(theta)", "(r - l)/0.4"]),
  mecanum: own(POSE, ["u", "v", "w"], ["u*cos(theta) - v*sin(theta)", "u*sin(theta) + v*cos(theta)", "w"]),
  puck: own(["x", "y", "vx", "vy"], ["ax", "ay"], ["vx", "vy", "ax", "ay"]),
});
const ROOM = { room: { type: "box", min: [-3, -3], max: [5, 3] } };
const PILLAR = { pillar: { type: "cylinder", center: [2, 0], radius: 1 } };
const setsFor = (spec) => {
  const room = spec.states.includes("z") ? { room: { type: "box", min: [-3, -3, 1], max: [5, 3, 4] } } : ROOM;
  const [x, y] = spec.states;
  return [room, { ...room, ...PILLAR }, { disc: { type: "formula", formula: `9 - ${x}^2 - ${y}^2` } }];
};
const isVelocity = (name) => /^(v[xyz]?|w)$/.test(name);

/** Calls back at rest in 25 poses, in and out of each of three safe sets, with an obstacle passing. */
function everywhere(spec, visit) {
  const noise = gaussian(3);
  for (const set of setsFor(spec)) {
    const bench = filterBench(spec, set);
    for (let trial = 0; trial < 25; trial++) {
      const pose = spec.states.map((name) => (isVelocity(name) ? 0 : 3 * noise()));
      const center = [pose[0] + noise(), pose[1] + noise()];
      bench.safeSet.updateObstacles([
        ["passer", { type: "cylinder", center, radius: 0.3, velocity: [noise(), noise()], time: 0 }],
      ]);
      bench.filter.reset();
      visit(bench, pose, noise);
    }
  }
}

test("a robot that is driven by force is brought back from outside only while it is commanded", () => {
  const { filter, believe } = filterBench(Object.fromEntries(ROBOTS).puck, ROOM);
  believe([6, 0, 0, 0], 1e-4, 0);
  expect(Math.hypot(...filter.step(0))).toBe(0);
  filter.setReference(0.01, [0.5, 0]);
  filter.step(0.01);
  expect(filter.step(0.02)[0]).toBeLessThan(0);
});

test.each(ROBOTS.filter(([name]) => name !== "puck"))(
  "no reference, or a zero one, never moves the %s from rest",
  (_, spec) => {
    let stranded = 0;
    everywhere(spec, ({ filter, believe }, pose, noise) => {
      for (let step = 0; step < 6; step++) {
        const time = 0.02 * step;
        believe(
          pose.map((value) => value + 0.03 * noise()),
          0.03 ** 2,
          time,
        );
        if (step === 2)
          filter.setReference(
            time,
            spec.inputs.map(() => 0),
          );
        if (step === 4) filter.setVelocity(time, spec.states.includes("z") ? [0, 0, 0] : [0, 0]);
        expect(Math.hypot(...filter.step(time))).toBe(0);
      }
      if (filter.getStatus().margin < -0.2) {
        expect(filter.state).toBe("infeasible");
        stranded++;
      }
      // The belief is stale by now.
      expect(Math.hypot(...filter.step(1))).toBe(0);
    });
    expect(stranded).toBeGreaterThan(10);
  },
);

test.each(ROBOTS.filter(([, { states }]) => states.length === 3))("the %s is never sped up", (_, spec) => {
  everywhere(spec, ({ model, command, safeSet }, pose, noise) => {
    const velocityOf = (input) => {
      const rates = new Float64Array(3);
      model.computeRates(Float64Array.from(pose), Float64Array.from(input), rates);
      return rates.slice(0, 2);
    };
    const reference = spec.inputs.map(() => 0.3 * noise());
    const [asked, sent] = [reference, command(pose, reference, 1e-3)].map(velocityOf);
    expect(Math.hypot(...sent)).toBeLessThanOrEqual(Math.hypot(...asked) + 1e-8);
    // It is backed out of a margin, and from nowhere else.
    const isReversed = sent[0] * asked[0] + sent[1] * asked[1] < -1e-8;
    if (isReversed) expect(safeSet.computeClearance(Float64Array.from(pose), 0)).toBeGreaterThan(-0.06);
  });
});

test.each([5.1, 12])("at x = %d a base turns on the spot and drives back as asked, but no further out", (x) => {
  const { command } = filterBench(BASE, ROOM);
  for (const heading of [0, 1, 2, -1]) expect(command([x, 0, heading], [0, -0.7], 1e-3)).toEqual([0, -0.7]);
  expect(command([x, 0, 2.5], [0.02, 0.1], 1e-3)).toEqual([expect.closeTo(0.02), expect.closeTo(0.1)]);
  expect(command([x, 0, 0], [-0.1, 0], 1e-3)).toEqual([expect.closeTo(-0.1), 0]);
  expect(command([x, 0, 0.5], [0.3, 0], 1e-3)[0]).toBe(0);
});

test("a base that is driven at a wall is backed out of the margin, no faster than it was asked to drive", () => {
  const [speed] = filterBench(BASE, ROOM).command([4.95, 0, 0], [0.05, 0], 1e-3);
  expect(speed).toBeCloseTo(-0.05);
});

test("turning to a wall and driving at it, over and over, does not get a base through", () => {
  const pilot = ([, , theta], time) => (time % 1 < 0.5 ? [0, -4 * theta] : [0.5, 0]);
  expect(filterBench(BASE, ROOM).drive([4.5, 0, 0], pilot, 12).closest).toBeGreaterThan(0);
});

test("a limit on the heading holds for a turn on the spot", () => {
  const { drive } = filterBench(BASE, { cable: { type: "formula", formula: "1 - theta" } });
  const [, , heading] = drive([0, 0, 0], [0, 1], 3).end;
  expect(heading).toBeGreaterThan(0.9);
  expect(heading).toBeLessThan(1);
});

test("a cart that rolls outside its safe set is stopped, and not driven back", () => {
  const { end } = filterBench(CART, ROOM).drive([7, 0, 0, 0.5, 0], [0, 0], 4);
  expect(end[0]).toBeGreaterThan(7);
  expect(Math.abs(end[3])).toBeLessThan(0.01);
});

test.each([
  ["a drone", drone, {}],
  ["a quadrotor", quadrotor, {}],
  ["a boat in a current", { ...CART, disturbance: { states: ["x"], density: 0.1, initial_variance: 0.1 } }, {}],
  ["an aeroplane", CART, { stall: { type: "formula", formula: "v - 12" } }],
  ["a segway", own(["x", "v", "lean", "w"], ["f"], ["v", "f - lean", "w", "20*sin(lean) - f"]), {}],
  ["a car that follows another", own(["gap", "v", "lead"], ["a"], ["lead - v", "a", "0"]), {}],
  ["a cart on a slope", { ...RAIL, dynamics: { x: "v", v: "a - 1" } }, {}],
])("%s cannot stand still", (_, spec, set) => {
  expect(filterBench(spec, set).safeSet.analysis.canStandStill).toBe(false);
});

test("a base keeps its curvature at its limits", () => {
  expect(filterBench(BASE, ROOM).command([0, 0, 0], [1, 1])).toEqual([0.5, 0.5]);
  expect(filterBench({ ...BASE, input_min: [0, -2] }, ROOM).command([0, 0, 0], [-0.1, 1])).toEqual([0, 1]);
});

test("a base outside its safe set says why it stands", () => {
  const pipeline = new Pipeline(parseRobot({ model: { type: "differential_drive" }, safe_set: ROOM }));
  pipeline.setBelief(filterBench(BASE, ROOM).believe([12, 0, 0], 1e-3));
  expect(pipeline.step(0).getCause()).toMatch(/outside its safe set.* room\..*not moved unasked/);
});

test("a covariance of zeros, a δ left out and a drone that would fall silent are each told of", () => {
  const model = { type: "differential_drive" } as const;
  const onWarning = jest.fn();
  const filter = new BeliefFilter({ model, safe_set: ROOM }, { onWarning });
  const believe = (variance) =>
    filter.setBelief(0, { mean: [0, 0, 0], covariance: POSE.map((a) => POSE.map((b) => (a === b ? variance : 0))) });
  believe(0.01);
  expect(onWarning).not.toHaveBeenCalled();
  believe(0);
  expect(onWarning).toHaveBeenCalledWith("zero covariance", expect.stringContaining("x, y is zero"));

  expect(parseRobot({ model }).parameters.safety).toMatchObject({ delta: 0.01, delta_over: 60 });
  expect(parseRobot({ model, safety: { delta: 0.05 } }).parameters.safety.delta_over).toBe(0);
  expect(() => parseRobot({ model: { type: "drone" }, command: { idle_timeout: 2 } })).toThrow("cannot stand still");
});
