import { Matrix } from "ml-matrix";
import { solveQP } from "quadprog";
import { FirstInputOptimizer } from "../../src/filter/predictive/FirstInputOptimizer.ts";
import { QpSubproblem } from "../../src/filter/predictive/QpSubproblem.ts";
import { DiscreteDynamics } from "../../src/filter/predictive/DiscreteDynamics.ts";
import { Plan } from "../../src/filter/predictive/Plan.ts";
import { SETTLING_STAGES, CovarianceTube } from "../../src/filter/predictive/CovarianceTube.ts";
import { Model } from "../../src/model/Model.ts";
import { RAIL } from "../support/filterBench.ts";
import { gaussian } from "../support/noise.ts";
import { parametersOf, ROBOTS } from "./robots.ts";

function createRestPlan(dynamics, duration) {
  const [state, input] = [new Float64Array(dynamics.size), new Float64Array(dynamics.inputCount)];
  const plan = new Plan(dynamics, { kind: "rest", targetRates: [], period: 0, fixedStates: [], state, input });
  plan.durations.fill(duration);
  return Object.assign(plan, { start: 0, horizon: duration * plan.stageCount, damping: 0 });
}

/** Minimizes ½xᵀHx + gᵀx subject to rows·x ≥ bounds. quadprog's indices start at 1. */
function solveWithQuadprog(hessian, gradient, rows, bounds) {
  const vector = (values) => [0, ...values];
  const matrix = (values) => vector(values.map(vector));
  const columns = new Matrix(rows).transpose().to2DArray();
  const { solution, message } = solveQP(
    matrix(hessian),
    vector(gradient.map((g) => -g)),
    matrix(columns),
    vector(bounds),
  );
  expect(message).toBe("");
  return solution.slice(1);
}

describe("DiscreteDynamics", () => {
  const STIFF = { ...RAIL, dynamics: { x: "v", v: "a - 30*v - sin(x)" } };

  test.each([
    ...ROBOTS.map((name) => [name, parametersOf(name).model]),
    ["a bicycle with one input's rate limited", { ...parametersOf("bicycle").model, input_rate: [4, Infinity] }],
    ["a mecanum base with all rates limited", { ...parametersOf("mecanum").model, input_rate: 2 }],
    ["a robot that needs several steps", STIFF],
  ])("has the Jacobian of finite differences, for %s", (_, spec) => {
    const [model, noise] = [new Model(spec, {}), gaussian(1)];
    const dynamics = new DiscreteDynamics(model);
    const { size, width } = dynamics;
    const plan = createRestPlan(dynamics, 0.2);
    const point = Array.from({ length: width }, (_, i) => (model.initialState[i] ?? 0) + 0.2 * noise());
    const integrateFrom = (start) => {
      const end = new Float64Array(size);
      plan.states[0].set(start.slice(0, size));
      plan.inputs[0].set(start.slice(size));
      dynamics.advance(plan, 0, end);
      return end;
    };
    const [jacobian, end, plainEnd] = [new Float64Array(size * width), new Float64Array(size), integrateFrom(point)];
    dynamics.advance(plan, 0, end, jacobian);
    end.forEach((value, i) => expect(value).toBeCloseTo(plainEnd[i], 12));
    const errors = point.flatMap((value, column) => {
      const [up, down] = [1e-5, -1e-5].map((step) => integrateFrom(point.with(column, value + step)));
      return [...up].map((high, row) => Math.abs((high - down[row]) / 2e-5 - jacobian[row * width + column]));
    });
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });

  test("integrates a fast decay for which one step would be unstable", () => {
    const dynamics = new DiscreteDynamics(new Model({ ...RAIL, dynamics: { x: "v", v: "a - 30*v" } }, {}));
    const plan = createRestPlan(dynamics, 0.3);
    plan.states[0].set([0, 1]);
    dynamics.advance(plan, 0, plan.states[1]);
    expect(plan.states[1][0]).toBeCloseTo((1 - Math.exp(-9)) / 30, 4);
    expect(plan.states[1][1]).toBeCloseTo(Math.exp(-9), 3);
  });
});

test.each([1, 2, 3, 4])("the first input is optimal within the limits, with %i inputs", (inputs) => {
  const noise = gaussian(inputs);
  const drawVector = (scale) => Array.from({ length: inputs }, () => scale * noise());
  let unchangedCount = 0;
  for (let trial = 0; trial < 100; trial++) {
    const firstInput = new FirstInputOptimizer({
      size: 0,
      inputCount: inputs,
      width: inputs,
      inputScales: new Float64Array(inputs).fill(2),
    });
    const root = new Matrix(drawVector(0).map(() => drawVector(0.7)));
    const hessian = root.mmul(root.transpose());
    const [gradient, planned] = [drawVector(trial % 2 ? 2 : 0.1), drawVector(0.5)];
    firstInput.reference.set(drawVector(1.5).map((value) => Math.max(-2, Math.min(2, value))));
    firstInput.weights.set(drawVector(1).map((value) => 0.1 + Math.abs(value)));
    firstInput.lower.fill(-2);
    firstInput.upper.fill(2);
    firstInput.solve({ hessian: hessian.to1DArray(), gradient }, planned);
    const computeCost = (input) => {
      const error = input.map((value, k) => value - planned[k]);
      firstInput.evaluate(input);
      return error.reduce(
        (sum, a, k) => sum + a * error.reduce((s, b, l) => s + 0.5 * hessian.get(k, l) * b, gradient[k]),
        firstInput.cost,
      );
    };
    // The cost is convex and its kinks lie along the axes, so a point that no single input improves is the best.
    const solution = [...firstInput.solution];
    const nearby = solution.flatMap((value, k) => [-1e-3, 1e-3].map((step) => solution.with(k, value + step)));
    const allowed = nearby.filter((input) => input.every((value) => Math.abs(value) <= 2));
    expect(Math.max(...solution.map(Math.abs))).toBeLessThanOrEqual(2);
    expect(Math.min(...allowed.map(computeCost))).toBeGreaterThan(computeCost(solution) - 1e-9);
    unchangedCount += solution.filter((value, k) => value === firstInput.reference[k]).length;
  }
  expect(unchangedCount).toBeGreaterThan(10);
});

