import { BeliefFilter } from "../../src/index.ts";

const diagonal = (values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
const spread = (position, velocity, axes = 2) =>
  diagonal([...Array(axes).fill(position ** 2), ...Array(axes).fill(velocity ** 2)]);
const STEP = 0.02;
const LIMITS = { input_min: [-1, -1.5], input_max: [1, 1.5] };
const DISC = { type: "differential_drive", radius: 0.3, input_rate: Infinity, ...LIMITS };
const BOX = { ...DISC, radius: 0, footprint: [0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2] };
const DRONE = { type: "drone", radius: 0.1, input_min: -4, input_max: 4, process_noise: 0 };
const PUCK = {
  states: ["x", "y", "vx", "vy"],
  inputs: ["ax", "ay"],
  dynamics: { x: "vx", y: "vy", vx: "ax", vy: "ay" },
  position: ["x", "y"],
  radius: 0.3,
  process_noise: 0,
  input_min: -2,
  input_max: 2,
};
const person = (center, velocity = [0, 0]) => ({
  type: "cylinder",
  center,
  velocity,
  radius: 0.25,
  covariance: spread(0.05, 0.1),
  acceleration: 0.5,
});

const wheels = ([, , theta], [v, omega]) => [v * Math.cos(theta), v * Math.sin(theta), omega];
const thrust = (state, input) => [...state.slice(input.length), ...input];
const toGoal = ([x, y, theta]) => [1, Math.max(-1.5, Math.min(1.5, 3 * (Math.atan2(-y, 7 - x) - theta)))];

/** Runs a filter on an exact belief, and returns every step. `before` is called first in each. */
function drive(parameters, { start, rates, seconds, ask, before }) {
  const filter = new BeliefFilter({ safety: { delta: 0.01 }, ...parameters });
  const steps = [];
  for (let i = 0, state = start; i * STEP < seconds; i++) {
    const time = i * STEP;
    filter.setBelief(time, { mean: state, covariance: diagonal(state.map(() => 1e-4)) });
    before(filter, time, i);
    const command = filter.filter(time, ask(state));
    steps.push({ time, state, command, status: filter.status() });
    const slope = rates(state, command);
    state = state.map((value, k) => value + STEP * slope[k]);
  }
  return steps;
}

function statusAt(filter, time) {
  filter.setBelief(time, { mean: [0, 0, 1, 0, 0, 0], covariance: diagonal(Array(6).fill(0.03 ** 2)) });
  filter.filter(time, [0, 0, 0]);
  return filter.status();
}

test("the margin counts both covariances and what a silent track may have done, until its lifetime ends", () => {
  const filter = new BeliefFilter({ model: DRONE, safety: { delta: 0.01 } });
  const covariance = spread(0.04, 0.1, 3);
  covariance[0][3] = covariance[3][0] = 0.002;
  const ball = { type: "sphere", center: [9, 0, 1], velocity: [-1, 0, 0], radius: 0.4 };
  filter.setObstacle(10, "ball", { ...ball, covariance, acceleration: 0.5, lifetime: 3 });
  for (const age of [0, 1, 2.9]) {
    const deviation = Math.sqrt(0.03 ** 2 + 0.04 ** 2 + 2 * 0.002 * age + (0.1 * age) ** 2);
    expect(statusAt(filter, 10 + age).margin).toBeCloseTo(9 - age - 0.5 - 0.25 * age ** 2 - 2.3263 * deviation, 3);
  }
  expect(statusAt(filter, 13.1).margin).toBe(Infinity);
});

test("tracks and exact obstacles replace each other by name, and the others stay", () => {
  const filter = new BeliefFilter({ model: DRONE, safety: { delta: 0.499 } });
  const post = (x, more) => ({ type: "cylinder", center: [x, 0], radius: 0.9, ...more });
  for (const x of [2, 3, 4]) filter.setObstacle(0, `p${x}`, post(x, { acceleration: 0 }));
  filter.removeObstacle("p2");
  expect(statusAt(filter, 0).margin).toBeCloseTo(2);
  filter.setObstacle(0, "p3", post(7));
  expect(statusAt(filter, 0).margin).toBeCloseTo(3);
  filter.removeObstacle("p4");
  expect(statusAt(filter, 0).margin).toBeCloseTo(6);
  filter.setObstacle(0, "p3", post(9, { lifetime: 1 }));
  expect(statusAt(filter, 0).margin).toBeCloseTo(8);
});

test.each([
  [{ covariance: diagonal([1, 1]) }, "4 rows of 4"],
  [{ covariance: [1, 0, 0, 1] }, "list of rows"],
  [{ covariance: diagonal([1, 1, -1, 1]) }, "negative variance"],
  [{ covariance: diagonal([1, 1, NaN, 1]) }, "not finite"],
  [{ covariance: spread(1, 1).with(0, [1, 0, 2, 0]).with(2, [2, 0, 1, 0]) }, "positive semidefinite"],
  [{ acceleration: -1 }, "acceleration"],
  [{ acceleration: null }, "acceleration"],
  [{ lifetime: 0 }, "lifetime"],
  [{ lifetime: NaN }, "lifetime"],
])("%j is refused", (bad, cause) => {
  const filter = new BeliefFilter({ model: DISC });
  expect(() => filter.setObstacle(0, "ann", { ...person([1, 0]), ...bad })).toThrow(cause);
});

describe.each([
  ["the barrier", "auto"],
  ["the look-ahead", "always"],
])("a drone under %s", (_, look_ahead) => {
  const flight = { start: [0, 0, 1, 0, 0, 0], rates: thrust, ask: () => [0, 0, 0] };
  const safety = { delta: 0.01, look_ahead };
  const ball = (x, vx) => ({ ...person([x, 0.05, 1], [vx, 0, 0]), type: "sphere", covariance: spread(0.03, 0.05, 3) });

  test("keeps clear of a ball that accelerates at it as hard as it said, though its track stops", () => {
    const xAt = (time) => 2 - time ** 2 / 4;
    const before = (filter, time, i) =>
      i % 5 === 0 && time < 1 && filter.setObstacle(time, "b", ball(xAt(time), -time / 2));
    const steps = drive({ model: DRONE, safety }, { ...flight, seconds: 4, before });
    const gaps = steps.map(({ time, state: [x, y, z] }) => Math.hypot(x - xAt(time), y - 0.05, z - 1) - 0.35);
    expect(Math.min(...gaps)).toBeGreaterThan(0.1);
  });

  test("is not pushed out of its room by a silent track that has grown to fill it", () => {
    const safe_set = { room: { type: "box", min: [-1.5, -1.5, 0], max: [1.5, 1.5, 2] } };
    const before = (filter, time, i) => i === 0 && filter.setObstacle(time, "b", ball(1, 0));
    const steps = drive({ model: DRONE, safety, safe_set }, { ...flight, seconds: 6, before });
    const outermost = steps.map(({ state: [x, y, z] }) => Math.max(Math.abs(x), Math.abs(y), Math.abs(z - 1) + 0.5));
    expect(Math.max(...outermost)).toBeLessThan(1.4);
    expect(steps.at(-1).status.state).toBe("infeasible");
  });
});

const SCANNING = {
  perception: { scan: { type: "LaserScan", mount: [0, 0, 0] } },
  safety: { delta: 0.01, unseen: "free" },
};
const CLEAR = {
  angle_min: -3.1,
  angle_max: 3.1,
  angle_increment: 0.1,
  range_min: 0.05,
  range_max: 10,
  ranges: Array(63).fill(Infinity),
};

describe.each([
  ["a disc", { model: DISC }],
  ["a footprint", { model: BOX }],
  ["a base that scans", { model: BOX, ...SCANNING }],
  ["a base that looks ahead", { model: DISC, safety: { delta: 0.01, look_ahead: "always" } }],
])("%s", (_, parameters) => {
  const among = (people, more) =>
    drive(parameters, {
      start: [0, 0, 0],
      rates: wheels,
      before: (filter, time, i) => {
        if (i % 5 > 0) return;
        if (parameters.perception) filter.observe(time, "scan", CLEAR);
        people(time).forEach((one, n) => filter.setObstacle(time, `person ${n}`, one));
      },
      ...more,
    });

  test("steers round three who stand and talk, no faster than asked", () => {
    const group = [-0.8, 0, 0.8].map((y) => [3, y]);
    const steps = among(() => group.map((at) => person(at)), { seconds: 9, ask: toGoal });
    const gaps = steps.flatMap(({ state: [x, y] }) => group.map(([a, b]) => Math.hypot(x - a, y - b)));
    expect(Math.min(...gaps)).toBeGreaterThan(0.6);
    expect(Math.max(...steps.map(({ state: [x] }) => x))).toBeGreaterThan(6);
    expect(Math.max(...steps.map(({ command: [v] }) => Math.abs(v)))).toBeLessThanOrEqual(1);
    expect(steps.flatMap(({ status }) => status.activeConstraints)).toContain("person 1");
  });

  test("stands still while someone walks into it", () => {
    const steps = among((time) => [person([2 - time, 0.1], [-1, 0])], { seconds: 3, ask: () => [0, 0] });
    expect(steps.at(-1).state).toEqual([0, 0, 0]);
  });

  test("drives at nobody that it touches, when one line of people walks it into another", () => {
    const line = (x, vx) => Array.from({ length: 41 }, (__, i) => person([x, 0.5 * i - 10], [vx, 0]));
    const people = (time) => [...line(3 - time, -1), ...line(-1.2, 0)];
    const steps = among(people, { seconds: 4.5, ask: toGoal });
    const speeds = steps.flatMap(({ time, state, command }) =>
      people(time).flatMap(({ center }) => {
        const [[dx, dy], [vx, vy]] = [center.map((at, axis) => at - state[axis]), wheels(state, command)];
        return Math.hypot(dx, dy) < 0.5 ? (dx * vx + dy * vy) / Math.hypot(dx, dy) : [];
      }),
    );
    expect(speeds.length).toBeGreaterThan(0);
    expect(Math.max(...speeds)).toBeLessThan(0.1);
  });
});

test("a ground robot that is driven by its acceleration is at rest when it is walked into", () => {
  const line = (time) => Array.from({ length: 21 }, (_, i) => person([5 - time, 0.5 * i - 5], [-1, 0]));
  const steps = drive(
    { model: PUCK },
    {
      start: [0, 0, 0, 0],
      rates: thrust,
      seconds: 6,
      ask: ([, , vx, vy]) => [2 * (1 - vx), -2 * vy],
      before: (filter, time) => line(time).forEach((one, n) => filter.setObstacle(time, `person ${n}`, one)),
    },
  );
  const touch = steps.find(({ time, state: [x] }) => 5 - time - x < 0.55);
  expect(Math.max(...steps.map(({ state }) => state[2]))).toBeGreaterThan(0.5);
  expect(touch.state[2]).toBeLessThan(0.1);
  expect(Math.hypot(touch.state[2], touch.state[3])).toBeLessThan(0.3);
});
