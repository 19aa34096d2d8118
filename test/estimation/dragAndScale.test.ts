import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { Model } from "../../src/model/Model.ts";
import { closeTo, estimatorBench, RAIL } from "./estimatorBench.ts";

test.each([0.01, 1, 30])("a robot with drag is predicted %d s ahead as the textbook's solution has it", (t) => {
  const [k, q, a, v] = [0.4, 0.02, 1.5, -2];
  const model = new Model({
    ...RAIL,
    dynamics: { x: "v", v: `a - ${k}*v` },
    process_noise: [0, q],
    initial_state: [0, v],
    initial_variance: 0,
  });
  const belief = Belief.initial(model);
  new Ekf(model).predict(belief, Float64Array.of(a), t);

  const [once, twice] = [k, 2 * k].map((rate) => (1 - Math.exp(-rate * t)) / rate);
  const cross = (q / k) * (once - twice);
  expect([...belief.mean]).toEqual(closeTo([v * once + (a / k) * (t - once), v + (a - k * v) * once], 8));
  expect([...belief.covariance]).toEqual(closeTo([(q / k ** 2) * (t - 2 * once + twice), cross, cross, q * twice], 8));
});

describe("an error of scale", () => {
  const scale = { stddev: 0.15, time_constant: 1000 };
  function after10s(speed, errors) {
    const sensors = { flow: { measures: ["v"], stddev: 0.01, rate: 50, ...errors } };
    const { follow, at } = estimatorBench({ ...RAIL, initial_state: [0, speed], initial_variance: [0, 100] }, sensors);
    follow(0, 10, () => [speed]);
    return at(10);
  }

  it.each([1, -2])("widens the belief by its share of the way flown at %d m/s, and is not estimated", (speed) => {
    const { mean, sigma } = after10s(speed, { scale });
    expect(sigma[0] / Math.abs(10 * speed)).toBeCloseTo(0.15, 1);
    expect(mean[2]).toBe(0);
  });

  it("costs nothing at rest", () => {
    expect(after10s(0, { scale }).sigma[0]).toBeCloseTo(after10s(0, {}).sigma[0], 6);
  });

  it("is refused for an angle", () => {
    const compass = { measures: ["x"], stddev: 0.1, rate: 10, scale };
    expect(() => new Model({ ...RAIL, angles: ["x"] }, { compass })).toThrow(/compass\.scale\.stddev.*is an angle/);
  });
});
