import { Model } from "../../src/model/Model.ts";
import { RAIL } from "../support/filterBench.ts";

function computeRates(spec, state, input) {
  const out = new Float64Array(state.length);
  new Model({ ...RAIL, ...spec }).computeRates(Float64Array.from(state), Float64Array.from(input), out);
  return [...out];
}

test("definitions can be used in any formula, in any order", () => {
  const spec = {
    definitions: { push: "a - drag", drag: "2*forward", forward: "max(v, 0)", nose: "x + 1" },
    dynamics: { x: "v", v: "push" },
    position: ["nose"],
  };
  expect(computeRates(spec, [0, 3], [1])).toEqual([3, -5]);
  expect(computeRates(spec, [0, -3], [1])).toEqual([-3, 1]);
  const model = new Model({ ...RAIL, ...spec }, { eye: { measures: ["2*nose"], stddev: 1, rate: 1 } });
  const out = new Float64Array(1);
  model.sensors[0].observe(Float64Array.of(4, 0), out);
  expect(out[0]).toBe(10);
});

test("min and max may still name a state or a constant", () => {
  const spec = { states: ["min", "v"], constants: { max: 2 }, dynamics: { min: "min(v, max, 7)", v: "max*a - min" } };
  expect(computeRates(spec, [1, 5], [3])).toEqual([2, 5]);
});

const createChain = (length, createFormula) =>
  Object.fromEntries(Array.from({ length }, (_, i) => [`d${i}`, createFormula(i === 0 ? "x" : `d${i - 1}`)]));

test("a definition that is used twice is computed once", () => {
  const definitions = createChain(200, (previous) => `(${previous} + ${previous})/2`);
  expect(computeRates({ definitions, dynamics: { x: "d199", v: "a" } }, [3, 0], [0])).toEqual([3, 0]);
});

test.each([
  [{ definitions: { p: "q", q: "r + 1", r: "q" } }, /definitions\.q.*q uses r uses q/],
  [{ definitions: { v: "1" } }, /definitions\.v.*declared twice/],
  [{ definitions: { sin: "1" } }, /definitions\.sin.*fixed meaning/],
  [{ definitions: { p: "q", q: "w" } }, /definitions\.q.*"w" is not known/],
  [{ definitions: { p: "max(x)" } }, /definitions\.p.*two arguments or more/],
  [{ definitions: { p: "x + a" }, position: ["p"] }, /model\.position.*depends on the input "a"/],
  [{ definitions: { p: "min(a, 1)" }, dynamics: { x: "v", v: "p" } }, /dynamics\.v.*not affine/],
  [{ definitions: createChain(40, (previous) => previous + "*x".repeat(500)) }, /definitions\.d19.*limit of 10000/],
  [{ definitions: createChain(257, (previous) => previous) }, /model\.definitions.*at most 256, got 257/],
  [{ points: { tail: ["x", "v"] } }, /points\.tail.*expected 1 formulas/],
  [{ points: { "a.b": ["x"] } }, /points\.a\.b.*is not a valid name/],
])("invalid spec %# is rejected with its key", (spec, reason) => {
  expect(() => new Model({ ...RAIL, ...spec })).toThrow(reason);
});
