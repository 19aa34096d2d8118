import { parseParameters } from "../../src/config/parseParameters.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { Scenario } from "../../src/simulation/Scenario.ts";
import { Actuator } from "../../src/simulation/world/Actuator.ts";
import { expectVariance, meanAndVariance } from "./simulationSupport.ts";

/** A point on a line, at rest and without noise until `changes` say otherwise. */
function scenarioWith(changes: object) {
  return new Scenario(
    parseParameters({
      model: {
        states: ["x", "v"],
        inputs: ["a"],
        dynamics: { x: "v", v: "a" },
        process_noise: 0,
        initial_variance: 0,
        input_min: -1,
        input_max: 1,
      },
      sensors: { ruler: { measures: ["x"], stddev: 0.1, rate: 10 } },
      safe_set: { rail: { type: "box", min: [-9], max: [9] } },
      ...changes,
    }),
  );
}

function fly(scenario: Scenario, { run = 0, seconds, input = 0 }) {
  const readings = [];
  const { world, robot } = scenario;
  scenario.restart(`test/${run}`);
  robot.command[0] = input;
  const hear = ({ stamp, values, variances }) => readings.push({ stamp, value: values[0], variance: variances[0] });
  for (let tick = 0; tick < Math.round(seconds * scenario.tickRate); tick++) {
    world.tick();
    robot.sense(world.time, hear);
  }
  const [x, v] = robot.state;
  return { x, v, readings };
}

const flyMany = (scenario, runs, seconds) => Array.from({ length: runs }, (_, run) => fly(scenario, { run, seconds }));

describe("random streams", () => {
  const draw = (name, runKey, count) => {
    const [stream, values] = [new RandomStream(name), new Float64Array(count)];
    stream.restart(runKey);
    stream.fillNormal(values);
    return [...values];
  };

  test("are normal, in the tails too", () => {
    const values = draw("a", "1/0", 100_000);
    expectVariance(values, 1);
    for (const side of [1, -1]) {
      const beyond = values.filter((value) => side * value > 2.3263).length;
      expect(Math.abs(beyond - 1000)).toBeLessThan(4 * Math.sqrt(990));
    }
  });

  test("repeat for one key, and are unrelated between runs and between sources", () => {
    const first = draw("a", "1/0", 10_000);
    expect(draw("a", "1/0", 10_000)).toEqual(first);
    for (const other of [draw("a", "1/1", 10_000), draw("b", "1/0", 10_000)]) {
      expect(Math.abs(meanAndVariance(first.map((value, i) => value * other[i])).mean)).toBeLessThan(0.04);
    }
  });
});

