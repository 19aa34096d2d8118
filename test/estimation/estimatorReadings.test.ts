import { execFileSync } from "node:child_process";
import path from "node:path";
import * as fc from "fast-check";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { gaussian } from "../support/noise.ts";
import { closeTo, estimatorBench, POSITION, RAIL } from "./estimatorBench.ts";

const PLANE = { states: ["x", "y"], inputs: ["u", "w"], dynamics: { x: "u", y: "w" }, process_noise: 0.01 };
const XY = { xy: { measures: ["x", "y"], stddev: 0.1, rate: 10 } };
const COMPASS = {
  states: ["heading"],
  inputs: ["w"],
  dynamics: { heading: "w" },
  angles: ["heading"],
  process_noise: 0,
};
const HEADING = { heading: { measures: ["heading"], stddev: 0.1, rate: 10, gate: 3 } };
const count = (outcomes, outcome) => outcomes.filter((each) => each === outcome).length;

/** A rail whose true noise is the model's, times `scale` for the sensor. Gives each error in the belief's deviations. */
function simulate({ read, at, estimator }, { steps, seed, scale = 1 }) {
  const noise = gaussian(seed);
  const truth = { x: 0, v: 0 };
  return Array.from({ length: steps }, (_, step) => {
    const time = 1 + 0.1 * step;
    const outcome = read(time, [truth.x + scale * POSITION.stddev * noise()]);
    const { mean, sigma } = at(time);
    const error = (mean[0] - truth.x) / sigma[0];
    estimator.command(time, [0]);
    for (let i = 0; i < 10; i++) {
      truth.x += 0.01 * truth.v + Math.sqrt(0.01 * RAIL.process_noise) * noise();
      truth.v += Math.sqrt(0.01 * RAIL.process_noise) * noise();
    }
    return { outcome, error, sigma: sigma[0] };
  });
}

describe("covariances", () => {
  test.each([0.01, 0.001])("a random walk of Q = 0.01 gains a variance of 0.01 in 1 s, in steps of %p s", (step) => {
    const { estimator, read, at } = estimatorBench({ ...PLANE, initial_variance: 0 }, XY);
    read(1, [0, 0]);
    for (let i = 0; i < 1 / step; i++) estimator.command(at(1 + i * step).time, [0, 0]);
    expect(at(2).covariance).toEqual(closeTo([0.01, 0, 0, 0.01], 9));
  });

  test("a variance of 1.797e308 leaves its value out", () => {
    const { read, at } = estimatorBench(PLANE, XY);
    expect(read(1, [1, 99], { covariance: [1, 1e300, 1e300, 1.797e308] })).toBe("fused");
    expect(at(1)).toBeUndefined();
    expect(read(1, [99, 2], { covariance: [1.797e308, 1e300, 1e300, 1] })).toBe("fused");
    expect(at(1)).toMatchObject({ mean: [0.5, 1], covariance: [0.5, 0, 0, 0.5] });
  });

  test("zeros mean the configured noise, and never certainty", () => {
    const { read, at } = estimatorBench(PLANE, XY);
    read(1, [0, 0], { covariance: [0, 0, 0, 0] });
    expect(at(1).covariance).toEqual(closeTo([0.01 / 1.01, 0, 0, 0.01 / 1.01], 12));
  });

  test("a correlated one is used whole", () => {
    const { read, at } = estimatorBench(PLANE, XY);
    read(1, [1, 0], { covariance: [1, 0.5, 0.5, 1] });
    // (I + R)⁻¹z
    expect(at(1).mean).toEqual(closeTo([2 / 3.75, -0.5 / 3.75], 12));
  });

  test.each([
    [{ covariance: [1, 2, 2, 1] }, /not positive semidefinite/],
    [{ covariance: [1, 0.5, 0, 1] }, /not symmetric/],
    [{ covariance: [1, NaN, NaN, 1] }, /not finite/],
    [{ covariance: [1, 0, 1] }, /not 2 by 2/],
    [{ variances: [-1, 1] }, /variance -1/],
    [{ variances: [NaN, 1] }, /variance NaN/],
    [{ variances: [1] }, /1 variances for 2 values/],
  ])("%j is rejected with a warning", (noise, reason) => {
    const { read, at, warnings, estimator } = estimatorBench(PLANE, XY);
    expect([read(1, [0, 0], noise), at(1), estimator.health()[0].rejected]).toEqual(["invalid", undefined, 1]);
    expect(warnings[0].message).toMatch(reason);
  });

  test("from a variance of 1e6, 100,000 updates with R = 1e-9 leave Σ symmetric and positive semidefinite", () => {
    const sensors = { position: { measures: ["x"], stddev: Math.sqrt(1e-9), rate: 100 } };
    const { follow, at } = estimatorBench({ ...RAIL, initial_variance: 1e6 }, sensors);
    expect(
      count(
        follow(0, 1000, (time) => [time]),
        "fused",
      ),
    ).toBe(100_000);
    const [xx, xv, vx, vv] = at(1000).covariance;
    expect([xv === vx, xx > 0, xx * vv > xv * xv]).toEqual([true, true, true]);
  });
});

