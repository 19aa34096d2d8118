import { jest } from "@jest/globals";
import { Planner } from "../../src/filter/predictive/Planner.ts";
import { bcbf } from "../simulation/simulationSupport.ts";
import { fileOf, robot, ROBOTS } from "./robots.ts";

const VARIANCE = 1e-4;
const PERIOD = 0.02;

/** Simulates the noise-free robot. The filter receives the true state while `hasBelief` is true. */
function drive(bench, reference, seconds, { start = bench.model.initialState, hasBelief = (time) => time >= 0 } = {}) {
  const { model, safeSet, filter } = bench;
  const state = Float64Array.from(start);
  const [rates, actual] = [state.slice(), new Float64Array(model.inputNames.length)];
  const [commands, path] = [[], []];
  let minClearance = Infinity;
  for (let time = 0; time < seconds; time += PERIOD) {
    if (hasBelief(time)) bench.believe(state, VARIANCE, time);
    filter.setReference(time, typeof reference === "function" ? reference(state, time) : reference);
    const command = [...filter.step(time)];
    for (let step = 0, dt = PERIOD / 10; step < 10; step++) {
      const max = (k) => model.inputRate[k] * dt;
      command.forEach((value, k) => (actual[k] += Math.max(-max(k), Math.min(max(k), value - actual[k]))));
      model.computeRates(state, actual, rates);
      rates.forEach((rate, i) => (state[i] += rate * dt));
    }
    minClearance = Math.min(minClearance, safeSet.computeClearance(state, time));
    commands.push(command);
    path.push([...state]);
  }
  const isAllowed = (value, k) => value >= model.inputMin[k] && value <= model.inputMax[k];
  expect(commands.filter((command) => !command.every(isAllowed))).toEqual([]);
  return { end: [...state], minClearance, commands, path };
}

afterEach(() => jest.restoreAllMocks());

test.each(ROBOTS)("%s stays inside under full input", (name) => {
  const bench = robot(name, { safety: { rate: 1 / PERIOD } });
  const { inputMin, inputMax } = bench.model;
  const fullInput = (_, time) => inputMax.map((max, k) => (k === 1 && time % 2 > 1 ? inputMin[k] : max));
  expect(drive(bench, fullInput, { acc: 10, fixedwing: 12, boat: 15 }[name] ?? 4).minClearance).toBeGreaterThan(0);
});

test.each([
  ["acc", [123.456]],
  ["arm", [0.1, 0.03]],
  ["bicycle", [0.1, -0.01]],
  ["boat", [3.3, 1.7]],
  ["diffdrive", [0.1, -0.3]],
  ["fixedwing", [0.1, 0.07]],
  ["jerk", [0.7, -0.3]],
  ["planar_quad_rotors", [4.91, 4.905]],
  ["segway_rail", [0.01]],
  ["two_drones", [0.1, 0.2, -0.1, 0.3]],
])("a safe reference for %s passes bit for bit", (name, reference) => {
  const { commands } = drive(robot(name), reference, 0.2);
  expect(commands).toEqual(commands.map(() => reference));
});

describe("liveness", () => {
  const bearing = (dx, dy, heading) =>
    Math.atan2(Math.sin(Math.atan2(dy, dx) - heading), Math.cos(Math.atan2(dy, dx) - heading));

  test("diffdrive reaches a goal behind a pillar", () => {
    const policy = ([x, y, theta, v, omega]) => [
      2 * (Math.min(1, Math.hypot(4 - x, 0.7 - y)) - v),
      4 * bearing(4 - x, 0.7 - y, theta) - 3 * omega,
    ];
    const { path, minClearance } = drive(robot("diffdrive"), policy, 10);
    expect(minClearance).toBeGreaterThan(0);
    expect(Math.min(...path.map(([x, y]) => Math.hypot(4 - x, 0.7 - y)))).toBeLessThan(0.3);
  });

  describe("bicycle, whose reference keeps to the middle of the road", () => {
    const policy = ([, y, psi, v, steer]) => [6 - v, 4 * (0.5 * bearing(10, -y, psi) - steer)];
    let run;
    beforeAll(() => {
      run = drive(robot("bicycle"), policy, 14);
    });

    test("is steered round the first cone", () => {
      expect(run.minClearance).toBeGreaterThan(0);
      expect(run.end[0]).toBeGreaterThan(32);
    });

    // A known fault: it swerves so late that it comes to rest facing the kerb.
    test.failing("gets past the second", () => expect(run.end[0]).toBeGreaterThan(65));
  });

  test("it moves on into the next member of a union", () => {
    const members = {
      near: { type: "box", min: [-1, -1], max: [2, 1] },
      far: { type: "box", min: [1, -1], max: [4, 3] },
    };
    const { path, minClearance } = drive(robot("jerk", { safe_set: { hall: { type: "union", members } } }), [3, 0], 4);
    expect(minClearance).toBeGreaterThan(0);
    expect(Math.max(...path.map(([x]) => x))).toBeGreaterThan(3.3);
  });
});

