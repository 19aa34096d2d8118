import { Estimator } from "../../src/estimation/Estimator.ts";
import { Model } from "../../src/model/Model.ts";

export const RAIL = { states: ["x", "v"], inputs: ["a"], dynamics: { x: "v", v: "a" }, process_noise: 0.0025 };
export const POSITION = { measures: ["x"], stddev: 0.08, rate: 10 };

/** An estimator with its warnings kept. `read` gives it a reading that arrives at its own stamp, unless told. */
export function estimatorBench(modelSpec = RAIL, sensors = { position: POSITION }, settings = {}) {
  const model = new Model(modelSpec, sensors);
  const warnings = [];
  const estimator = new Estimator(model, settings, (kind, message) => warnings.push({ kind, message }));
  const read = (stamp, values, { now = stamp, sensor = 0, ...noise } = {}) =>
    estimator.measure({ sensor, stamp, values, ...noise }, now);
  const at = (time) => {
    const belief = estimator.beliefAt(time);
    if (!belief) return undefined;
    const sigma = [...belief.mean.keys()].map((i) => Math.sqrt(belief.covariance[i * (model.size + 1)]));
    return { ...belief, mean: [...belief.mean], covariance: [...belief.covariance], sigma };
  };
  /** Reads `valuesAt(time)` at the first sensor's rate, under a command of zero, and gives the outcomes. */
  const follow = (from, to, valuesAt) =>
    Array.from({ length: Math.round((to - from) * model.sensors[0].rate) }, (_, i) => {
      const time = from + (i + 1) / model.sensors[0].rate;
      const outcome = read(time, valuesAt(time));
      estimator.command(time, new Float64Array(model.inputNames.length));
      return outcome;
    });
  const kinds = () => warnings.map(({ kind }) => kind.split(":")[0]);
  return { model, estimator, warnings, kinds, read, at, follow };
}

export const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));
