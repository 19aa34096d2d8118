import * as fc from "fast-check";
import { Belief } from "../../src/estimation/Belief.ts";
import { deviationsFor } from "../../src/estimation/normal.ts";
import { DelayCompensator } from "../../src/filter/DelayCompensator.ts";
import { BrakingAuthority } from "../../src/filter/barrier/BrakingAuthority.ts";
import { ConstraintCullingRadius } from "../../src/filter/barrier/ConstraintCullingRadius.ts";
import { MAX_DEVIATIONS } from "../../src/filter/RiskAllocator.ts";
import { METHODS } from "../../src/filter/methods.ts";
import { DEFAULT_SAFETY } from "../../src/filter/settings.ts";
import { Supervisor } from "../../src/filter/Supervisor.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { MAX_RELATIVE_DEGREE } from "../../src/model/lieDerivatives.ts";
import { Model } from "../../src/model/Model.ts";
import { Clearances } from "../../src/safeSet/Clearances.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { QueryRegion } from "../../src/safeSet/RowProvider.ts";

const arbitraryNumber = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
const arbitraryArray = (length, item) => fc.array(item, { minLength: length, maxLength: length });
const KEEPS_FAR_ROWS = { keepsFarRows: true };

test.each(["drone", "differential_drive", "quadrotor"])(
  "culling distant obstacles changes no command: %s",
  async (type) => {
    const model = new Model({ ...BUILT_IN_MODELS[type], radius: 0.2, delay: 0.05, lag: 0.1 });
    const safeSet = new SafeSet(model, {});
    const filters = [undefined, KEEPS_FAR_ROWS].map(
      (options) => new Supervisor(model, safeSet, DEFAULT_SAFETY, options),
    );
    const obstacle = fc.record({
      type: fc.constantFrom("sphere", "cylinder"),
      center: arbitraryArray(3, arbitraryNumber(-12, 12)),
      radius: arbitraryNumber(0.1, 1),
    });
    const counts = { culled: 0, changed: 0 };
    const cases = [
      arbitraryArray(60, obstacle),
      arbitraryArray(6, arbitraryNumber(-2.5, 2.5)),
      arbitraryArray(model.input.length, arbitraryNumber(-3, 3)),
    ];
    const property = fc.property(...cases, arbitraryNumber(0, 0.02), (obstacles, mean, reference, variance) => {
      safeSet.updateObstacles(obstacles.map((each, i) => [`o${i}`, each]));
      const belief = new Belief(model.size);
      belief.mean.set(mean.slice(0, model.size));
      belief.mean.forEach((_, i) => (belief.covariance[i * (model.size + 1)] = variance));
      const [near, all] = filters.map((filter) => {
        filter.reset();
        filter.setBelief(belief);
        filter.setReference(0, reference);
        return [...filter.step(0)];
      });
      near.forEach((value, k) => expect(value).toBeCloseTo(all[k], 6));
      if (filters[0].listMargins().length < obstacles.length) counts.culled++;
      if (filters[0].state !== "passing") counts.changed++;
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
    expect(Math.min(counts.culled, counts.changed)).toBeGreaterThan(30);
  },
);

test.each([
  ["bcbf", 0.5],
  ["bcbf", 4],
  ["state_cbf", 4],
])(
  "an obstacle outside the culling radius has no risk, and every input satisfies it: %s at a gain of %d",
  async (method, gain) => {
    const model = new Model({ ...BUILT_IN_MODELS.drone, radius: 0.2, delay: 0.05, lag: 0.1 });
    const safeSet = new SafeSet(model, {});
    const settings = { ...DEFAULT_SAFETY, method, gain };
    const filter = new Supervisor(model, safeSet, settings, KEEPS_FAR_ROWS);
    const cullingRadius = new ConstraintCullingRadius(model, safeSet, { method: METHODS[method], isDisabled: false });
    const braking = METHODS[method].plansBraking ? new BrakingAuthority(model, new Float64Array(3)) : undefined;
    for (const part of [cullingRadius, braking]) part?.configure(settings);
    const ball = fc.tuple(arbitraryArray(3, arbitraryNumber(-1, 1)), arbitraryNumber(0.01, 2));
    const cases = [
      arbitraryArray(40, ball),
      arbitraryArray(3, arbitraryNumber(-4, 4)),
      arbitraryArray(36, arbitraryNumber(-1, 1)),
      fc.constantFrom(0, 0.02, 0.2),
    ];
    const property = fc.property(...cases, (balls, velocity, root, deviation) => {
      const belief = new Belief(6);
      belief.mean.set(velocity, 3);
      belief.covariance.forEach((_, at) => {
        const [row, column] = [Math.floor(at / 6), at % 6].map((i) => root.slice(6 * i, 6 * i + 6));
        belief.covariance[at] = deviation ** 2 * row.reduce((sum, value, i) => sum + value * column[i], 0);
      });
      const delay = new DelayCompensator(model, { time: 0 });
      delay.belief.copyFrom(belief);
      delay.predict();
      safeSet.updateObstacles(balls.map((_, i) => [`o${i}`, { type: "sphere", center: [99, 0, 0], radius: 1 }]));
      const region = cullingRadius.computeRegion(delay, braking?.update(delay.predicted));
      const createSphereOutside = ([[x, ...rest], radius]) => {
        const direction = [x + 1e-4, ...rest];
        const center = direction.map(
          (value, i) => region.centre[i] + (value / Math.hypot(...direction)) * (region.radius + radius + 1e-6),
        );
        return { type: "sphere", center, radius };
      };
      safeSet.updateObstacles(balls.map((each, i) => [`o${i}`, createSphereOutside(each)]));
      filter.reset();
      filter.setBelief(belief);
      filter.setReference(0, [0, 0, 0]);
      filter.step(0);
      const { barriers, solver } = filter.backup;
      const rows = balls.map((_, row) => ({
        clearance: barriers.values[row] + Math.min(0, barriers.rates[row * MAX_RELATIVE_DEGREE]) / gain,
        minEffect: [0, 1, 2].reduce((sum, k) => sum - Math.abs(solver.gains[3 * row + k]) * model.inputMax[k], 0),
      }));
      const binding = rows.filter(
        ({ clearance, minEffect }, row) =>
          !(clearance >= MAX_DEVIATIONS * barriers.deviations[row] && minEffect >= solver.bounds[row]),
      );
      expect(binding).toEqual([]);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  },
);

test.each([
  ["a drone", { ...BUILT_IN_MODELS.drone, radius: 0.2 }],
  ["a long base", { ...BUILT_IN_MODELS.differential_drive, footprint: [2, 0.3, -0.5, 0.3, -0.5, -0.3, 2, -0.3] }],
])("culling distant obstacles changes no margin and no risk: %s", async (_, spec) => {
  const model = new Model(spec);
  const safeSet = new SafeSet(model, {});
  const obstacle = fc.record({
    type: fc.constantFrom("sphere", "cylinder"),
    center: arbitraryArray(3, arbitraryNumber(-20, 20)),
    radius: arbitraryNumber(0.1, 1),
  });
  // Each belief is near the last, or far from it and perhaps from every obstacle.
  const beliefs = arbitraryArray(
    4,
    fc.tuple(arbitraryArray(3, arbitraryNumber(-1, 1)), fc.constantFrom(0.1, 15, 80), arbitraryNumber(0, 1)),
  );
  let riskyCount = 0;
  const property = fc.property(arbitraryArray(40, obstacle), beliefs, (obstacles, samples) => {
    safeSet.updateObstacles(obstacles.map((each, i) => [`o${i}`, each]));
    for (const [position, scale, deviation] of samples) {
      const belief = new Belief(model.size);
      belief.mean.set(position.map((value) => scale * value));
      belief.mean.forEach((_, i) => (belief.covariance[i * (model.size + 1)] = deviation ** 4));
      const all = new Clearances().evaluate(safeSet.table, belief);
      const expected = { margin: Infinity, risk: 0, worstRisk: 0, nearest: undefined };
      const margin = all.computeMargin(deviationsFor(0.01));
      all.addToAssessment(expected);
      const { risk, worstRisk } = expected;
      expect(safeSet.assessRisk(belief, 0.01)).toMatchObject({ margin, risk, worstRisk });
      expect(safeSet.computeClearance(belief.mean, 0)).toBe(all.computeMargin(0));
      if (risk > 0) riskyCount++;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
  expect(riskyCount).toBeGreaterThan(30);
});

test("a query reflects each change, and always includes walls and moving obstacles", () => {
  const createPost = (x) => ({ type: "cylinder", center: [x, 0], radius: 1 });
  const wall = { type: "half_space", normal: [1, 0, 0], offset: 99 };
  const safeSet = new SafeSet(new Model(BUILT_IN_MODELS.drone), {
    wall,
    a: createPost(2),
    b: createPost(20),
    c: createPost(-20),
  });
  const localConstraints = safeSet.createLocalConstraints();
  const region = Object.assign(new QueryRegion(), { radius: 2 });
  region.centre[2] = 50;
  const listNearby = () => localConstraints.query(region).constraints.map(({ name }) => name);

  expect(listNearby()).toEqual(["wall", "a"]);
  safeSet.updateObstacles([
    ["a", undefined],
    ["b", createPost(-2)],
    ["car", { ...createPost(50), velocity: [-1, 0] }],
  ]);
  expect(listNearby()).toEqual(["wall", "b", "car"]);
  region.centre[0] = -18;
  expect(listNearby()).toEqual(["wall", "c", "car"]);
  expect(safeSet.size).toBe(4);
});
