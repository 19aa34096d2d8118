import { jest } from "@jest/globals";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { EmptySetForecast } from "../../src/filter/forecast/EmptySetForecast.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { DEFAULT_SAFETY } from "../../src/filter/settings.ts";

const RAIL = { states: ["x", "v"], inputs: ["a"], dynamics: { x: "v", v: "a" }, process_noise: 0.0025 };
const FLOW = { flow: { measures: ["v"], stddev: 0.2, rate: 50 } };
const WALLS = { walls: { type: "box", min: [-1], max: [1] } };
const EACH_WALL = { delta: 0.05, delta_applies_to: "constraint", reserve: 0 };

function createBench({
  spec = { ...RAIL, initial_variance: 1e-4 },
  sensors = FLOW,
  shapes = WALLS,
  safety = EACH_WALL,
}) {
  const model = new Model(spec, sensors);
  const safeSet = new SafeSet(model, shapes);
  const forecast = new EmptySetForecast(model, safeSet);
  const settings = { ...DEFAULT_SAFETY, ...safety };
  const belief = Belief.initial(model);
  const forecastTime = (current = settings) => {
    forecast.complete(belief, current);
    return forecast.timeToEmpty(belief.time);
  };
  /** The deviation of the first state after this long, by the EKF itself with every reading. */
  const computeSigmaAfter = (seconds) => {
    const [ekf, ahead] = [new Ekf(model), Belief.initial(model)];
    for (let step = 1; step <= 100 * seconds; step++) {
      ekf.predict(ahead, new Float64Array(model.inputNames.length), 0.01);
      model.sensors.forEach(
        ({ rate, size }, i) => step % (100 / rate) === 0 && ekf.update(ahead, i, Array(size).fill(0)),
      );
    }
    return Math.sqrt(ahead.covariance[0]);
  };
  return { safeSet, forecast, settings, belief, forecastTime, computeSigmaAfter };
}

afterEach(() => jest.restoreAllMocks());

// The sizes are those at which the best position has exactly the risk allowed, by a table of the normal distribution.
test.each([
  ["δ = 0.05 for each wall", {}, 1 / 1.6449],
  ["δ = 0.05 for both", { safety: { reserve: 0 } }, 1 / 1.96],
  ["δ = 0.05 less a reserve of a fifth", { safety: { reserve: 0.2 } }, 1 / 2.0537],
  ["a robot of radius 0.2 m", { spec: { ...RAIL, initial_variance: 1e-4, radius: 0.2 } }, 0.8 / 1.6449],
  ["a robot outside the walls", { spec: { ...RAIL, initial_variance: 1e-4, initial_state: [30, 0] } }, 1 / 1.6449],
  ["a slow sensor", { sensors: { flow: { ...FLOW.flow, rate: 2, stddev: 0.04 } } }, 1 / 1.6449],
  [
    "an obstacle in the middle",
    { shapes: { ...WALLS, post: { type: "sphere", center: [0], radius: 0.2 } } },
    0.4 / 1.6449,
  ],
])(
  "on velocity alone between walls at ±1 m, with %s, it predicts the σ at which the set is empty",
  (_, options, sigma) => {
    const { forecastTime, computeSigmaAfter } = createBench(options);
    expect(computeSigmaAfter(forecastTime()) / sigma).toBeCloseTo(1, 2);
  },
);

test("in a union, the widest member is the last to close", () => {
  const members = {
    narrow: { type: "box", min: [-5, -0.4], max: [0.5, 0.4] },
    wide: { type: "box", min: [-1, -1], max: [1, 1] },
  };
  const plane = { states: ["x", "y"], inputs: ["u", "w"], dynamics: { x: "u", y: "w" }, process_noise: 0.01 };
  const { forecastTime } = createBench({
    spec: { ...plane, initial_state: [-4, 0], initial_variance: 0 },
    sensors: { useless: { measures: ["x"], stddev: 1e6, rate: 1 } },
    shapes: { rooms: { type: "union", members } },
  });
  expect(forecastTime()).toBeCloseTo((1 / 1.6449) ** 2 / 0.01, 0);
});