describe("the plant", () => {
  test.each([100, 400])("takes Q as a density, at %d Hz", (rate) => {
    const ends = flyMany(scenarioWith({ "model.process_noise": [0.01, 0.04], "safety.rate": rate }), 1000, 0.5);
    expectVariance(
      ends.map(({ v }) => v),
      0.04 * 0.5,
    );
    expectVariance(
      ends.map(({ x }) => x),
      0.01 * 0.5 + (0.04 * 0.5 ** 3) / 3,
    );
  });

  test("draws its start from the initial belief", () => {
    const start = { "simulation.initial_state": [3, 0], "simulation.initial_variance": [0.09, 0] };
    const starts = flyMany(scenarioWith(start), 1000, 0).map(({ x }) => x);
    expect(meanAndVariance(starts).mean).toBeCloseTo(3, 1);
    expectVariance(starts, 0.09);
  });

  test.each([
    [{ "model.delay": 0.04, "model.lag": 0.12 }, 0.04, 0.12],
    [{ "model.delay": 0.04, "model.lag": 0.12, "simulation.delay": 0.025, "simulation.lag": 0.156 }, 0.025, 0.156],
    [{ "model.delay": 0.07 }, 0.07, 0],
    [{}, 0, 0],
  ])("answers a step as delay and lag do: %j", (changes, delay, lag) => {
    const { x, v } = fly(scenarioWith(changes), { seconds: 0.3, input: 1 });
    const t = 0.3 - delay;
    const followed = lag * (1 - Math.exp(-t / lag));
    expect(v).toBeCloseTo(t - followed, 4);
    expect(x).toBeCloseTo((t * t) / 2 - lag * (t - followed), 4);
  });

  test("forgets the commands of the run before", () => {
    const actuator = new Actuator({ inputs: 1, delay: 0.05, lag: 0.1, tick: 0.01 });
    for (let tick = 0; tick < 9; tick++) actuator.advance(Float64Array.of(1));
    expect(actuator.applied[0]).toBeGreaterThan(0);
    actuator.restart();
    actuator.advance(Float64Array.of(0));
    expect(actuator.applied[0]).toBe(0);
  });

  test("feels a steady wind always, and a gust only while it blows", () => {
    const wind = { states: ["v"], steady: [0.3], gust: [-2], gust_start: 1, gust_duration: 0.5 };
    const scenario = scenarioWith({ simulation: { wind } });
    expect(fly(scenario, { seconds: 1 }).v).toBeCloseTo(0.3, 9);
    expect(fly(scenario, { seconds: 1.25 }).v).toBeCloseTo(0.375 - 0.5, 9);
    expect(fly(scenario, { seconds: 2 }).v).toBeCloseTo(0.6 - 1, 9);
  });

  test("feels turbulence of the stated size and correlation time", () => {
    const wind = { states: ["v"], turbulence: 0.5, turbulence_time: 0.2 };
    const speeds = flyMany(scenarioWith({ simulation: { wind } }), 1000, 0.6).map(({ v }) => v);
    expectVariance(speeds, 2 * 0.25 * 0.2 ** 2 * (3 - 1 + Math.exp(-3)));
  });

  test("does not take the model's guess at a disturbance for the truth", () => {
    const disturbance = { states: ["v"], density: 1, initial_variance: 1 };
    expect(fly(scenarioWith({ "model.disturbance": disturbance }), { seconds: 1 }).v).toBe(0);
  });
});

describe("a sensor", () => {
  test.each([1, 30, 250])("keeps its rate of %d Hz", (rate) => {
    expect(fly(scenarioWith({ "sensors.ruler.rate": rate }), { seconds: 3 }).readings).toHaveLength(3 * rate);
  });

  test("can be worse than it reports", () => {
    const { readings } = fly(scenarioWith({ "simulation.sensors.ruler.stddev": 0.3 }), { seconds: 100 });
    expectVariance(
      readings.map(({ value }) => value),
      0.09,
    );
    expect(readings[0].variance).toBeCloseTo(0.01, 12);
  });

  test("has a correlated error from the start, if it is described with one", () => {
    const scenario = scenarioWith({ "sensors.ruler.bias": { stddev: 0.5, time_constant: 0.4 } });
    const runs = flyMany(scenario, 1000, 0.3).map(({ readings }) => readings.map(({ value }) => value));
    expectVariance(
      runs.map(([first]) => first),
      0.25 + 0.01,
    );
    expectVariance(
      runs.map(([first, , third]) => third - first),
      2 * 0.25 * (1 - Math.exp(-0.2 / 0.4)) + 0.02,
    );
  });

  test("changes its rate and noise in a zone, and reports that noise", () => {
    const far = { sensor: "ruler", min: [100], max: [300], stddev: 0.4, rate: 50 };
    const scenario = scenarioWith({ simulation: { initial_state: [0, 1], zones: { far } } });
    const { readings } = fly(scenario, { seconds: 120 });
    const [before, inside] = [readings.filter((r) => r.stamp < 99.95), readings.filter((r) => r.stamp > 101.01)];
    expect([before.length, inside.length]).toEqual([999, 950]);
    expectVariance(
      inside.map(({ value, stamp }) => value - stamp),
      0.16,
    );
    expect(inside[0].variance).toBeCloseTo(0.16, 12);
  });
});
