import { execFileSync } from "node:child_process";
import path from "node:path";
import { problems } from "./qpProblems.ts";

const SOLVES = 10_000;

// Jest's sandbox changes what V8 optimises, so the built solver runs in a process of its own.
const MEASURE = `
  const { QpSolver } = require(process.argv[1]);
  const cases = JSON.parse(fs.readFileSync(0, "utf8")).map(({ gains, bounds, reference }) => {
    const solver = new QpSolver({ lower: [-2, -2, -Infinity], upper: [2, 2, 2], capacity: bounds.length });
    solver.gains.set(gains.flat());
    solver.bounds.set(bounds);
    return { solver, reference: Float64Array.from(reference) };
  });
  const statuses = { optimal: 0, infeasible: 0 };
  function solveAll() {
    for (let i = 0; i < ${SOLVES}; i++) {
      const { solver, reference } = cases[i % cases.length];
      statuses[solver.solve(reference, solver.bounds.length)]++;
    }
  }
  for (let round = 0; round < 10; round++) solveAll();
  gc();
  const profiler = new v8.GCProfiler();
  profiler.start();
  const young = () => v8.getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;
  const before = young();
  solveAll();
  console.log(JSON.stringify({ bytes: young() - before, collections: profiler.stop().statistics.length, statuses }));
`;

test("a warm solve allocates nothing, feasible or not", () => {
  const make = problems(7);
  const input = JSON.stringify(Array.from({ length: 200 }, () => make.aroundOptimum({ n: 3, conflict: true })));
  const built = path.join(import.meta.dirname, "../../dist/optimize/qp/QpSolver.js");
  const flags = ["--expose-gc", "--no-concurrent-recompilation", "--no-concurrent-osr"];
  const output = execFileSync(process.execPath, [...flags, "-e", MEASURE, built], { input, encoding: "utf8" });
  const { bytes, collections, statuses } = JSON.parse(output);
  expect(Math.min(statuses.optimal, statuses.infeasible)).toBeGreaterThan(SOLVES);
  expect(collections).toBe(0);
  // The measuring itself takes a little; one boxed number a solve would take 16 bytes each.
  expect(bytes / SOLVES).toBeLessThan(1);
});
