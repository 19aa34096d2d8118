import { BeliefFilter } from "../../src/BeliefFilter.ts";
import { parseRobot } from "../../src/config/parseParameters.ts";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";

const MOCAP = "config/crazyflie_mocap.yaml";
const DT = 0.01;
const ROOM = { room: { type: "box", min: [-1.5, -1.5, 0.3], max: [1.5, 1.5, 1.8] } };
const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

/** A drone with delay, lag, drag and a thrust error, which shares no code with the model. */
function createDrone({ wind = 0, thrust = 0 } = {}) {
  const filter = new BeliefFilter(MOCAP);
  const [p, v, a] = [
    [0, 0, 1],
    [0, 0, 0],
    [0, 0, 0],
  ];
  const sent = Array.from({ length: 4 }, () => [0, 0, 0]);
  let [time, seed] = [0, 1];
  const noise = () => 0.01 * ((seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5);
  const sense = () =>
    filter.measure(
      time,
      "mocap",
      p.map((value) => value + noise()),
    );
  // The firmware hovers it first, so the filter takes over knowing neither wind nor thrust.
  for (; time < 2; time += DT) sense();
  const fly = (seconds, getReference = () => undefined) => {
    const path = [];
    for (let step = 0; step < seconds / DT; step++, time += DT) {
      sense();
      sent.push(filter.filter(time, getReference(time)));
      const acting = sent.at(-5);
      const push = [0.4 * (wind - v[0]), -0.4 * v[1], thrust * (9.81 + a[2])];
      for (const i of [0, 1, 2]) {
        a[i] += ((acting[i] - a[i]) * DT) / 0.12;
        v[i] += (a[i] + push[i]) * DT;
        p[i] += v[i] * DT;
      }
      path.push([...p]);
    }
    return path;
  };
  return { filter, p, v, sent, fly };
}

/** Flies a model as it is written, with its true state for a belief. */
function createExactRobot(model, start, safe_set = {}) {
  const filter = new BeliefFilter({ model, safe_set, sensors: { fix: { measures: ["x"], stddev: 0.01, rate: 100 } } });
  const state = [...start];
  const covariance = state.map((_, i) => state.map((_, j) => (i === j ? 1e-6 : 0)));
  let time = 0;
  const step = () => {
    filter.setBelief((time += DT), { mean: state, covariance });
    return filter.filter(time);
  };
  return { filter, state, step };
}

describe("holding", () => {
  it.each([
    ["no reference", 0.05, () => undefined],
    ["a zero velocity", -0.05, (filter, time) => filter.setVelocity(time, [0, 0, 0])],
    ["a zero acceleration", 0.05, () => [0, 0, 0]],
  ])("keeps within 0.10 m for 20 s with %s, in wind and with a thrust error", (_, thrust, getReference) => {
    const { filter, fly } = createDrone({ wind: 1, thrust });
    const path = fly(20, (time) => getReference(filter, time));
    expect(Math.max(...path.map((point) => distance(point, [0, 0, 1])))).toBeLessThan(0.1);
  });

  it("holds two axes while the third moves, and stops without coming back", () => {
    const { filter, fly, p, v } = createDrone({ wind: 1, thrust: 0.05 });
    fly(6);
    const [x, , z] = p;
    const path = fly(1.2, (time) => filter.setVelocity(time, [0, 0.6, 0]));
    expect(v[1]).toBeCloseTo(0.6, 0.8);
    expect(Math.max(...path.map((point) => Math.hypot(point[0] - x, point[2] - z)))).toBeLessThan(0.05);
    const stop = fly(3, (time) => filter.setVelocity(time, [0, 0, 0]));
    expect(Math.max(...stop.map((point) => point[1])) - p[1]).toBeLessThan(0.05);
  });

  it("holds the axes whose acceleration is zero while another is pushed into the wall, and passes that one on", () => {
    const { fly, sent } = createDrone({ wind: 1, thrust: 0.05 });
    const path = fly(6, () => [0, 3, 0]);
    expect(sent[5][1]).toBe(3);
    expect(path.at(-1)[1]).toBeGreaterThan(1);
    expect(Math.max(...path.map(([x, , z]) => Math.hypot(x, z - 1)))).toBeLessThan(0.15);
  });

  it("lets a zero acceleration coast unless the file says otherwise, which only a drone's may", () => {
    const { filter, step } = createExactRobot({ type: "drone" }, [0, 0, 1, 0.5, 0, 0]);
    step();
    expect(filter.filter(DT, [0, 0, 0])).toEqual([0, 0, 0]);
    const sensors = { fix: { measures: ["x"], stddev: 0.1, rate: 10 } };
    const robot = { model: { type: "differential_drive" }, sensors, command: { hold_zero_axes: true } };
    expect(() => new BeliefFilter(robot)).toThrow("command.hold_zero_axes");
  });

  it("commands zero for a parked velocity drone", () => {
    const filter = new BeliefFilter("config/mavros_drone.yaml");
    const covariance = filter.stateNames.map((_, i, all) => all.map((_, j) => (i === j ? 1e-4 : 0)));
    for (const [step, z] of [0, 0, -0.05, -0.1].entries()) {
      filter.setBelief(step * DT, { mean: filter.stateNames.map((name) => (name === "z" ? z : 0)), covariance });
      expect(Math.hypot(...filter.filter(step * DT))).toBe(0);
    }
  });

  it("yields to an obstacle, and holds the new position", () => {
    const { filter, fly, p } = createDrone();
    fly(2);
    filter.setObstacle(4, "ball", { type: "sphere", center: [-1, 0, 1], radius: 0.3, velocity: [0.4, 0, 0] });
    fly(2.5);
    filter.removeObstacle("ball");
    fly(3);
    expect(distance(p, [0, 0, 1])).toBeGreaterThan(0.3);
  });

  it("takes a new point, and drops the goal, when the belief jumps", () => {
    const { filter, state, step } = createExactRobot({ type: "drone" }, [0, 0, 1, 0, 0, 0], ROOM);
    step();
    state[0] = 0.02;
    expect(step()[0]).toBeLessThan(-0.1);
    filter.setGoal(0, [0, 0, 1]);
    state[0] = 0.8;
    step();
    expect(step()[0]).toBeCloseTo(0, 1);
    expect(filter.status().state).toBe("stale_reference");
  });

  it("returns a robot that is driven by force when its belief drifts, and leaves a base at rest", () => {
    const cart = { states: ["x", "v"], inputs: ["a"], dynamics: { x: "v", v: "a" }, process_noise: 0.01 };
    for (const [model, start, expectedSign] of [
      [cart, [0, 0], -1],
      [{ type: "differential_drive" }, [0, 0, 0], 0],
    ]) {
      const { state, step } = createExactRobot(model, start);
      step();
      state[0] = 0.05;
      expect(Math.sign(step()[0]) + 0).toBe(expectedSign);
    }
  });
});

describe("a velocity", () => {
  it("never puts an input from limit to limit, under step changes of the reference", () => {
    const { filter, fly, sent } = createDrone();
    fly(6, (time) => filter.setVelocity(time, [Math.floor(time / 0.3) % 2 ? 2 : -2, 0, 0]));
    expect(Math.max(...sent.map(([ax]) => ax))).toBeCloseTo(3);
    expect(Math.max(...sent.slice(1).map(([ax], i) => Math.abs(ax - sent[i][0])))).toBeLessThan(3.01);
  });

  it("times out into a hold, and one that is not finite does not renew it", () => {
    const { filter, fly, v } = createDrone();
    fly(0.5, (time) => filter.setVelocity(time, [0.5, 0, 0]));
    expect(v[0]).toBeGreaterThan(0.3);
    fly(2.5, (time) => filter.setVelocity(time, [NaN, 0, 0]));
    expect(filter.status().state).toBe("stale_reference");
    expect(Math.hypot(...v)).toBeLessThan(0.05);
  });

  it("is refused by a robot that cannot move sideways from rest", () => {
    const sensors = { fix: { measures: ["px", "py"], stddev: 0.1, rate: 10 } };
    const filter = new BeliefFilter({ model: { type: "unicycle", initial_state: [0, 0, 1, 0] }, sensors });
    expect(() => filter.setVelocity(0, [0, 1])).toThrow("takes no velocity");
  });
});

describe("a goal", () => {
  it("is reached long after a stream would have timed out, and ends at the margin if it is outside", () => {
    const { filter, fly, p } = createDrone({ wind: 1 });
    filter.setGoal(0, [-1, 0.5, 1.3]);
    fly(8);
    expect(distance(p, [-1, 0.5, 1.3])).toBeLessThan(0.03);
    filter.setGoal(8, [5, 0.5, 1.3]);
    expect(Math.max(...fly(10).map(([x]) => x))).toBeLessThan(1.43);
    const pushed = createDrone({ wind: 1 });
    pushed.fly(10, () => [3, 0, 0]);
    expect(distance(p, [pushed.p[0], 0.5, 1.3])).toBeLessThan(0.03);
    filter.setGoal(18, [0.5, 0.5, 1.3]);
    fly(2.5);
    expect(p[0]).toBeCloseTo(0.5, 1);
  });

  it.each([
    [{ type: "quadrotor" }, [0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0]],
    [
      { states: ["x", "y", "z"], inputs: ["u", "v", "w"], dynamics: { x: "u", y: "v", z: "w" }, process_noise: 1e-4 },
      [0, 0, 1],
    ],
  ])("is reached by %j", (spec, start) => {
    const { filter, state, step } = createExactRobot(spec, start, ROOM);
    const { model } = parseRobot({ model: spec, sensors: { fix: { measures: ["x"], stddev: 0.01, rate: 100 } } });
    const rates = new Float64Array(state.length);
    filter.setGoal(0, [0.8, -0.6, 1.3]);
    for (let i = 0; i < 500; i++) {
      model.computeRates(Float64Array.from(state), Float64Array.from(step()), rates);
      rates.forEach((rate, k) => (state[k] += rate * DT));
    }
    expect(distance([0.8, -0.6, 1.3], state)).toBeLessThan(0.01);
  });

  it("does not survive a landing or a reset, and the hold starts where the firmware hands over", () => {
    const pipeline = new Pipeline(readRobot(MOCAP), { forecast: "never" });
    const belief = Belief.initial(pipeline.robot.model);
    belief.covariance.forEach((value, i) => (belief.covariance[i] = value * 1e-5));
    let time = 0;
    const stepAt = (z) => {
      belief.time = belief.lastMeasurement = time += DT;
      belief.mean[2] = z;
      pipeline.setBelief(belief);
      return pipeline.step(time);
    };
    pipeline.setGoal([0, 0, 1.2]);
    expect(stepAt(1).reference).toBeDefined();
    pipeline.setFlightState("landing");
    expect([pipeline.setGoal([0, 0, 1.2]), stepAt(1).reference]).toEqual([false, undefined]);
    pipeline.setFlightState("taking_off");
    for (let step = 0; step < 200; step++) stepAt(Math.min(0.5 + step * DT, 1));
    pipeline.setFlightState("flying");
    expect(stepAt(1).command[2]).toBeCloseTo(0, 1);
    expect(stepAt(0.95).command[2]).toBeGreaterThan(0.1);
    pipeline.setGoal([0, 0, 1.2]);
    pipeline.reset(time);
    expect(stepAt(1).reference).toBeUndefined();
  });
});
