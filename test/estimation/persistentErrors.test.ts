import { gaussian } from "../support/noise.ts";
import { estimatorBench, POSITION, RAIL } from "./estimatorBench.ts";

const SLIDER = { states: ["x"], inputs: ["v"], dynamics: { x: "v" }, process_noise: 1e-5 };
const ENCODER = { encoder: { measures: ["x"], stddev: 0.01, rate: 20 } };
const INFLATED = { inflatesCovariance: true };

describe("a reading that repeats", () => {
  /** Returns the outcomes of `duration` s at 20 Hz. */
  function drive({ estimator, read }, start, duration, speed, getValue) {
    return Array.from({ length: 20 * duration }, (_, step) => {
      const time = start + step / 20;
      const outcome = read(time, [getValue(time)]);
      estimator.command(time, [speed]);
      return outcome;
    });
  }

  test("is valid on a parked robot", () => {
    const outcomes = drive(estimatorBench(SLIDER, ENCODER, INFLATED), 1, 10, 0, () => 2);
    expect(new Set(outcomes)).toEqual(new Set(["fused"]));
  });

  test("is valid from a coarse encoder that creeps", () => {
    const quantize = (time) => Math.floor((0.02 * time) / 0.03) * 0.03;
    const outcomes = drive(estimatorBench({ ...SLIDER, process_noise: 1e-3 }, ENCODER), 1, 10, 0.02, quantize);
    expect(new Set(outcomes)).toEqual(new Set(["fused"]));
  });

  test("is silence under a command, and leaves the commanded distance as an error until it changes", () => {
    const bench = estimatorBench(SLIDER, ENCODER, INFLATED);
    expect(new Set(drive(bench, 1, 1, 0.5, () => 2).slice(4))).toEqual(new Set(["invalid"]));
    expect(bench.at(2).lastMeasurement).toBeLessThan(1.2);
    expect(drive(bench, 2, 2, 0, () => 2).at(-1)).toBe("fused");
    expect(bench.at(4).sigma[0]).toBeCloseTo(0.5, 1);
    drive(bench, 4, 1, 0, (time) => 2 + 1e-4 * time);
    expect(bench.at(5).sigma[0]).toBeLessThan(0.02);
  });
});

/** The mean square error of a resting robot's belief, in its own variances, and its final deviation. */
function measureConsistency({ timeConstant, scale = 1, settings = INFLATED, sensors = {} }) {
  const bench = estimatorBench({ ...RAIL, process_noise: 1e-6 }, { position: POSITION, ...sensors }, settings);
  const normal = gaussian(5);
  const decay = Math.exp(-0.1 / timeConstant);
  let [error, sum, sigma] = [normal(), 0, 0];
  for (let step = 0; step < 6000; step++) {
    const time = 1 + step / 10;
    error = decay * error + Math.sqrt(1 - decay ** 2) * normal();
    bench.read(time, [scale * POSITION.stddev * error]);
    if (sensors.precise) bench.read(time, [sensors.precise.stddev * normal()], { sensor: 1 });
    bench.estimator.command(time, [0]);
    const belief = bench.at(time);
    [sigma] = belief.sigma;
    sum += (belief.mean[0] / sigma) ** 2;
  }
  return { ratio: sum / 6000, sigma };
}

describe("a sensor's stddev", () => {
  test.each([0.5, 5, 30])("does not average out with a time constant of %p s", (timeConstant) => {
    expect(measureConsistency({ timeConstant }).ratio).toBeLessThan(1.3);
    expect(measureConsistency({ timeConstant, settings: {} }).ratio).toBeGreaterThan(4);
  });

  test("averages out once the innovations show it to be white", () => {
    expect(measureConsistency({ timeConstant: 1e-9 }).sigma).toBeLessThan(0.5 * POSITION.stddev);
  });

  test("adds little beside a precise sensor", () => {
    const sensors = { precise: { ...POSITION, stddev: 0.005 } };
    expect(measureConsistency({ timeConstant: 5, sensors }).sigma).toBeLessThan(0.005);
  });

  test("that is half the true one widens the belief", () => {
    expect(measureConsistency({ timeConstant: 1e-9, scale: 2 }).ratio).toBeLessThan(1.3);
  });
});

test("a sensor is not locked out by its own earlier reading", () => {
  const { read, follow } = estimatorBench();
  follow(1, 3, () => [0]);
  read(2.99, [2], { now: 3.01 });
  expect(follow(3, 4, () => [2]).slice(4)).toEqual(Array(6).fill("fused"));
});
