import path from "node:path";
import { Belief } from "../../src/estimation/Belief.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { runPython } from "../support/python.ts";

export const OBSTACLE = { obstacle: { type: "sphere", center: [5, 0], radius: 1 } };

export const unicycle = (limit = Infinity) =>
  new Model(
    { ...BUILT_IN_MODELS.unicycle, input_min: -limit, input_max: limit },
    { pose: { measures: ["px", "py", "v", "phi"], stddev: [0.2, 0.2, 0.1, 0.1], rate: 10 } },
  );

export function beliefOf(mean, variances) {
  const belief = new Belief(mean.length);
  belief.mean.set(mean);
  variances.forEach((variance, i) => (belief.covariance[i * mean.length + i] = variance));
  return belief;
}

export const askCasadi = (question, cases) =>
  JSON.parse(runPython([path.join(import.meta.dirname, "baselinesCasadi.py"), question], JSON.stringify(cases)));
