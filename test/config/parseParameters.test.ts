import { buildRobot } from "../../src/config/buildRobot.ts";
import { parseParameters } from "../../src/config/parseParameters.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { refusal, valuesOf } from "./files.ts";

const gps = { measures: ["x", "y"], stddev: 0.1, rate: 10 };

test.each(Object.keys(BUILT_IN_MODELS))("the result for a %s is valid input, and plain data", (type) => {
  const parameters = parseParameters({ model: { type } });
  expect(parameters.model).toMatchObject(BUILT_IN_MODELS[type]);
  expect(valuesOf(parseParameters(JSON.parse(JSON.stringify(parameters))))).toEqual(valuesOf(parameters));
});

test("keys replace those of a built-in model, but constants and dynamics merge", () => {
  const { model } = parseParameters({
    model: {
      type: "differential_drive",
      input_max: Float64Array.of(1, Infinity),
      constants: { ahead: 0.3, slip: 0.9 },
      "dynamics.theta": "slip*omega",
    },
  });
  expect(model.input_max).toEqual([1, Infinity]);
  expect(model.constants).toEqual({ ...BUILT_IN_MODELS.differential_drive.constants, ahead: 0.3, slip: 0.9 });
  expect(model.dynamics).toEqual({ ...BUILT_IN_MODELS.differential_drive.dynamics, theta: "slip*omega" });
});

test("a misspelt constant of a built-in model is refused", () => {
  expect(refusal(() => parseParameters({ model: { type: "differential_drive", constants: { ahaed: 0.3 } } }))).toBe(
    'model.constants.ahaed: no formula uses this constant. Did you mean "ahead"?',
  );
});

test("the measurement timeout follows the fastest sensor, unless it is given", () => {
  const timeout = (rates, safety = {}) => {
    const sensors = Object.fromEntries(rates.map((rate, i) => [`s${i}`, { ...gps, rate }]));
    return parseParameters({ model: { type: "drone" }, sensors, safety }).safety.measurement_timeout;
  };
  expect([timeout([]), timeout([100]), timeout([0.1, 2]), timeout([2], { measurement_timeout: 9 })]).toEqual([
    0.5, 0.5, 1.5, 9,
  ]);
});

test("the published method gets the paper's model", () => {
  const modelUnder = (method) => {
    const disturbance = { states: ["vx"], density: 0.001, initial_variance: 0.25 };
    const sensors = { gps: { ...gps, bias: { stddev: 0.1, time_constant: 1 } } };
    const model = { type: "drone", delay: 0.04, lag: 0.1, disturbance };
    const { size, delay, lag } = buildRobot(parseParameters({ model, sensors, safety: { method } })).model;
    return [size, delay, lag];
  };
  expect(modelUnder("bcbf")).toEqual([9, 0.04, 0.1]);
  expect(modelUnder("published")).toEqual([6, 0, 0]);
});

test("what is not parameters is refused", () => {
  const circular = { model: {} };
  circular.model = circular;
  expect(refusal(() => parseParameters("robot.yaml"))).toMatch("must be an object");
  expect(refusal(() => parseParameters({}))).toMatch(/^model: missing/);
  expect(refusal(() => parseParameters(circular))).toMatch("circular");
  expect(refusal(() => parseParameters({ safe_set: new Map([["wall", {}]]) }))).toMatch(/^safe_set: expected/);
  expect(refusal(() => parseParameters({ safe_set: Promise.resolve({}) }))).toMatch(/^safe_set: .*plain object/);
  expect(refusal(() => parseParameters({ safe_set: [{ type: "box" }] }))).toMatch(/^safe_set: .*a name for each/);
  expect(refusal(() => parseParameters({ safety: { delta: NaN } }))).toMatch(/^safety.delta: expected a number/);
});

test.each(["input_min", "input_max", "input_rate"])("the error for text in model.%s asks for numbers only", (key) => {
  expect(() => parseParameters({ model: { type: "drone", [key]: "fast" } })).toThrow(
    `model.${key}: expected a number or a list of numbers, got "fast".`,
  );
});
