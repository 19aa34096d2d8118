import path from "node:path";
import { solveQP } from "quadprog";
import { runPython } from "../support/python.ts";
import { distance, problems, shortfalls, solve } from "./qpProblems.ts";

const FAMILIES = ["general", "lattice", "conflicting", "aroundOptimum"];
const sample = (family, seed, count) => Array.from({ length: count }, problems(seed)[family]);
const unit = (size, k, value) => Array.from({ length: size }, (_, j) => (j === k ? value : 0));

/** quadprog can cycle or give up at a degenerate vertex, so each bound gives way by a different hair. */
function quadprog({ reference, weights, gains, bounds, lower, upper }) {
  const n = reference.length;
  const rows = [
    ...gains.map((row, i) => ({ row, bound: bounds[i] })),
    ...lower.map((limit, k) => ({ row: unit(n, k, 1), bound: limit })),
    ...upper.map((limit, k) => ({ row: unit(n, k, -1), bound: -limit })),
  ].filter(({ bound }) => bound > -Infinity);
  const fromOne = (list) => [undefined, ...list];
  const { solution, message } = solveQP(
    fromOne(weights.map((weight, k) => fromOne(unit(n, k, weight)))),
    fromOne(weights.map((weight, k) => weight * reference[k])),
    fromOne(weights.map((_, k) => fromOne(rows.map(({ row }) => row[k])))),
    fromOne(rows.map(({ bound }, i) => bound - 1e-11 * (2 + Math.sin(i)))),
  );
  // Dependent rows in conflict can seem to it to meet, astronomically far away.
  return message === "" && Math.hypot(...solution.slice(1)) < 1e9 ? solution.slice(1) : undefined;
}

test.each(FAMILIES)("agrees with quadprog on 1,500 %s problems", (family) => {
  for (const problem of sample(family, 5, 1500)) {
    const { status, u } = solve(problem);
    expect(status).toBe(quadprog(problem) ? "optimal" : "infeasible");
    // If infeasible: nothing that violates no row more than our input does is nearer to the reference.
    const bounds = shortfalls(problem, u).map((shortfall, i) => problem.bounds[i] - shortfall);
    expect(distance(u, quadprog({ ...problem, bounds }))).toBeLessThan(1e-5);
  }
});

test.each(FAMILIES)("agrees with OSQP on 750 %s problems, on the least violation too", (family) => {
  const batch = sample(family, 6, 750);
  const answers = JSON.parse(runPython([path.join(import.meta.dirname, "qpOsqp.py")], JSON.stringify(batch)));
  expect(answers.filter(({ status }) => status === "undecided").length).toBeLessThan(0.02 * batch.length);
  batch.forEach((problem, i) => {
    const theirs = answers[i];
    if (theirs.status === "undecided") return;
    const { status, u } = solve(problem);
    expect(status).toBe(theirs.status);
    const error = status === "optimal" ? distance(u, theirs.u) : distance(shortfalls(problem, u), theirs.shortfalls);
    expect(error).toBeLessThan(1e-5);
  });
});