test("the shipped flow file lasts until its four walls hold all the risk that it may spend", () => {
  const { model, sensors, safe_set, safety } = readParameterFile("config/crazyflie_flow.yaml");
  const { forecastTime, computeSigmaAfter, safeSet, belief } = createBench({
    spec: model,
    sensors,
    shapes: safe_set,
    safety,
  });
  const variance = computeSigmaAfter(forecastTime()) ** 2;
  belief.covariance.fill(0);
  belief.covariance[0] = belief.covariance[belief.size + 1] = variance;
  belief.mean.set(safe_set.room.min.map((min, i) => (min + safe_set.room.max[i]) / 2));
  expect(safeSet.assessRisk(belief, safety.delta).risk / (safety.delta * (1 - safety.reserve))).toBeCloseTo(1, 1);
});

test("with a position sensor it returns Infinity, terminates early, and ignores a belief that is still converging", () => {
  const predict = jest.spyOn(Ekf.prototype, "predict");
  const sensors = { position: { measures: ["x"], stddev: 0.2, rate: 1 } };
  expect(createBench({ spec: { ...RAIL, initial_variance: 4 }, sensors }).forecastTime()).toBe(Infinity);
  expect(predict.mock.calls.length).toBeLessThan(600);
});

test("a set with an open side never empties, and one that is too small is empty now", () => {
  expect(createBench({ shapes: { wall: { type: "half_space", normal: [1], offset: 1 } } }).forecastTime()).toBe(
    Infinity,
  );
  expect(createBench({ shapes: {} }).forecastTime()).toBe(Infinity);
  expect(createBench({ spec: { ...RAIL, initial_variance: 1 } }).forecastTime()).toBe(0);
});

test("without sensors of our own, only the present belief is judged", () => {
  expect(createBench({ sensors: {} }).forecastTime()).toBe(Infinity);
  expect(createBench({ sensors: {}, spec: { ...RAIL, initial_variance: 1 } }).forecastTime()).toBe(0);
});

test("in slices of bounded work it comes to the same answer", () => {
  const options = {
    spec: { ...BUILT_IN_MODELS.drone, initial_variance: 1e-4 },
    sensors: { flow: { measures: ["vx", "vy", "z"], stddev: 0.2, rate: 50 } },
    shapes: { room: { type: "box", min: [-1, -1, -1], max: [1, 1, 1] } },
  };
  const whole = createBench(options).forecastTime();
  const { forecast, belief, settings, safeSet } = createBench(options);
  const spies = [jest.spyOn(Ekf.prototype, "predict"), jest.spyOn(safeSet, "assessRisk")];
  let slices = 0;
  while (forecast.timeToEmpty(0) === Infinity && ++slices < 1000) {
    for (const spy of spies) spy.mockClear();
    forecast.advance(belief, settings);
    expect(spies[0].mock.calls.length + spies[1].mock.calls.length).toBeLessThan(200);
  }
  expect([forecast.timeToEmpty(0), slices > 10]).toEqual([whole, true]);
});

test("it counts down, and recomputes periodically, when δ changes, and when the clock goes back", () => {
  const { forecast, belief, settings, forecastTime } = createBench({});
  const first = forecastTime();
  belief.time = 0.5;
  expect(forecastTime()).toBeCloseTo(first - 0.5, 9);
  belief.time = 6;
  expect(forecastTime()).toBeCloseTo(first, 9);
  const strict = { ...settings, delta: 0.01 };
  const stricter = forecastTime(strict);
  expect(stricter).toBeLessThan(0.6 * first);
  belief.time = 0;
  expect(forecastTime(strict)).toBeCloseTo(stricter, 9);
  expect(forecast.timeToEmpty(1000)).toBe(0);
});