describe("values", () => {
  test("a heading of 3.13 rad, measured as −3.13 rad, passes a gate of 3 with an innovation of 0.023", () => {
    const { read, at } = estimatorBench({ ...COMPASS, initial_state: 3.13, initial_variance: 1e6 }, HEADING);
    read(1, [3.13]);
    expect(read(1, [-3.13])).toBe("fused");
    expect(Math.abs(at(1).mean[0])).toBeCloseTo(3.13 + 0.0232 / 2, 3);
  });

  test.each([NaN, Infinity, 1e300])("a heading of %p is dropped, and the next is used", (heading) => {
    const { read, at } = estimatorBench(COMPASS, HEADING);
    expect([read(1, [heading]), read(1.1, [1]), read(1.2, [heading])]).toEqual(["invalid", "fused", "invalid"]);
    expect(at(1.2)).toMatchObject({ mean: closeTo([1], 1), lastMeasurement: 1.1 });
  });

  test("a model that runs away gives no belief, and not NaN, until it is measured again", () => {
    const runaway = { states: ["x"], inputs: ["u"], dynamics: { x: "x^2 + u" }, process_noise: 0.01 };
    const { read, at, kinds } = estimatorBench(runaway);
    read(1, [5]);
    expect([at(4), kinds()]).toEqual([undefined, ["diverged"]]);
    read(4, [0.1]);
    expect(at(4).mean).toEqual(closeTo([0.1], 2));
  });

  test("no sequence of calls gives a belief that is not finite, or a variance below zero", async () => {
    const number = fc.oneof(fc.double({ min: -3, max: 3, noNaN: true }), fc.double(), fc.constantFrom(0, 1e9, -1e6));
    const numbers = (length) => fc.array(number, { minLength: length, maxLength: length });
    const call = fc.record({
      step: fc.constantFrom(0, 0.01, 0.1, 0.1, 0.1, 7, -0.1, -3),
      age: fc.oneof(fc.constantFrom(0, 0, 0.3), number),
      values: numbers(3),
      variances: fc.option(numbers(3), { nil: undefined }),
      input: numbers(2),
    });
    const sensors = { pose: { measures: ["x", "y", "theta"], stddev: 0.05, rate: 10 } };
    const { estimator, read, at } = estimatorBench(BUILT_IN_MODELS.differential_drive, sensors);
    await fc.assert(
      fc.property(fc.array(call, { maxLength: 30, size: "max" }), (calls) => {
        let now = 100;
        estimator.reset(now);
        for (const { step, age, values, variances, input } of calls) {
          now += step;
          read(now - age, values, { now, variances });
          estimator.command(now, input);
          const belief = at(now);
          if (belief) expect([...belief.mean, ...belief.covariance, ...belief.sigma].every(Number.isFinite)).toBe(true);
        }
      }),
      { seed: 2, numRuns: 400 },
    );
  });
});