test("it keeps clear of an obstacle that arrives while it runs", () => {
  const bench = robot("diffdrive");
  const fullInput = (_, time) => {
    if (Math.abs(time - 0.2) < 1e-9)
      bench.safeSet.updateObstacles([["bin", { type: "cylinder", center: [1.5, 0], radius: 0.3 }]]);
    return [1, 0];
  };
  const { path } = drive(bench, fullInput, 4);
  expect(Math.min(...path.map(([x, y]) => Math.hypot(x - 1.5, y)))).toBeGreaterThan(0.3 + 0.25);
  expect(path.at(-1)[0]).toBeGreaterThan(0.5);
});

test("it keeps off a wall when its inputs change slowly", () => {
  const { minClearance, path } = drive(robot("diffdrive", { model: { input_rate: [1, 3] } }), [-1, 0], 7);
  expect(minClearance).toBeGreaterThan(0);
  expect(Math.min(...path.map(([x]) => x))).toBeLessThan(-4);
});

test("when every search fails, the old plan is followed to its terminal set", () => {
  const fullInput = (_, time) => {
    if (time > 1 && !jest.isMockFunction(Planner.prototype.runIteration)) {
      jest.spyOn(Planner.prototype, "runIteration").mockImplementation(function (iterate, run) {
        // The worst that a search can offer: the reference, for ever.
        this.passCount += 8;
        iterate.inputs.forEach((input) => input.set([10, 0]));
        iterate.gains.forEach((gains) => gains.fill(0));
        this.rollOut(iterate, run, false);
        return false;
      });
    }
    return [10, 0];
  };
  const { minClearance, end } = drive(robot("jerk"), fullInput, 6);
  expect(Planner.prototype.runIteration).toHaveBeenCalled();
  expect(minClearance).toBeGreaterThan(0);
  expect(Math.abs(end[2])).toBeLessThan(0.2);
});

test("a segway whose belief stops is kept up by its plan", () => {
  const bench = robot("segway_rail", { safety: { belief_timeout: 0.1 } });
  const { minClearance, commands } = drive(bench, [5], 1, { hasBelief: (time) => time < 0.5 });
  expect(bench.filter.state).toMatch(/stale/);
  expect(Math.max(...commands.slice(-15).flat().map(Math.abs))).toBeGreaterThan(0.1);
  expect(minClearance).toBeGreaterThan(0);
});

test("a state at which the formulas have no value gives no NaN, and the next valid one passes the reference", () => {
  const { command, filter } = robot("jerk", {
    model: { dynamics: { x: "vx", y: "vy", vx: "ax + 0.01*sqrt(10 + x)", vy: "ay", ax: "jx", ay: "jy" } },
  });
  for (const [step, x] of [0, -11, 1e300, 0].entries()) {
    const sent = command([x, 0, 0, 0, 0, 0], [0.5, 0], VARIANCE, step * PERIOD);
    expect(sent.every((value) => Math.abs(value) <= 10)).toBe(true);
  }
  expect([...filter.step(4 * PERIOD)]).toEqual([0.5, 0]);
});

test("safety.horizon fixes how far it plans, and so how fast it lets the robot go", () => {
  const topSpeed = (horizon) =>
    Math.max(...drive(robot("diffdrive", { safety: { horizon } }), [-1, 0], 2.5).path.map((state) => -state[3]));
  // At 1 m/s², a stop within 0.6 s and the first stage allows 0.7 m/s.
  expect(topSpeed(0.6)).toBeLessThan(0.75);
  expect(topSpeed(4)).toBeGreaterThan(1.2);
});

test("model.backup is only an initial guess, so an unsafe one causes no violation", () => {
  const run = (backup) => drive(robot("jerk", { model: { backup } }), [10, 0], 3, { start: [1, 0, 1.5, 0, 0, 0] });
  const runs = [undefined, { jx: "-4*vx - 4*ax", jy: "-4*vy - 4*ay" }, { jx: "10", jy: "10" }].map(run);
  for (const { minClearance } of runs) expect(minClearance).toBeGreaterThan(0);
  expect(runs[1].commands).not.toEqual(runs[0].commands);
});

test.each(["fixedwing", "segway_rail"])("a run of %s is independent of the previous run", (name) => {
  const start = name === "fixedwing" ? ["--set", "model.initial_state=[90,0,0,15]"] : [];
  const [one, two] = ["1", "2"].map((threads) => {
    const args = ["--runs", "13", "--set", "simulation.duration=1", ...start, "--threads", threads, "--json"];
    const { stdout } = bcbf(["simulate", fileOf(name), ...args]);
    return { ...JSON.parse(stdout), step_us: 0, stddev: 0 };
  });
  expect(two).toEqual(one);
});
