import { jest } from "@jest/globals";
import { InputError } from "../../src/input/InputError.ts";
import * as actualTolerances from "../../src/optimize/qp/tolerances.ts";

const tolerances = { ...actualTolerances, iterationLimit: jest.fn(actualTolerances.iterationLimit) };
jest.unstable_mockModule("../../src/optimize/qp/tolerances.ts", () => tolerances);
const { QpSolver } = await import("../../src/optimize/qp/QpSolver.ts");
const { distance, problems, shortfalls, solve } = await import("./qpProblems.ts");

const within = (limit, inputs = 2) => ({ lower: Array(inputs).fill(-limit), upper: Array(inputs).fill(limit) });
/** Each row is its gains followed by its bound. */
const rows = (...list) => ({ gains: list.map((row) => row.slice(0, -1)), bounds: list.map((row) => row.at(-1)) });
const near = (...values) => values.map((value) => expect.closeTo(value, 9));

describe("a feasible problem", () => {
  test("passes a safe reference to the last bit", () => {
    const result = solve({ ...within(3), ...rows([1, 1, -1]), weights: [3, 7], reference: [0.1, 0.7] });
    expect(result).toEqual({ status: "optimal", u: [0.1, 0.7], active: [] });
  });

  test("names the binding rows, but not the limits", () => {
    const result = solve({ ...within(3), ...rows([1, 0, -90], [0, 1, -1], [-1, 0, -1]), reference: [2, 9] });
    expect(result).toEqual({ status: "optimal", u: [1, 3], active: [2] });
  });

  test("changes a costly input less", () => {
    expect(solve({ ...rows([1, 1, 5]), weights: [1, 4], reference: [0, 0] }).u).toEqual(near(4, 1));
  });

  test("ignores a row whose bound is minus infinity, and a met row with no gain", () => {
    const result = solve({ ...rows([1, 0, -Infinity], [0, 0, 0], [0, 0, -1]), reference: [-5, 2] });
    expect(result).toEqual({ status: "optimal", u: [-5, 2], active: [] });
  });

  test("meets its rows however far off the reference is", () => {
    const result = solve({ ...within(3), ...rows([-1, -1, -1]), reference: [1e15, 1e14] });
    expect(result).toEqual({ status: "optimal", u: near(3, -2), active: [0] });
  });
});

describe("an infeasible problem", () => {
  test("brakes fully at a wall that is too close, and still obeys the other wall", () => {
    const result = solve({ ...within(1, 3), ...rows([-1, 0, 0, 1e6], [0, 1, 0, 0.5]), reference: [1, -1, 0.3] });
    expect(result).toEqual({ status: "infeasible", u: [-1, 0.5, 0.3], active: [0, 1] });
  });

  test("settles between opposing walls, and follows the reference along them", () => {
    const result = solve({ ...within(9), ...rows([1, 1, 3], [-1, -1, -1]), reference: [4, 0] });
    expect(result).toEqual({ status: "infeasible", u: near(3, -1), active: [0, 1] });
  });

  test("measures violation in the rows' own units, so a weak row cannot overrule a strong one", () => {
    const { u } = solve({ ...rows([1e-3, 1], [-1, 0]), reference: [0] });
    expect(u).toEqual(near(1e-3 / (1 + 1e-6)));
  });

  describe.each([3, Infinity])("with limits of ±%d", (limit) => {
    test.each([0, 1e-10, -1e-10])("a violated row with a gain of %d steers nothing", (gain) => {
      const result = solve({ ...within(limit), ...rows([gain, 0, 1], [0, 1, 2]), reference: [0.5, 0] });
      expect(result).toEqual({ status: "infeasible", u: [0.5, 2], active: [0, 1] });
    });

    test("a saturated row does not reach for an input on which its gain is 1e-10", () => {
      const result = solve({ lower: [-1, -limit], upper: [1, limit], ...rows([-1, 1e-10, 5]), reference: [1, 0.5] });
      expect(result).toEqual({ status: "infeasible", u: [-1, 0.5], active: [0] });
    });

    test("opposing walls that meet 1e10 away are taken as parallel", () => {
      const result = solve({ ...within(limit), ...rows([1, 1, 1], [-1, -1 + 1e-10, 1]), reference: [2, 0] });
      expect(result.status).toBe("infeasible");
      expect(distance(result.u, [1, -1])).toBeLessThan(1e-6);
    });
  });
});