test.each([3, 1.2, 0.8])("the QP subproblem of a cart %f m from a wall has quadprog's solution", (wall) => {
  const [duration, speed] = [0.1, 1];
  const dynamics = new DiscreteDynamics(new Model({ ...RAIL, input_min: -1, input_max: 1 }, {}));
  const plan = createRestPlan(dynamics, duration);
  const { stageCount } = plan;
  // Every later state is zero, so the iterate has a defect to close.
  plan.states[0].set([0, speed]);
  const firstInput = new FirstInputOptimizer(dynamics);
  firstInput.weights.fill(1);
  firstInput.reference.fill(1);
  const pathConstraints = {
    addRows(_, knot, rows) {
      rows.columns[rows.count * 3] = 0;
      rows.coefficients[rows.count * 3] = -100;
      Object.assign(rows.next, { value: 100 * wall, penalty: 1e4, length: 1 });
      rows.add();
    },
  };
  const effort = { addQuadraticModel: (_, stage, end, jacobian, hessian) => (hessian[8] = stage > 0 ? 2 : 0) };
  const problem = new QpSubproblem(dynamics, firstInput, stageCount);
  problem.linearize(plan, pathConstraints, effort, Array(stageCount).fill([0]));
  for (let pass = 0; pass < 60; pass++) problem.solve(plan, 1);

  const perStage = (entry) => Array.from({ length: stageCount }, (_, k) => entry(k));
  const diagonal = (value) => perStage((k) => perStage((j) => (j === k ? value : 0)));
  const walls = perStage((k) => perStage((j) => (j <= k ? -(k - j + 0.5) * duration ** 2 : 0)));
  const bounds = [...perStage((k) => (k + 1) * duration * speed - wall), ...perStage(() => -1), ...perStage(() => -1)];
  // Below the reference, the first input costs (1 − u)² + 0.2(1 − u).
  const best = solveWithQuadprog(
    diagonal(2),
    perStage((k) => (k === 0 ? -2.2 : 0)),
    [...walls, ...diagonal(1), ...diagonal(-1)],
    bounds,
  );
  // The barrier parameter of 0.001 keeps an input √(0.001/2) from a weakly active bound.
  expect(Math.max(...best.map((input, k) => Math.abs(input - problem.deltas[k][2])))).toBeLessThan(
    Math.sqrt(0.001 / 2),
  );
});

test("the tube matches the covariance of simulated carts, each steered by its own Kalman filter", () => {
  const [duration, density, stddev, prior, runs] = [0.125, 0.04, 0.1, 0.01, 3000];
  const spec = { ...RAIL, process_noise: [0, density], input_min: -2, input_max: 2 };
  const model = new Model(spec, { gps: { measures: ["x"], stddev, rate: 1 / duration } });
  const dynamics = new DiscreteDynamics(model);
  const plan = createRestPlan(dynamics, duration);
  const tube = new CovarianceTube(model, dynamics, { rates: Float64Array.of(1, 1), minHorizon: 1 }, plan.stageCount);
  tube.propagate(plan, { time: 0, belief: { time: 0, covariance: [prior, 0, 0, prior] } });

  const noise = gaussian(1);
  const squares = tube.covariances.map(() => [0, 0]);
  for (let run = 0; run < runs; run++) {
    let [x, v, mx, mv, xx, xv, vv] = [Math.sqrt(prior) * noise(), Math.sqrt(prior) * noise(), 0, 0, prior, 0, prior];
    for (let k = 0; k < plan.stageCount; k++) {
      const a = tube.gains[k][0] * mx + tube.gains[k][1] * mv;
      const velocityNoise = Math.sqrt(density * duration) * noise();
      x += duration * (v + (duration * a + velocityNoise) / 2) + Math.sqrt((density * duration ** 3) / 12) * noise();
      v += duration * a + velocityNoise;
      [mx, mv] = [mx + duration * (mv + (duration * a) / 2), mv + duration * a];
      xx += 2 * duration * xv + duration ** 2 * vv + (density * duration ** 3) / 3;
      xv += duration * vv + (density * duration ** 2) / 2;
      vv += density * duration;
      const [kx, kv, innovation] = [xx / (xx + stddev ** 2), xv / (xx + stddev ** 2), x + stddev * noise() - mx];
      [mx, mv, xx, xv, vv] = [mx + kx * innovation, mv + kv * innovation, xx - kx * xx, xv - kx * xv, vv - kv * xv];
      squares[k + 1][0] += (x * x) / runs;
      squares[k + 1][1] += (v * v) / runs;
    }
  }
  const error = 4 * Math.sqrt(2 / runs);
  for (let knot = 1; knot <= plan.stageCount; knot++) {
    const ratios = squares[knot].map((square, i) => square / tube.covariances[knot][3 * i]);
    // The early stages use the settled dispersion, which exceeds their own.
    if (knot >= SETTLING_STAGES) expect(Math.min(...ratios)).toBeGreaterThan(1 - error);
    expect(Math.max(...ratios)).toBeLessThan(1 + error);
  }
});
