import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { QpSolver } from "../../src/optimize/qp/QpSolver.ts";

export interface Problem {
  reference: number[];
  gains: number[][];
  bounds: number[];
  lower?: number[];
  upper?: number[];
  weights?: number[];
}

export const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
export const distance = (a, b) => Math.hypot(...a.map((value, k) => value - b[k]));
export const shortfalls = ({ gains, bounds }, u) => gains.map((row, i) => Math.max(0, bounds[i] - dot(row, u)));

export function solve({ reference, gains, bounds, lower, upper, weights }: Problem) {
  const solver = new QpSolver({
    lower: lower ?? reference.map(() => -Infinity),
    upper: upper ?? reference.map(() => Infinity),
    capacity: bounds.length,
    weights,
  });
  solver.gains.set(gains.flat());
  solver.bounds.set(bounds);
  const status = solver.solve(Float64Array.from(reference), bounds.length);
  return { status, u: [...solver.solution], active: [...solver.active.subarray(0, solver.activeCount)] };
}

/** Seeded families of problems. */
export function problems(seed) {
  const generator = xoroshiro128plus(seed);
  const between = (low, high) => low + (high - low) * uniformFloat64(generator);
  const whole = (low, high) => Math.floor(between(low, high + 1));
  const chance = (probability) => between(0, 1) < probability;
  const list = (length, make) => Array.from({ length }, (_, i) => make(i));
  const vector = (length, size) => list(length, () => between(-size, size));
  const inputs = () => (chance(0.6) ? whole(1, 4) : whole(5, 12));
  const frame = (n) => ({
    reference: vector(n, 5),
    lower: list(n, () => (chance(0.2) ? -Infinity : between(-4, -1))),
    upper: list(n, () => (chance(0.2) ? Infinity : between(1, 4))),
    weights: list(n, () => 10 ** between(-1, 1)),
  });
  /** Some rows are sparse, and some are copies, opposites or sums of earlier ones. */
  const dependentRows = (count, n) => {
    const rows = [vector(n, 1)];
    const earlier = () => rows[whole(0, rows.length - 1)];
    while (rows.length < count) {
      const [first, second, factor] = [earlier(), earlier(), [1, -1, 0.7, -1.3][whole(0, 3)]];
      if (chance(0.25)) rows.push(first.map((gain) => factor * gain));
      else if (chance(0.2)) rows.push(first.map((gain, k) => gain + second[k]));
      else rows.push(vector(n, 1).map((gain) => (chance(0.3) ? 0 : gain)));
    }
    // Even when scaled down, no gain may be so small that the solver is meant to ignore it.
    return rows.map((row) => row.map((gain) => (Math.abs(gain) < 1e-4 ? 0 : gain)));
  };

  return {
    /** Rows in general position. About half of these are infeasible. */
    general() {
      const n = inputs();
      const gains = list(whole(1, 4 * n + 4), () => vector(n, 1));
      return { ...frame(n), gains, bounds: gains.map(() => between(-2, 1)) };
    },

    /** Small whole numbers give exact ties, zero rows, fixed inputs and feasible sets with no interior. */
    lattice() {
      const n = whole(1, 5);
      const gains = list(whole(1, 12), () => list(n, () => whole(-1, 1)));
      return {
        reference: list(n, () => whole(-3, 3)),
        lower: list(n, () => whole(-2, 0)),
        upper: list(n, () => whole(0, 2)),
        weights: list(n, () => 1),
        gains,
        bounds: gains.map(() => whole(-2, 1)),
      };
    },

    /** Dependent rows, mostly in conflict. */
    conflicting() {
      const n = inputs();
      const gains = dependentRows(whole(2, 2 * n + 4), n);
      return { ...frame(n), gains, bounds: gains.map(() => between(-2, 3)) };
    },

    /**
     * Built backwards from the optimality conditions at `optimum`, with more rows through it than there are inputs,
     * zero multipliers, and rows scaled by up to 10^±`decades`. With `conflict`, opposing pairs of rows miss it equally.
     */
    aroundOptimum({ n = inputs(), rows = whole(1, 4 * n), decades = 0, conflict = false } = {}) {
      const { lower, upper, weights } = frame(n);
      const optimum = vector(n, 1);
      const push = list(n, () => 0);
      for (let k = 0; k < n; k++) {
        const saturation = between(0, 1);
        if (saturation < 0.15) [lower[k], push[k]] = [optimum[k], whole(0, 2)];
        else if (saturation < 0.3) [upper[k], push[k]] = [optimum[k], -whole(0, 2)];
      }
      const gains = [];
      const bounds = [];
      const add = (row, shortfall, scale) => {
        gains.push(row.map((gain) => scale * gain));
        bounds.push(scale * (dot(row, optimum) + shortfall));
      };
      for (const row of dependentRows(rows, n)) {
        const binding = chance(Math.min(0.5, (2 * n) / rows));
        const multiplier = binding && chance(0.6) ? between(0, 2) : 0;
        const shortfall = conflict && binding && chance(0.3) ? between(0.1, 3) : 0;
        const scale = 10 ** between(-decades, decades);
        row.forEach((gain, k) => (push[k] += multiplier * gain));
        add(row, binding ? shortfall : -between(0.01, 2), scale);
        const opposite = row.map((gain) => -gain);
        if (shortfall > 0) add(opposite, shortfall, scale);
      }
      const reference = optimum.map((value, k) => value - push[k] / weights[k]);
      return { reference, lower, upper, weights, gains, bounds, optimum };
    },

    shuffled(problem) {
      const order = problem.bounds.map((_, i) => ({ i, key: between(0, 1) })).sort((a, b) => a.key - b.key);
      return {
        ...problem,
        gains: order.map(({ i }) => problem.gains[i]),
        bounds: order.map(({ i }) => problem.bounds[i]),
      };
    },
  };
}
