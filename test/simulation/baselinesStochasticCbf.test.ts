import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { ContinuousEstimator } from "../../src/simulation/baselines/ContinuousEstimator.ts";
import { createStochasticCbf } from "../../src/simulation/baselines/createStochasticCbf.ts";
import { stochasticBarrierRows } from "../../src/simulation/baselines/stochasticBarrierRows.ts";
import { askCasadi, beliefOf, OBSTACLE, unicycle } from "./baselinesSupport.ts";

/** ẋ = u + w with density 0.01, seen at 10 Hz with a noise density of 0.2²/10. */
const slider = () =>
  new Model(
    { states: ["x"], inputs: ["u"], dynamics: { x: "u" }, process_noise: 0.01 },
    { position: { measures: ["x"], stddev: 0.2, rate: 10 } },
  );
const STILL = new Float64Array(1);

test("the unicycle's condition is the one that CasADi derives", () => {
  const covariance = [9, 2, 1, 0.5, 2, 7, -1, 1, 1, -1, 2, 0, 0.5, 1, 0, 1].map((value) => value / 1000);
  const cases = [
    { mean: [3, 1, 2, -0.3], covariance, gamma: 0.4 },
    { mean: [5.5, -1.2, -0.5, 2], covariance, gamma: 0.1 },
  ];
  const model = unicycle();
  const writeRows = stochasticBarrierRows(model, new SafeSet(model, OBSTACLE), 10);
  askCasadi("row", cases).forEach((theirs, i) => {
    const [gains, bounds] = [new Float64Array(2), new Float64Array(1)];
    const given = [cases[i].mean, covariance, [cases[i].gamma]].map((values) => Float64Array.from(values));
    writeRows(...given, gains, bounds);
    expect([...gains, ...bounds]).toEqual(theirs.map((value) => expect.closeTo(value, 9)));
  });
});

describe("the continuous estimator", () => {
  test("with no real measurement, keeps its mean and settles at the Kalman–Bucy variance √(qr)", () => {
    const estimator = new ContinuousEstimator(slider());
    estimator.restart(beliefOf([0.7], [1]));
    for (let step = 1; step <= 10_000; step++) estimator.advance(step / 1000, STILL);
    expect(estimator.belief.mean[0]).toBe(0.7);
    expect(estimator.belief.covariance[0] / Math.sqrt(0.01 * 0.004)).toBeCloseTo(1, 2);
  });

  test("gives a real measurement its full weight, and makes up none for that step", () => {
    const estimator = new ContinuousEstimator(slider());
    estimator.restart(beliefOf([0], [0.039]));
    estimator.measure({ sensor: 0, stamp: 0.1, values: [1], variances: [0.04] }, STILL);
    estimator.advance(0.1, STILL);
    expect(estimator.belief.mean[0]).toBeCloseTo(0.5, 12);
    expect(estimator.belief.covariance[0]).toBeCloseTo(0.02, 12);
  });
});

test.each([[{ type: "half_space", normal: [2], offset: 2 }], [{ type: "formula", formula: "3 - 3*x" }]])(
  "keeps off the wall %j by the largest error of its study",
  (wall) => {
    const model = slider();
    const controller = createStochasticCbf({
      model,
      safeSet: new SafeSet(model, { wall }),
      parameters: { safety: { gain: 4 } },
      rehearse: ({ controller, observe }) => {
        for (const truth of [0.1, -0.3, 0.2]) {
          controller.reset();
          controller.control(0, beliefOf([0], [0.008]), STILL);
          observe(0, Float64Array.of(truth));
        }
      },
    });
    expect(controller.errorBound).toBe(0.3);
    controller.reset();
    // u ≤ gain·(1 − x − γ) − γK, with K = 0.008/0.004.
    expect(controller.control(0, beliefOf([0.5], [0.008]), Float64Array.of(9))[0]).toBeCloseTo(4 * 0.2 - 0.3 * 2, 8);
    expect(controller.infeasible).toBe(false);
  },
);

test("the error of the first second does not count, once there is a later one", () => {
  const model = slider();
  const rehearse = ({ observe }) => [0.9, 0.2, 0.1].forEach((truth, time) => observe(time, Float64Array.of(truth)));
  const context = { model, safeSet: new SafeSet(model, {}), parameters: { safety: { gain: 4 } }, rehearse };
  expect(createStochasticCbf(context).errorBound).toBe(0.2);
});

test("refuses a robot with held inputs", () => {
  const model = new Model(BUILT_IN_MODELS.quadrotor);
  expect(() => createStochasticCbf({ model, safeSet: new SafeSet(model, {}) })).toThrow("can hold none");
});