describe("outliers", () => {
  test("the first reading places a robot that starts far from initial_state, and does not set it moving", () => {
    const { read, at, warnings } = estimatorBench({ ...RAIL, initial_variance: 0.0001 });
    expect(read(1, [250])).toBe("fused");
    expect([at(1), warnings]).toMatchObject([{ mean: closeTo([250, 0], 4), sigma: closeTo([0.08, 0.01], 4) }, []]);
  });

  test("so does the first position that follows a run of velocities", () => {
    const sensors = { speed: { measures: ["v"], stddev: 0.05, rate: 10 }, position: POSITION };
    const { follow, read, at } = estimatorBench(RAIL, sensors);
    follow(0, 2, () => [0]);
    expect([read(2, [-40], { sensor: 1 }), at(2).mean]).toEqual(["fused", closeTo([-40, 0], 2)]);
  });

  test("stray ones are left out, alone or in a burst, and do not count as fresh measurements", () => {
    const { follow, at, estimator } = estimatorBench();
    follow(0, 5, () => [0]);
    const wild = [3, -4, 9, 2, -7, 5, -3, 20];
    expect(follow(5, 5.8, () => [wild.pop()])).toEqual(Array(8).fill("outlier"));
    expect(at(5.8)).toMatchObject({ mean: [0, 0], lastMeasurement: 5 });
    expect(follow(5.8, 6, () => [0])).toEqual(["fused", "fused"]);
    expect(estimator.health()[0]).toMatchObject({ fused: 52, rejected: 8 });
  });

  test.each([
    [100, 0.002, 20],
    [10, 0.08, 2],
    [1, 0.2, 2],
  ])("at %p Hz, a true jump is followed in time and does not kick the velocity", (rate, stddev, refused) => {
    const { follow, at, kinds } = estimatorBench(
      RAIL,
      { position: { measures: ["x"], stddev, rate } },
      { input_timeout: 2 },
    );
    follow(0, 20, () => [0]);
    const outcomes = follow(20, 20 + (refused + 1) / rate, () => [5]);
    expect(outcomes).toEqual([...Array(refused).fill("outlier"), "fused"]);
    expect(at(20 + (refused + 1) / rate).mean).toEqual(closeTo([5, 0], 1));
    expect(kinds()).toContain("jump");
    expect(
      count(
        follow(24, 34, () => [5]),
        "outlier",
      ),
    ).toBe(0);
  });

  test("after a knock that the model knows nothing of, the velocity is found at once", () => {
    const { follow, at } = estimatorBench(RAIL, { position: { measures: ["x"], stddev: 0.002, rate: 100 } });
    follow(0, 5, () => [0]);
    const outcomes = follow(5, 5.5, (time) => [4 * (time - 5)]);
    expect(count(outcomes, "outlier")).toBeLessThan(25);
    const { mean, sigma } = at(5.5);
    expect(mean).toEqual(closeTo([2, 4], 1));
    expect(Math.abs(mean[1] - 4)).toBeLessThan(sigma[1]);
  });

  test("a jump is followed through a sensor that measures no state directly", () => {
    const beacons = { measures: ["hypot(x - 10, y)", "hypot(x, y - 10)"], stddev: 0.05, rate: 10 };
    const { follow, at } = estimatorBench(PLANE, { beacons });
    follow(0, 3, () => [10, 10]);
    follow(3, 5, () => [Math.hypot(8, 1), Math.hypot(2, 11)]);
    expect(at(5).mean).toEqual(closeTo([2, -1], 2));
  });

  test("a sensor that goes wrong does not pull the belief from one that still agrees with it", () => {
    const { read, at, kinds } = estimatorBench(RAIL, { good: POSITION, bad: POSITION });
    for (let time = 1; time < 6; time += 0.1) {
      read(time, [0]);
      read(time + 0.05, [time < 3 ? 0 : 2], { sensor: 1 });
      expect(at(time + 0.05).mean[0]).toBe(0);
    }
    expect(kinds()).toContain("disagreement");
  });

  test.each([undefined, 3, 1])("with a gate of %p, a well-tuned filter never throws its belief away", (gate) => {
    const bench = estimatorBench(RAIL, { position: { ...POSITION, gate } });
    const steps = simulate(bench, { steps: 30_000, seed: 3 }).slice(100);
    const outcomes = steps.map(({ outcome }) => outcome[0]).join("");
    expect(bench.kinds()).not.toContain("jump");
    expect(outcomes).not.toContain("oooo");
    expect(steps.filter(({ sigma }) => sigma > 0.07)).toEqual([]);
    if (gate !== undefined) return;
    expect(bench.warnings).toEqual([]);
    expect(steps.reduce((sum, { error }) => sum + error ** 2, 0) / steps.length).toBeCloseTo(1, 1);
    expect(bench.estimator.health()[0].meanNis).toBeCloseTo(1, 1);
  });
});

