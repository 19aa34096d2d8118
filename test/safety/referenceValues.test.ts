// The expected values were computed with SymPy and SciPy, by differentiating over the whole belief vector.
import { Belief } from "../../src/estimation/Belief.ts";
import { Ekf } from "../../src/estimation/Ekf.ts";
import { Model } from "../../src/model/Model.ts";
import { METHODS } from "../../src/filter/methods.ts";
import { DEFAULT_SAFETY } from "../../src/filter/settings.ts";
import { Barriers } from "../../src/filter/barrier/Barriers.ts";
import { MeasurementJump } from "../../src/filter/barrier/MeasurementJump.ts";
import { deviationsFor } from "../../src/estimation/normal.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import robots from "../fixtures/referenceValues.json" with { type: "json" };

/** The same constraints as shapes, where there is one. */
const AS_SHAPES = {
  unicycle: { type: "cylinder", center: [5, 0], radius: 1 },
  "drone, position sensor": { type: "half_space", normal: [0.6, 0.8, 0], offset: 2 },
  "drone, velocity sensor": { type: "sphere", center: [3, 0, 1], radius: 0.5 },
};

function expectNear(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...expected.map((value, i) => Math.abs(actual[i] - value)))).toBeLessThan(tolerance);
}

describe.each(robots)("$name", (robot) => {
  const states = robot.states.split(" ");
  const model = new Model(
    {
      states,
      inputs: robot.inputs.split(" "),
      dynamics: Object.fromEntries(states.map((name, i) => [name, robot.dynamics[i]])),
      process_noise: robot.process_noise,
    },
    { sensor: { measures: robot.sensor, stddev: robot.sensor_variance.map(Math.sqrt), rate: 10 } },
  );
  const forms = [{ type: "formula", formula: robot.constraint }, AS_SHAPES[robot.name]].filter(Boolean);
  const kappa = deviationsFor(robot.delta);
  const noInput = new Float64Array(model.inputNames.length);

  describe.each(robot.cases)("case %#", (given) => {
    const prior = () => {
      const belief = new Belief(model.size);
      belief.mean.set(given.mean);
      belief.covariance.set(given.covariance.flat());
      return belief;
    };

    test.each(forms)("the barrier's derivatives, as a $type", (constraint) => {
      const barriers = new Barriers(model, new SafeSet(model, { constraint }).table, METHODS.published);
      barriers.configure({ ...DEFAULT_SAFETY, method: "published", delta: robot.delta });
      const belief = prior();
      barriers.evaluate(barriers.table, { time: 0, mean: belief.mean, input: noInput, belief }, belief.covariance);
      expect(barriers.degrees[0]).toBe(robot.relative_degree);
      const h = barriers.values[0] - kappa * barriers.deviations[0];
      expectNear([h, ...barriers.rates.slice(0, robot.relative_degree)], given.barrier.derivatives_at_zero_input, 1e-9);
      expectNear(barriers.gains, given.barrier.input_gain, 1e-9);
    });

    test("the prediction", () => {
      const belief = prior();
      new Ekf(model).predict(belief, Float64Array.from(given.predict.input), given.predict.seconds);
      expectNear(belief.mean, given.predict.mean, 1e-6);
      expectNear(belief.covariance, given.predict.covariance.flat(), 1e-6);
    });

    test("the update", () => {
      const belief = prior();
      new Ekf(model).update(belief, 0, given.update.measurement);
      expectNear(belief.mean, given.update.mean, 1e-9);
      expectNear(belief.covariance, given.update.covariance.flat(), 1e-9);
    });

    test.each(forms)("Theorems 2 and 3, as a $type", (constraint) => {
      const jump = new MeasurementJump(model);
      const belief = prior();
      belief.lastMeasurement = -0.1;
      jump.predictUpdate(new SafeSet(model, { constraint }).table, belief, noInput);
      expectNear(
        [
          jump.getMeanJump(0, kappa),
          jump.getJumpDeviation(0),
          jump.computeExitBound(0, kappa),
          jump.computeJumpMargin(0, kappa, deviationsFor(0.01)),
        ],
        [given.jump.xi, given.jump.stddev, given.jump.natural_bound, given.jump.gamma_at_epsilon_0_01],
        1e-9,
      );
    });
  });
});
