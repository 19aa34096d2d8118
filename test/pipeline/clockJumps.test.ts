import { BeliefFilter } from "../../src/index.ts";

const PERIOD = 0.01;
const JUMP_STEP = 100;
const STEP_COUNT = 300;
const BASE = {
  model: { type: "differential_drive", radius: 0.2 },
  sensors: { pose: { measures: ["x", "y", "theta"], stddev: 0.01, rate: 100 } },
};
const DRONE = {
  model: { type: "drone", radius: 0.1, delay: 0.03, lag: 0.05 },
  sensors: { position: { measures: ["x", "y", "z"], stddev: 0.013, rate: 100 } },
  safe_set: { room: { type: "box", min: [-5, -5, 0], max: [5, 5, 3] } },
};
const HOVER_BELIEF = (x) => ({
  mean: [x, 0, 1.5, 0, 0, 0],
  covariance: Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => (i === j ? 1e-4 : 0))),
});
const createScan = (range) => ({
  angle_min: -Math.PI,
  angle_increment: Math.PI / 90,
  range_min: 0.05,
  range_max: 8,
  ranges: Array(180).fill(range),
});

/** `feed` gives the filter one step's input, and returns the reference. `timeAt` is the caller's clock at a step. */
const SCENARIOS = {
  "dead reckoning": {
    parameters: DRONE,
    expectedStates: ["passing", "stale_belief"],
    feed(filter, step, timeAt) {
      if (step < 90) filter.measure(timeAt(step), "position", [(step * PERIOD) ** 2 / 2, 0, 1.5]);
      return [1, 0, 0];
    },
  },
  "late measurements": {
    parameters: DRONE,
    expectedStates: ["passing"],
    feed(filter, step, timeAt) {
      const outcome = filter.measure(timeAt(step), "position", [0, 0, 1.5], { stamp: timeAt(step - 2) });
      expect(outcome).toBe("fused");
      return [0, 0, 0];
    },
  },
  "a moving obstacle": {
    parameters: BASE,
    expectedStates: ["passing"],
    feed(filter, step, timeAt) {
      const cart = { type: "cylinder", center: [4, 0], radius: 0.4, velocity: [-0.5, 0] };
      if (step === 0) filter.setObstacle(timeAt(step), "cart", cart);
      filter.measure(timeAt(step), "pose", [0, 0, 0]);
      return [0, 0];
    },
  },
  "a track that is last set by the first call after the jump": {
    parameters: BASE,
    expectedStates: ["passing"],
    feed(filter, step, timeAt) {
      const person = { type: "cylinder", center: [3, 2], radius: 0.25, acceleration: 0.5, lifetime: 1.005 };
      if (step <= JUMP_STEP) filter.setObstacle(timeAt(step), "person", person);
      if (step !== JUMP_STEP) filter.measure(timeAt(step), "pose", [0, 0, 0]);
      return [0, 0];
    },
  },
  "given beliefs, and a peer that falls silent": {
    parameters: DRONE,
    expectedStates: ["passing", "stale_belief"],
    feed(filter, step, timeAt) {
      if (step < 200) filter.setBelief(timeAt(step), HOVER_BELIEF(0));
      if (step <= JUMP_STEP + 1) filter.setPeer(timeAt(step), "other", HOVER_BELIEF(2), { stamp: timeAt(step - 2) });
      return [0, 0, 0];
    },
  },
  "scans that stop": {
    parameters: { ...BASE, perception: { lidar: { type: "LaserScan", rate: 10, timeout: 0.505 } } },
    expectedStates: ["passing", "stale_belief"],
    feed(filter, step, timeAt) {
      filter.measure(timeAt(step), "pose", [0, 0, 0]);
      if (step % 10 === 1 && step > 1 && step < 200) {
        expect(filter.observe(timeAt(step), "lidar", createScan(2), { stamp: timeAt(step - 2) })).toBe("read");
      }
      return [0, 0];
    },
  },
};

function runScenario({ parameters, feed }, jumpSize) {
  // The timeouts lie between steps, so that rounding cannot move them by one.
  const safety = { rate: 100, belief_timeout: 0.205, measurement_timeout: 0.505 };
  const filter = new BeliefFilter({ ...parameters, safety });
  const timeAt = (step) => 1000 + step * PERIOD - (step >= JUMP_STEP ? jumpSize : 0);
  return Array.from({ length: STEP_COUNT }, (_, step) => {
    const command = filter.filter(timeAt(step), feed(filter, step, timeAt)) ?? [];
    const { state, margin } = filter.status();
    return { state, values: [Math.min(margin, 100), ...command] };
  });
}

describe.each(Object.entries(SCENARIOS))("with %s", (_, scenario) => {
  test.each([0.05, 0.3, 100])("a clock that goes back by %d s changes no state, margin or command", (jumpSize) => {
    const expected = runScenario(scenario, 0);
    expect(expected.map(({ state }) => state)).toEqual(expect.arrayContaining(scenario.expectedStates));
    expect(runScenario(scenario, jumpSize)).toEqual(
      expected.map(({ state, values }) => ({ state, values: values.map((value) => expect.closeTo(value, 2)) })),
    );
  });
});

test("an obstacle that is dated in the past is no clock jump", () => {
  const warnings = [];
  const filter = new BeliefFilter(BASE, { onWarning: (kind) => warnings.push(kind) });
  filter.measure(100, "pose", [0, 0, 0]);
  filter.setObstacle(90, "cart", { type: "cylinder", center: [1, 0], radius: 0.3, velocity: [0.5, 0] });
  filter.filter(100, [0, 0]);
  expect(filter.status().margin).toBeCloseTo(5.4, 0);
  expect(warnings).not.toContain("clock");
});

test("a reset to an earlier time forgets the estimate, and obstacles keep their positions and lifetimes", () => {
  const filter = new BeliefFilter(BASE);
  const getMarginAt = (time) => {
    filter.measure(time, "pose", [0, 0, 0]);
    filter.filter(time, [0, 0]);
    return filter.status().margin;
  };
  filter.setObstacle(200, "cart", { type: "cylinder", center: [3, 0], radius: 0.3, velocity: [0.5, 0], lifetime: 1 });
  const margin = getMarginAt(200);
  filter.reset(5);
  expect(filter.belief(5)).toBeUndefined();
  expect(getMarginAt(5)).toBeCloseTo(margin, 6);
  expect(getMarginAt(6.1)).toBe(Infinity);
});
