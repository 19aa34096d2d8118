import { jest } from "@jest/globals";
import * as fc from "fast-check";
import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { closeTo, estimatorBench, POSITION, RAIL } from "./estimatorBench.ts";

describe("order", () => {
  test("stamps 1.0, 1.2, 1.1 at 2 m/s give the in-order result, which is the plain EKF's", () => {
    const { model, read, at } = estimatorBench({ ...RAIL, initial_state: [2, 2] });
    expect([1.0, 1.2, 1.1].map((stamp) => read(stamp, [2 * stamp + 0.05], { now: 1.2 }))).toEqual(
      Array(3).fill("fused"),
    );

    const [ekf, plain] = [new Ekf(model), Belief.initial(model)];
    for (const stamp of [1.0, 1.1, 1.2]) {
      if (stamp > 1) ekf.predict(plain, Float64Array.of(0), 0.1, false);
      ekf.update(plain, 0, [2 * stamp + 0.05]);
    }
    expect(at(1.2)).toMatchObject({
      mean: closeTo([...plain.mean], 10),
      covariance: closeTo([...plain.covariance], 10),
      lastMeasurement: 1.2,
    });
  });

  test("so does any order of two sensors, on a nonlinear robot whose commands start and stop", async () => {
    const sensors = {
      pose: { measures: ["px", "py", "phi"], stddev: 0.2, rate: 10 },
      speed: { measures: ["v"], stddev: 0.2, rate: 10 },
    };
    const robot = { ...BUILT_IN_MODELS.unicycle, delay: 0.05, lag: 0.1 };
    const readings = Array.from({ length: 16 }, (_, i) => ({
      stamp: 5 + 0.05 * i,
      sensor: i % 2,
      values: i % 2 ? [0.5 + 0.1 * Math.sin(i)] : [0.025 * i, 0.1 * Math.cos(i), 0.02 * i],
    }));
    const result = (order) => {
      const { estimator, read, at } = estimatorBench(robot, sensors, { input_timeout: 0.15 });
      for (const time of [5.1, 5.2, 5.6, 5.7]) estimator.command(time, [Math.sin(9 * time), 0.4]);
      for (const { stamp, sensor, values } of order) {
        expect(read(stamp, values, { sensor, now: 5.9 })).toBe("fused");
        at(5.9);
      }
      return at(5.9);
    };
    const { mean, covariance } = result(readings);
    await fc.assert(
      fc.property(fc.shuffledSubarray(readings, { minLength: readings.length }), (order) => {
        expect(result(order)).toMatchObject({ mean: closeTo(mean, 5), covariance: closeTo(covariance, 5) });
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("a late reading is put in its place long after the history has filled", () => {
    const [inOrder, late] = [estimatorBench(), estimatorBench()];
    const path = (time) => [0.1 * Math.sin(time)];
    inOrder.follow(0, 50, path);
    inOrder.read(50.05, [0.1]);
    inOrder.follow(50, 50.8, path);
    late.follow(0, 50.8, path);
    expect(late.at(50.8).mean).not.toEqual(closeTo(inOrder.at(50.8).mean, 4));
    expect(late.read(50.05, [0.1], { now: 50.8 })).toBe("fused");
    expect(late.at(50.8).mean).toEqual(closeTo(inOrder.at(50.8).mean, 9));
  });

  test("one that is older than the history is dropped, with its age", () => {
    const { follow, read, at, warnings } = estimatorBench();
    follow(0, 5, () => [0]);
    const before = at(5);
    expect(read(3.5, [0.1], { now: 5 })).toBe("late");
    expect(at(5)).toEqual(before);
    expect(warnings.at(-1).message).toMatch(/1\.50 s old.*estimator\.history.*clocks/);
  });

  test("a command that comes late counts from its own time", () => {
    const { estimator, read, at } = estimatorBench();
    read(1, [0]);
    estimator.command(1, [0]);
    at(1.4);
    estimator.command(1.2, [1]);
    expect(at(1.4).mean).toEqual(closeTo([0.02, 0.2], 9));
  });

  test("two inputs with one stamp give finite results, and the belief's time never goes back", () => {
    const { estimator, read, at } = estimatorBench();
    expect([read(1, [0]), read(1, [0.1])]).toEqual(["fused", "fused"]);
    estimator.command(1, [5]);
    estimator.command(1, [1]);
    expect(at(1.1).mean).toEqual([expect.closeTo(0.055, 3), expect.closeTo(0.1, 9)]);
    expect(at(1.05).time).toBe(1.1);
  });
});

describe("stamps", () => {
  test("when every one is 0, the time of arrival is used, with one warning", () => {
    const { read, at, kinds } = estimatorBench();
    for (let i = 0; i <= 30; i++) read(0, [0.1 * i], { now: 100 + 0.1 * i });
    expect(at(103)).toMatchObject({ mean: closeTo([3, 1], 2), lastMeasurement: 103 });
    expect(kinds()).toEqual(["zero_stamp"]);
  });

  test("one that is an hour ahead brings a warning, and locks nothing out", () => {
    const { follow, read, at, warnings } = estimatorBench();
    follow(0, 1, () => [0]);
    read(3601, [0], { now: 1.05 });
    expect(at(1.05).lastMeasurement).toBe(1.05);
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/3599\.95 s ahead of the clock/)]);
    expect(follow(1.1, 2, () => [0])).toEqual(Array(9).fill("fused"));
  });

  test("when they leap to 1.7e9 s and the clock does not, the readings are still used", () => {
    const { follow, read, at, kinds } = estimatorBench();
    follow(0, 12, () => [0]);
    expect(read(1.7e9, [0.05], { now: 12.1 })).toBe("fused");
    expect([at(12.1).lastMeasurement, kinds()]).toEqual([12.1, ["future_stamp"]]);
  });
});

describe("the clock", () => {
  afterEach(() => jest.restoreAllMocks());

  test.each([42, 1.7e9])("a leap from 12 s to %p s takes bounded work, and brings a warning", (later) => {
    const sensors = { pose: { measures: ["px", "py", "phi"], stddev: 0.05, rate: 10 } };
    const { follow, at, warnings } = estimatorBench(BUILT_IN_MODELS.unicycle, sensors);
    follow(0, 12, () => [0, 0, 0]);
    const predict = jest.spyOn(Ekf.prototype, "predict");
    expect(at(later)).toMatchObject({ time: later, lastMeasurement: 12 });
    expect(at(later).sigma[0]).toBeGreaterThan(10);
    expect(predict.mock.calls.length).toBeLessThan(100);
    expect(predict.mock.calls.reduce((sum, call) => sum + call[2], 0)).toBeLessThan(61);
    expect(warnings[0].message).toMatch(/clock leapt from 12\.00 s/);
    follow(later, later + 2, () => [3, 4, 1]);
    expect(at(later + 2).mean).toEqual(closeTo([3, 4, 0, 1], 1));
  });

  test("a reset may start from an earlier time", () => {
    const { estimator, follow, read, at } = estimatorBench();
    follow(200, 203, (time) => [time - 200]);
    estimator.reset(162);
    expect(at(162)).toBeUndefined();
    expect(read(162, [-7])).toBe("fused");
    expect(at(162).mean).toEqual(closeTo([-7, 0], 3));
  });

  test("a pause changes nothing, and the command has not timed out after it", () => {
    const [paused, running] = [estimatorBench(), estimatorBench()];
    for (const { follow } of [paused, running]) follow(0, 1, () => [0]);
    for (let i = 0; i < 1000; i++) paused.at(1);
    expect([paused.at(1.1), paused.warnings]).toEqual([running.at(1.1), []]);
  });

  test("a reset to a belief starts from it, and ignores what was measured before", () => {
    const { model, estimator, follow, read, at } = estimatorBench();
    follow(0, 2, () => [0]);
    const placed = Belief.initial(model);
    placed.mean.set([5, 0]);
    estimator.reset(2, placed);
    expect(read(1.9, [0], { now: 2 })).toBe("late");
    expect(at(2)).toMatchObject({ mean: [5, 0], time: 2, lastMeasurement: 2 });
  });
});

describe("the input", () => {
  const quiet = { ...RAIL, process_noise: 0, initial_variance: 0, unknown_input_noise: 0.5 };

  test("is unknown before the first command and after input_timeout", () => {
    const { estimator, read, at } = estimatorBench(quiet, { position: POSITION }, { input_timeout: 0.5 });
    read(1, [0]);
    estimator.command(2, [2]);
    const speed = (time) => [at(time).mean[1], at(time).covariance[3]];
    expect([2, 2.5, 3.5].map(speed)).toEqual([closeTo([0, 0.5], 9), closeTo([1, 0.5], 9), closeTo([1, 1], 9)]);
  });

  test("acts after the model's delay, with its lag, and starts from zero after a silence", () => {
    const { estimator, read, at } = estimatorBench({ ...quiet, delay: 0.1, lag: 0.2 });
    const gained = 0.3 - 0.2 * (1 - Math.exp(-0.3 / 0.2));
    read(1, [0]);
    for (const start of [1, 4]) {
      const before = at(start).mean[1];
      estimator.command(start, [1]);
      expect(at(start + 0.4).mean[1] - before).toBeCloseTo(gained, 5);
    }
  });

  test.each([[[NaN]], [[Infinity]], [[1e300]], [[1, 2]]])("%p is dropped with a warning", (command) => {
    const { estimator, read, at, kinds } = estimatorBench();
    read(1, [0]);
    estimator.command(1, command);
    expect([at(1.2).mean, kinds()]).toEqual([[0, 0], ["command"]]);
  });
});