describe("problems built round a known optimum", () => {
  test.each([
    ["degenerate", 3000, {}],
    ["with rows scaled by up to a million to one", 2000, { decades: 3 }],
    ["in conflict", 3000, { conflict: true, decades: 1 }],
    ["of 12 inputs and 10,000 rows", 2, { n: 12, rows: 10_000 }],
    ["of 12 inputs and 10,000 rows in conflict", 2, { n: 12, rows: 10_000, conflict: true }],
  ])("%s", (_, count, options) => {
    const make = problems(1);
    for (let i = 0; i < count; i++) {
      const problem = make.aroundOptimum(options);
      const { status, u } = solve(problem);
      expect(distance(u, problem.optimum)).toBeLessThan(1e-7);
      expect(status).toBe(shortfalls(problem, problem.optimum).some((s) => s > 1e-6) ? "infeasible" : "optimal");
    }
  });
});

test.each(["general", "lattice", "conflicting"])("the order of rows does not matter in %s problems", (family) => {
  const make = problems(2);
  for (let i = 0; i < 1000; i++) {
    const problem = make[family]();
    const [first, second] = [solve(problem), solve(make.shuffled(problem))];
    expect(second.status).toBe(first.status);
    expect(distance(first.u, second.u)).toBeLessThan(1e-7);
  }
});

test("a solve depends on no earlier one, and leaves the caller's rows alone", () => {
  const make = problems(3);
  const solver = new QpSolver({ ...within(2, 3), capacity: 24 });
  for (let i = 0; i < 1000; i++) {
    const { gains, bounds, reference } = make.aroundOptimum({ n: 3, conflict: true });
    solver.gains.set(gains.flat());
    solver.bounds.set(bounds);
    const status = solver.solve(Float64Array.from(reference), bounds.length);
    const active = [...solver.active.subarray(0, solver.activeCount)];
    expect({ status, u: [...solver.solution], active }).toEqual(solve({ ...within(2, 3), gains, bounds, reference }));
    expect([...solver.bounds.subarray(0, bounds.length)]).toEqual(bounds);
  }
});

test("out of iterations, it says so and returns the least violation found", () => {
  jest.mocked(tolerances.iterationLimit).mockReturnValueOnce(1).mockReturnValueOnce(1);
  const result = solve({ ...within(3), ...rows([1, 1, 3], [-1, 1, 1]), reference: [-9, -9] });
  expect(result).toMatchObject({ status: "iteration_limit", u: near(1, 2) });
});

describe("bad numbers", () => {
  test.each([
    [NaN, 0, -1],
    [1, 0, NaN],
    [Infinity, 0, 1],
    [1, 0, Infinity],
  ])("the row %d, %d ≥ %d is infeasible and disturbs no other", (...row) => {
    const result = solve({ ...within(3), ...rows(row, [0, 1, 2]), reference: [1, 0] });
    expect(result).toEqual({ status: "infeasible", u: [1, 2], active: [0, 1] });
  });

  test("whatever the numbers, the solution is finite and within the limits", () => {
    const extremes = [NaN, Infinity, -Infinity, 1e308, -1e308, 1e99, -1e99, 1e-300, 1e-8, 1e20];
    const make = problems(4);
    for (let i = 0; i < 2000; i++) {
      const problem = make.conflicting();
      const targets = [problem.reference, problem.bounds, problem.gains[0], problem.gains[1]];
      targets[i % 4][0] = extremes[(i >> 2) % 10];
      targets[(i >> 1) % 4][0] = extremes[Math.floor(i / 40) % 10];
      const { u } = solve(problem);
      expect(u.every((x, k) => Number.isFinite(x) && x >= problem.lower[k] && x <= problem.upper[k])).toBe(true);
    }
  });

  test.each([
    [{ lower: [1], upper: [0] }, "between its limits"],
    [{ lower: [NaN], upper: [0] }, "between its limits"],
    [{ lower: [Infinity], upper: [Infinity] }, "between its limits"],
    [{ lower: [0], upper: [1, 1] }, "there are 1, 2 and 1"],
    [{ ...within(1), weights: [1, 0] }, "weight of input 1"],
    [{ ...within(1), capacity: -1 }, "capacity"],
  ])("refuses the options %j", (options, cause) => {
    const construct = () => new QpSolver({ capacity: 1, ...options });
    expect(construct).toThrow(InputError);
    expect(construct).toThrow(cause);
  });

  test("refuses more rows than it has room for", () => {
    expect(() => new QpSolver({ ...within(1), capacity: 1 }).solve(new Float64Array(2), 2)).toThrow("room for 1");
  });
});