describe("health", () => {
  test("a sensor twice as noisy as stated is reported, once, and cleared when it recovers", () => {
    const bench = estimatorBench();
    simulate(bench, { steps: 200, seed: 4, scale: 2 });
    expect(bench.estimator.health()[0]).toMatchObject({ name: "position", overconfident: true });
    expect(bench.warnings.filter(({ kind }) => kind.startsWith("overconfident"))).toEqual([
      expect.objectContaining({ message: expect.stringContaining("sensors.position.stddev") }),
    ]);
    const [place] = bench.at(21).mean;
    bench.follow(21, 41, () => [place]);
    expect(bench.estimator.health()[0].overconfident).toBe(false);
  });

  test("an outlier now and then is not overconfidence", () => {
    const { follow, kinds } = estimatorBench();
    const noise = gaussian(5);
    follow(0, 100, (time) => [Math.round(10 * time) % 40 === 0 ? 50 : 0.08 * noise()]);
    expect(new Set(kinds())).toEqual(new Set(["outlier"]));
  });
});

test("once warm, commands, measurements in order and beliefs allocate nothing", () => {
  // Jest's sandbox changes what V8 optimises, so the built estimator runs in a process of its own.
  const script = `
    const load = (file) => require(path.join(process.argv[1], file + ".js"));
    const drone = { ...load("model/builtInModels").BUILT_IN_MODELS.drone, delay: 0.04, lag: 0.12 };
    const model = new (load("model/Model").Model)(drone, { mocap: { measures: ["x", "y", "z"], stddev: 0.01, rate: 100 } });
    const estimator = new (load("estimation/Estimator").Estimator)(model);
    const [measurement, input] = [{ sensor: 0, stamp: 0.5, values: new Float64Array(3) }, new Float64Array(3)];
    function step() {
      const now = (measurement.stamp += 0.01);
      estimator.measure(measurement, now);
      estimator.beliefAt(now);
      estimator.command(now, input);
    }
    const run = () => { for (let i = 0; i < 10000; i++) step(); };
    for (let round = 0; round < 10; round++) run();
    gc();
    const profiler = new v8.GCProfiler();
    profiler.start();
    const young = () => v8.getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;
    const before = young();
    run();
    const [bytes, collections] = [(young() - before) / 10000, profiler.stop().statistics.length];
    console.log(JSON.stringify({ bytes, collections, fused: estimator.health()[0].fused }));
  `;
  const flags = ["--expose-gc", "--no-concurrent-recompilation", "--no-concurrent-osr"];
  const output = execFileSync(process.execPath, [...flags, "-e", script, path.join(import.meta.dirname, "../../dist")]);
  // One boxed number a step would be 16 bytes.
  expect(JSON.parse(output)).toEqual({ bytes: expect.closeTo(0, 0), collections: 0, fused: 110_000 });
});
