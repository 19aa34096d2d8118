import { Belief } from "../../src/estimation/Belief.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { Supervisor } from "../../src/filter/Supervisor.ts";
import { DEFAULT_SAFETY } from "../../src/filter/settings.ts";

export const RAIL = { states: ["x", "v"], inputs: ["a"], dynamics: { x: "v", v: "a" }, process_noise: 0 };
export const DRONE = { ...BUILT_IN_MODELS.drone, process_noise: 0 };

/** A filter on its own, to be handed beliefs with one variance for each state, or for all. */
export function filterBench(modelSpec, safeSetSpec, settings = {}, sensors = {}) {
  const model = new Model(modelSpec, sensors);
  const safeSet = new SafeSet(model, safeSetSpec);
  const filter = new Supervisor(model, safeSet, { ...DEFAULT_SAFETY, ...settings });

  const believe = (mean, variance = 0, time = 0) => {
    const belief = new Belief(model.size);
    belief.mean.set(mean);
    belief.mean.forEach(
      (_, i) => (belief.covariance[i * model.size + i] = variance[i] ?? (variance.length ? 0 : variance)),
    );
    belief.time = belief.lastMeasurement = time;
    filter.setBelief(belief);
    return belief;
  };
  const command = (mean, reference, variance = 0, time = 0) => {
    believe(mean, variance, time);
    filter.setReference(time, reference);
    return [...filter.step(time)];
  };

  /** Drives the noise-free robot by Euler steps, with the model's delay and lag. The filter sees the true state. */
  const drive = (start, reference, seconds, variance = 0) => {
    const dt = 0.002;
    const state = Float64Array.from(model.stateNames, (_, i) => start[i] ?? 0);
    const rates = new Float64Array(model.size);
    const real = new Float64Array(model.inputNames.length);
    const queue = Array(Math.round(model.delay / dt)).fill([...real]);
    const states = new Set();
    let closest = Infinity;
    for (let time = 0; time < seconds; time += dt) {
      queue.push(command(state, typeof reference === "function" ? reference(state, time) : reference, variance, time));
      states.add(filter.state);
      queue.shift().forEach((value, k) => (real[k] += (value - real[k]) * (1 - Math.exp(-dt / model.lag))));
      model.computeRates(state, real, rates);
      rates.forEach((rate, i) => (state[i] += rate * dt));
      closest = Math.min(closest, safeSet.computeClearance(state, time + dt));
    }
    return { end: [...state], closest, states };
  };
  return { model, safeSet, filter, supervisor: filter, believe, command, drive };
}
