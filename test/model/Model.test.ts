import { Model } from "../../src/model/Model.ts";
import { RAIL } from "../support/filterBench.ts";

test.each([
  [{ dynamics: { x: "v", v: "a^2" } }, /model.dynamics.v: is not affine in the input "a"/],
  [{ dynamics: { x: "v", v: "abs(a)" } }, /not affine/],
  [{ inputs: ["a", "b"], dynamics: { x: "v", v: "a*b" } }, /not affine/],
  [{ dynamics: { x: "v" } }, /"v" has no formula/],
  [{ dynamics: { x: "v", v: "a", vv: "0" } }, /"vv" is not declared. Did you mean "v"/],
  [{ dynamics: { x: "v", v: "a/x" } }, /no finite value/],
  [{ inputs: ["x"] }, /declared twice/],
  [{ states: ["x", "v'"] }, /is not a valid name/],
  [{ constants: { sin: 1 } }, /fixed meaning/],
  [{ process_noise: [1, 2, 3] }, /expected 2 numbers \(x, v\), got 3/],
  [{ process_noise: -1 }, /expected 0 or more/],
  [{ input_min: 1, input_max: -1 }, /must be above input_min/],
  [{ position: ["x + a"] }, /depends on the input "a"/],
  [{ states: Array.from({ length: 33 }, (_, i) => `s${i}`) }, /1 to 32 names/],
])("%j is rejected", (change, reason) => {
  expect(() => new Model({ ...RAIL, ...change })).toThrow(reason);
});

test("a disturbance adds to its state's rate, and a bias to its sensor's reading", () => {
  const model = new Model(
    { ...RAIL, disturbance: { states: ["v"], density: 0.001, initial_variance: 0.25 } },
    { flow: { measures: ["v"], stddev: 0.1, rate: 50, bias: { stddev: 0.2, time_constant: 4 } } },
  );
  expect(model.stateNames).toEqual(["x", "v", "v_disturbance", "flow_bias_0"]);
  const state = Float64Array.of(0, 1, 0.5, 2);
  const out = new Float64Array(4);
  model.computeRates(state, Float64Array.of(3), out);
  expect([...out]).toEqual([1, 3.5, 0, -0.5]);
  model.sensors[0].observe(state, out);
  expect(out[0]).toBe(3);
  // A Gauss–Markov process settles at the variance density × time constant / 2.
  expect((model.processNoise[3] * 4) / 2).toBeCloseTo(0.2 ** 2, 12);
});

test("headings and bearings are angles; ranges are not", () => {
  const spec = { ...RAIL, states: ["x", "v", "theta"], dynamics: { x: "v", v: "a", theta: "0" }, angles: ["theta"] };
  const measures = ["theta", "atan2(1, x) - theta", "hypot(1, x)", "cos(theta)"];
  expect(new Model(spec, { s: { measures, stddev: 1, rate: 1 } }).sensors[0].isAngle).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
