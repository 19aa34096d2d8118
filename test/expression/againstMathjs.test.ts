import { jest } from "@jest/globals";
import * as fc from "fast-check";
import { jacobian } from "../../src/expression/calculus.ts";
import { compile } from "../../src/expression/compile.ts";
import { FUNCTIONS } from "../../src/expression/Graph.ts";
import { Model } from "../../src/model/Model.ts";

// The bundle loads several times as fast as the thousand modules that it is made of.
const math = jest.requireActual("mathjs/lib/browser/math.js").create({ predictable: true });

const SEVERAL = ["hypot", "min", "max"];
const PAIRED = ["atan2", "pow"];

const formulaOf = (names) =>
  fc.letrec((tie) => {
    const part = fc.oneof(
      { maxDepth: 2, depthIdentifier: "part" },
      fc.constantFrom(...names, ...names, "0.3", "2", "pi"),
      tie("whole"),
    );
    const call = (functions, minLength, maxLength) =>
      fc
        .tuple(fc.constantFrom(...functions), fc.array(part, { minLength, maxLength }))
        .map(([name, args]) => `${name}(${args.join(", ")})`);
    const operation = fc.tuple(part, fc.constantFrom(..."+-*/^"), part).map((parts) => `(${parts.join(" ")})`);
    const negation = part.map((of) => `(-${of})`);
    const calls = [call(FUNCTIONS, 1, 1), call(FUNCTIONS, 1, 1), call(PAIRED, 2, 2), call(SEVERAL, 2, 4)];
    return { whole: fc.oneof(operation, negation, ...calls) };
  }).whole;

/** What is equal to the tree near this point, up to a constant in atan2, and that mathjs can differentiate. */
function smooth(tree, at) {
  const node = tree.map((child) => smooth(child, at));
  const value = tree.evaluate(at);
  if (tree.isFunctionNode && tree.name === "atan2") {
    const angle = `atan((${node.args[0]})/(${node.args[1]}))`;
    return math.parse(`(${angle} + ${Math.round((value - math.evaluate(angle, at)) / Math.PI)}*pi)`);
  }
  if (!tree.isFunctionNode || !SEVERAL.includes(tree.name)) return node;
  if (tree.name === "hypot") return math.parse(`sqrt(${node.args.map((arg) => `(${arg})^2`).join(" + ")})`);
  return new math.ParenthesisNode(node.args[tree.args.findIndex((arg) => arg.evaluate(at) === value)]);
}

/** Whether every part has a modest value, so that neither side's rounding is at issue. */
const isTame = (tree, at) =>
  tree.filter((node, path) => path !== "fn" && !(Math.abs(node.evaluate(at)) < 1e3)).length === 0;

test("values, slopes and curvatures of random formulas with definitions are those of mathjs", async () => {
  const coordinate = fc.integer({ min: -1500, max: 1500 }).map((n) => (n + 0.37) / 1000);
  const formulas = [formulaOf(["x", "y", "a", "b"]), formulaOf(["x", "y", "b"]), formulaOf(["x", "y"])];
  const cases = await fc.sample(fc.tuple(coordinate, coordinate, ...formulas), { seed: 1, numRuns: 500 });
  const compared = [];
  for (const [x, y, formula, a, b] of cases) {
    const at = { x, y };
    const written = formula.replaceAll(/\ba\b/g, `(${a})`).replaceAll(/\bb\b/g, `(${b})`);
    const tree = math.parse(written);
    if (![tree, math.parse(a.replaceAll(/\bb\b/g, `(${b})`)), math.parse(b)].every((of) => isTame(of, at))) continue;
    const by = (of, name) => math.derivative(of, name, { simplify: false });
    const near = smooth(tree, at);
    const expected = [tree, by(near, "x"), by(near, "y"), by(by(near, "x"), "y")].map((of) => of.evaluate(at));
    if (!expected.every((value) => Math.abs(value) < 1e6)) continue;

    const dynamics = { x: "u", y: "u" };
    const model = new Model({ states: ["x", "y"], inputs: ["u"], dynamics, definitions: { a, b }, process_noise: 0 });
    const value = model.parse(formula, "formula");
    const [slopes] = jacobian(model.graph, [value], model.state);
    const [[, curvature]] = jacobian(model.graph, slopes, model.state);
    const out = new Float64Array(4);
    compile({ arrays: ["state", "out"], outputs: { out: [value, ...slopes, curvature] } })(Float64Array.of(x, y), out);
    const errors = expected.map((right, i) => Math.abs(out[i] - right) / (1 + Math.abs(right)));
    expect({ written, at, wrong: errors.filter((error) => !(error < 1e-8)) }).toEqual({ written, at, wrong: [] });
    compared.push(written);
  }
  expect(compared.length).toBeGreaterThan(200);
  const untried = [...FUNCTIONS, ...PAIRED, ...SEVERAL].filter(
    (name) => !RegExp(`\\b${name}\\(`).test(compared.join()),
  );
  expect(untried).toEqual([]);
});
