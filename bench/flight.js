// The flight that every figure is taken on, and ways to fly it again.
import { buildRobot } from "../dist/config/buildRobot.js";
import { readParameterFile } from "../dist/config/readParameterFile.js";
import { Belief } from "../dist/estimation/Belief.js";
import { InputHistory } from "../dist/estimation/InputHistory.js";
import { Estimator } from "../dist/estimation/Estimator.js";
import { Supervisor } from "../dist/filter/Supervisor.js";
import { packagePath } from "../dist/setup/paths.js";
import { RandomStream } from "../dist/simulation/RandomStream.js";
import { slowest } from "./measure.js";

const STEPS = 2000;
export const PERIOD = 0.01;
/** s. How old the belief is when the filter steps, so that it has something to predict. */
const AGE = 0.005;
const STEPS_PER_PUSH = 200;

function normals(name) {
  const stream = new RandomStream(name);
  stream.restart("bench");
  return (count) => {
    const values = new Float64Array(count);
    stream.fillNormal(values);
    return values;
  };
}

/** The shipped Crazyflie, with its wind states, delay and lag, in a 4 m room with spheres strewn through it. */
export function droneAmong(count) {
  const parameters = readParameterFile(packagePath("config/crazyflie_mocap.yaml"));
  const draw = normals("spheres");
  const radius = Math.min(0.3, 0.7 / Math.cbrt(count));
  const spheres = [];
  while (spheres.length < count) {
    const center = [...draw(3)].map((value) => 1.5 * value);
    if (Math.hypot(...center) > 0.9) spheres.push([`sphere${spheres.length}`, { type: "sphere", center, radius }]);
  }
  const room = { type: "box", min: [-2, -2, -2], max: [2, 2, 2] };
  const model = { ...parameters.model, initial_state: 0, initial_variance: 1e-4 };
  return { ...parameters, model, safe_set: { room, ...Object.fromEntries(spheres) } };
}

export function quadrotor() {
  return readParameterFile(packagePath("config/scenarios/quadrotor.yaml"));
}

/** The shipped ground robot as a car that limits its acceleration, which takes every stage that a base can have. */
export function slowCar() {
  const parameters = readParameterFile(packagePath("config/ground_robot.yaml"));
  const car = { turning_radius: 0.6, input_rate: [1, 3], input_min: -2, input_max: 2, initial_variance: 1e-4 };
  return { ...parameters, model: { ...parameters.model, ...car, initial_state: [0.5, 0, 0] } };
}

export function buildFilter(parameters, options) {
  const { model, safeSet } = buildRobot(parameters);
  return { model, safeSet, filter: new Supervisor(model, safeSet, parameters.safety, options) };
}

/** Flies in closed loop against an operator who pushes at full input, in a new direction every two seconds. */
export function record(parameters) {
  // The peers' solvers take the same number of rows in every step.
  const { model, filter } = buildFilter(parameters, { keepsFarRows: true });
  const estimator = new Estimator(model, parameters.estimator);
  const draw = normals("flight");
  const state = model.initialState.slice();
  const [rates, applied] = [model.size, model.inputNames.length].map((size) => new Float64Array(size));
  const commands = new InputHistory(model);
  const [sensor] = model.sensors;
  const steps = [];
  let reference;
  for (let i = 0; i < STEPS; i++) {
    const time = 1 + i * PERIOD;
    const values = draw(sensor.size).map((noise, k) => noise * Math.sqrt(sensor.variance[k]));
    const exact = new Float64Array(sensor.size);
    sensor.observe(state, exact);
    exact.forEach((value, k) => (values[k] += value));
    estimator.measure({ sensor: 0, stamp: time, values }, time);
    const belief = new Belief(model.size);
    belief.copyFrom(estimator.beliefAt(time));
    if (i % STEPS_PER_PUSH === 0) reference = draw(applied.length).map((z, k) => Math.tanh(2 * z) * model.inputMax[k]);

    const step = { belief, reference, values, time: time + AGE };
    step.command = play(filter, step).slice();
    const { solver, barriers } = filter.backup;
    step.state = filter.state;
    step.gains = solver.gains.slice(0, barriers.table.size * applied.length);
    step.bounds = solver.bounds.slice(0, barriers.table.size);
    steps.push(step);

    estimator.command(step.time, step.command);
    commands.record(step.time, step.command);
    commands.average(time, time + PERIOD, applied);
    model.computeRates(state, applied, rates);
    rates.forEach((rate, k) => (state[k] += rate * PERIOD));
  }
  return packed(steps);
}

/** Lays the beliefs side by side in memory. A node's belief is in the cache, and scattered ones would each miss it. */
function packed(steps) {
  const { size } = steps[0].belief;
  const memory = new Float64Array(steps.length * (size + size * size));
  let used = 0;
  const place = (values) => {
    memory.set(values, used);
    return memory.subarray(used, (used += values.length));
  };
  return steps.map(({ belief, reference, values, time, command, state, gains, bounds }) => {
    const moved = Object.assign(new Belief(0), belief, {
      mean: place(belief.mean),
      covariance: place(belief.covariance),
    });
    return { belief: moved, reference, values, time, command, state, gains, bounds };
  });
}

/** The whole step, as the node takes it for a new belief and a new reference. */
export function play(filter, step) {
  filter.setBelief(step.belief);
  filter.setReference(step.time, step.reference);
  return filter.step(step.time);
}

export function replay(filter, steps) {
  filter.reset();
  for (let i = 0; i < steps.length; i++) play(filter, steps[i]);
}

export function slowestSteps(filter, steps) {
  return slowest(
    steps.length,
    (i) => play(filter, steps[i]),
    (i) => i === 0 && filter.reset(),
  );
}
