import { inverse, Matrix } from "ml-matrix";
import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { InputHistory } from "../../src/estimation/InputHistory.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { RAIL } from "../support/filterBench.ts";

test.each([[[0, 1, 2]], [[0, 2]]])("an update with correlated noise on the values %j is the textbook one", (kept) => {
  const model = new Model(BUILT_IN_MODELS.drone, { mocap: { measures: ["x", "y", "z"], stddev: 1, rate: 10 } });
  const root = Matrix.from1DArray(
    6,
    6,
    Array.from({ length: 36 }, (_, i) => Math.sin(i * i)),
  );
  const prior = root.mmul(root.transpose());
  const noise = new Matrix([
    [0.5, 0.2, -0.1],
    [0.2, 0.4, 0.15],
    [-0.1, 0.15, 0.3],
  ]);
  const values = [0.3, -0.7, 1.1].map((value, i) => (kept.includes(i) ? value : NaN));
  const belief = new Belief(6);
  belief.covariance.set(prior.to1DArray());
  const ekf = new Ekf(model);
  ekf.update(belief, 0, values, { covariance: noise.to1DArray() });

  const H = Matrix.eye(3, 6).subMatrixRow(kept);
  const z = Matrix.columnVector(kept.map((i) => values[i]));
  const precision = inverse(H.mmul(prior).mmul(H.transpose()).add(noise.selection(kept, kept)));
  const K = prior.mmul(H.transpose()).mmul(precision);
  const near = (matrix) => matrix.to1DArray().map((value) => expect.closeTo(value, 11));
  expect([...belief.mean]).toEqual(near(K.mmul(z)));
  expect([...belief.covariance]).toEqual(near(Matrix.eye(6).sub(K.mmul(H)).mmul(prior)));
  expect([ekf.distanceSquared]).toEqual(near(z.transpose().mmul(precision).mmul(z)));
});

test("a stiff robot is predicted in steps that resolve it", () => {
  const model = new Model({ ...RAIL, dynamics: { x: "v", v: "500*(a - v)" }, process_noise: [0, 1] });
  const belief = Belief.initial(model);
  new Ekf(model).predict(belief, Float64Array.of(2), 0.1);
  expect(belief.mean[1]).toBeCloseTo(2, 9);
  expect(belief.covariance[3]).toBeCloseTo(1 / 1000, 9);
});

test("an unknown input acts as noise on the states that it drives", () => {
  const model = new Model({ ...RAIL, unknown_input_noise: 0.6, initial_variance: 0 });
  const belief = Belief.initial(model);
  new Ekf(model).predict(belief, Float64Array.of(0), 2, false);
  expect([...belief.covariance]).toEqual([1.6, 1.2, 1.2, 1.2].map((value) => expect.closeTo(value, 12)));
});

test("the input history agrees with a fine simulation of delay and lag, after its ring has wrapped", () => {
  const [delay, lag, period, dt] = [0.04, 0.12, 0.01, 1e-4];
  const commandAt = (tick) => (tick < 0 ? 0 : Math.sin(tick * tick));
  const history = new InputHistory({ inputNames: ["a"], delay, lag });
  for (let tick = 0; tick < 5000; tick++) history.record(tick * period, [commandAt(tick)]);

  let [real, integral] = [0, 0];
  for (let step = 0; step < 500_000; step++) {
    const before = real;
    real += (commandAt(Math.floor(step / 100) - 4) - real) * (1 - Math.exp(-dt / lag));
    if (step >= 498_750) integral += ((before + real) / 2) * dt;
  }
  const out = new Float64Array(1);
  history.average(49.875, 50, out);
  expect(out[0]).toBeCloseTo(integral / 0.125, 6);
  history.average(50, 50, out);
  expect(out[0]).toBeCloseTo(real, 6);
});
