import * as fc from "fast-check";
import { jacobian } from "../../src/expression/calculus.ts";
import { compile } from "../../src/expression/compile.ts";
import { FUNCTIONS, Graph } from "../../src/expression/Graph.ts";
import { parseFormula } from "../../src/expression/parseFormula.ts";
import { InputError } from "../../src/input/InputError.ts";

/** A formula of two names, as a function that gives its value and its two slopes. */
function compiled(formula, names = ["x", "y"]) {
  const graph = new Graph();
  const variables = graph.vector("at", 2);
  const value = parseFormula(graph, formula, new Map(names.map((name, i) => [name, variables[i]])));
  const run = compile({ arrays: ["at", "out"], outputs: { out: [value, ...jacobian(graph, [value], variables)[0]] } });
  return (...at) => {
    const out = new Float64Array(3);
    run(Float64Array.from(at), out);
    return [...out];
  };
}

test.each([
  ["-x^2", -9],
  ["(-x)^2", 9],
  ["2^x^y", 512],
  ["x**2", 9],
  ["x² − y", 7],
  ["x – y", 1],
  ["2x", 6],
  ["2(x + y)", 10],
  ["x - y - 1", 0],
  ["12/x/y", 2],
  ["x^-1*6", 2],
  ["y^-x^y*1024", 2],
  ["12/-x*y", -8],
  ["x - -y^2", 7],
  ["-2x^2", -18],
  ["(1/2)x", 1.5],
  ["(x + 1)(y + 1)", 12],
  ["2*x^2/y - 1", 8],
  ["1e-3*1E3 + .5 + 2.", 3.5],
  ["x\n\t+ +y", 5],
  ["hypot(x, 4)*cos(pi)", -5],
  ["hypot(x, 4, 12)", 13],
])("%j is %d at x = 3, y = 2", (formula, value) => {
  expect(compiled(formula)(3, 2)[0]).toBeCloseTo(value, 12);
});

test.each([
  ["in", "mod"],
  ["true", "e"],
  ["θ", "__proto__"],
  ["Math", "constructor"],
])("%s and %s are just names", (a, b) => {
  expect(compiled(`${a} - 2*${b}`, [a, b])(5, 1)).toEqual([3, 1, -2]);
});

test.each([
  ["x + z", /"z" is not known/],
  ["sine(x)", /Did you mean "sin/],
  ["sin x", /needs brackets/],
  ["x(y + 1)", /write x\*\(/],
  ["atan2(x)", /two arguments/],
  ["1/2x", /could mean/],
  ["x/y x", /could mean/],
  ["x <= 2", /comparison/],
  ["0,5*x", /Decimals take a point/],
  ["(x + 1", /never closed/],
  ["x +", /missing or out of place/],
  ["x * -", /missing or out of place/],
  ["(x, y)", /missing or out of place/],
  ["x*()", /missing or out of place/],
  ["+", /missing or out of place/],
  ["1 000", /operator is missing before 000/],
  ["x % 2", /no meaning/],
  ["x # - y", /no meaning/],
  ["x/0", /not a finite number/],
  ["1e999*x", /not a finite number/],
  [" ", /empty/],
  ["process.exit(1)", /no meaning/],
  ["x; throw 1", /no meaning/],
  ["(".repeat(65) + "x" + ")".repeat(65), /nest 64 deep/],
  ["x+".repeat(1000) + "x", /limit is 2000/],
])("%j is refused", (formula, reason) => {
  expect(() => compiled(formula)).toThrow(reason);
});

test("the longest chains that the limits allow compile", () => {
  expect(compiled("x+".repeat(999) + "x")(1, 0)).toEqual([1000, 1000, 0]);
  expect(compiled("-".repeat(1998) + "x")(2, 0)[0]).toBe(2);
  expect(compiled("x^".repeat(999) + "x")(1, 0)[0]).toBe(1);
});

test("values agree with JavaScript's, and slopes with central differences", async () => {
  const withTwin = (text, js) => ({ text, js });
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("x", "y", "0.7", "2").map((leaf) => withTwin(leaf, leaf)),
      fc
        .tuple(fc.constantFrom(...FUNCTIONS), tie("formula"))
        .map(([f, a]) => withTwin(`${f}(${a.text})`, `Math.${f}(${a.js})`)),
      fc
        .tuple(fc.constantFrom("+", "-", "*", "/"), tie("formula"), tie("formula"))
        .map(([op, a, b]) => withTwin(`(${a.text} ${op} ${b.text})`, `(${a.js} ${op} ${b.js})`)),
      fc
        .tuple(fc.constantFrom("pow", "atan2", "hypot"), tie("formula"), tie("formula"))
        .map(([f, a, b]) => withTwin(`${f}(${a.text}, ${b.text})`, `Math.${f}(${a.js}, ${b.js})`)),
    ),
  }));
  const [x, y, h] = [0.37, 0.61, 1e-6];
  let compared = 0;
  for (const { text, js } of await fc.sample(formula, { seed: 1, numRuns: 1500 })) {
    const twin = new Function("x", "y", `return ${js}`);
    const expected = [
      twin(x, y),
      (twin(x + h, y) - twin(x - h, y)) / (2 * h),
      (twin(x, y + h) - twin(x, y - h)) / (2 * h),
    ];
    // Where the same thing stands on both sides of an operator, the formula may sit on a pole or a kink.
    if (!expected.every((value) => Math.abs(value) < 100) || /NaN|Infinity/.test(probe(js, x, y))) continue;
    compiled(text)(x, y).forEach((value, i) => expect([text, value]).toEqual([text, expect.closeTo(expected[i], 4)]));
    compared++;
  }
  expect(compared).toBeGreaterThan(700);
});

/** Every argument and result of the formula's functions, with a pole or a kink shown as NaN. */
function probe(js, x, y) {
  const seen = [];
  const spy = new Proxy(Math, {
    get:
      (_, name) =>
      (...args) => {
        const result = Math[name](...args);
        seen.push(result, ...args.map((arg) => (arg === 0 || Math.abs(arg) === 1 || Math.abs(arg) > 1e3 ? NaN : arg)));
        return result;
      },
  });
  new Function("Math", "x", "y", `return ${js}`)(spy, x, y);
  return seen.join();
}

test("malformed text either compiles or is refused as bad input", async () => {
  const pieces = fc.constantFrom(..."xy12.e+-*/^(),'\"`[]{};=!$\\ \n", "sin", "atan2", "pi", "**", "=>", "this", "\0");
  await fc.assert(
    fc.property(fc.oneof(fc.string({ unit: pieces }), fc.string({ unit: "binary" })), (text) => {
      try {
        return compiled(text)(1, 2).length === 3;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});
