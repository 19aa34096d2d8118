import { InputHistory } from "../../src/estimation/InputHistory.ts";
import { listConfigurationWarnings } from "../../src/filter/warnings/configurationWarnings.ts";
import { CommandCodec } from "../../src/messages/CommandCodec.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { Actuator } from "../../src/simulation/world/Actuator.ts";
import { DRONE, filterBench } from "../support/filterBench.ts";

const { differential_drive, ackermann, omnidirectional } = BUILT_IN_MODELS;
const FAST = { process_noise: 0, radius: 0.2, input_min: -2, input_max: 2, delay: 0.1, lag: 0.15, input_rate: 1 };
const ROOM = { room: { type: "box", min: [-6, -6], max: [10, 6] } };
const PILLAR = { pillar: { type: "cylinder", center: [5, 0], radius: 0.4 } };
const CAR_RADIUS = 0.33 / Math.tan(0.5);
const TICK = 0.04;

/** Drives the simulator's actuator without noise. `pilot` gives the reference, or sets a goal and gives nothing. */
function drive(spec, shapes, pilot, seconds, start = [0, 0, 0]) {
  const { model, safeSet, filter, believe } = filterBench(spec, shapes);
  const { delay, lag, inputRate: rates, turningRadius, inputNames } = model;
  const actuator = new Actuator({ inputs: inputNames.length, delay, lag, rates, turningRadius, tick: TICK / 4 });
  const state = Float64Array.from(start);
  const slope = new Float64Array(3);
  const steps = [];
  for (let time = 0; time < seconds; time += TICK) {
    believe(state, 0, time);
    const reference = pilot(state, time, filter);
    if (reference) filter.setReference(time, reference);
    const command = filter.step(time);
    for (let i = 0; i < 4; i++) {
      actuator.advance(command);
      model.computeRates(state, actuator.applied, slope);
      slope.forEach((rate, k) => (state[k] += (rate * TICK) / 4));
    }
    const [x, y] = state;
    const clearance = safeSet.computeClearance(state, time);
    steps.push({ x, y, clearance, command: [...command], speed: actuator.applied[0], state: filter.state });
  }
  return { steps, closest: Math.min(...steps.map(({ clearance }) => clearance)), end: steps.at(-1) };
}

describe("an input rate", () => {
  test.each([0, 0.15])("is predicted as the simulated robot obeys it, with a lag of %s s", (lag) => {
    const rates = Float64Array.of(1.5, Infinity);
    const history = new InputHistory({ inputNames: ["a", "b"], delay: 0.1, lag, inputRate: rates });
    const actuator = new Actuator({ inputs: 2, delay: 0.1, lag, rates, tick: 0.001 });
    const predicted = new Float64Array(2);
    [2, 2, -1, 0.3, 0.3, 0].forEach((value, i) => {
      history.record(i / 2, [value, value]);
      const mean = [0, 0];
      for (let tick = 0; tick < 500; tick++) {
        actuator.advance(Float64Array.of(value, value));
        actuator.applied.forEach((real, k) => (mean[k] += real / 500));
      }
      history.average(i / 2, (i + 1) / 2, predicted);
      mean.forEach((real, k) => expect(predicted[k]).toBeCloseTo(real, 4));
      if (i === 0 && lag === 0) expect(mean[0]).toBeCloseTo((1.5 * 0.4 ** 2) / 2 / 0.5, 4);
    });
  });

  describe.each([
    ["differential_drive", differential_drive, (v, turn) => [v, turn]],
    ["ackermann", ackermann, (v, turn) => [v, turn]],
    ["omnidirectional", omnidirectional, (v, turn) => [v, turn, turn]],
  ])("on the %s at 2 m/s", (_, base, input) => {
    const spec = { ...base, ...FAST };

    test.each([
      ["a wall", ROOM, 0, () => input(2, 0)],
      ["a wall behind", ROOM, Math.PI, () => input(-2, 0)],
      ["a corner", ROOM, 0.54, () => input(2, 0)],
      ["a pillar", { ...ROOM, ...PILLAR }, 0, () => input(2, 0)],
      ["a wall that it weaves at", ROOM, 0.3, (_, time) => input(2, 2 * Math.sign(Math.sin(1.3 * time)))],
    ])("is braked for before %s", (_, shapes, heading, pilot) => {
      const { steps, closest } = drive(spec, shapes, pilot, 12, [0, 0, heading]);
      expect(Math.max(...steps.map(({ speed }) => Math.abs(speed)))).toBeGreaterThan(1.6);
      expect(closest).toBeGreaterThan(-0.005);
    });

    test("comes close to the wall, having kept its speed until it had to brake", () => {
      const { steps, closest } = drive(spec, ROOM, () => input(2, 0), 10);
      // 2 m/s takes 3.3 m to lose at 60 % of 1 m/s², and delay, lag and easing add 0.8 m.
      expect(steps.find(({ state }) => state !== "passing").clearance).toBeLessThan(4.4);
      expect(closest).toBeLessThan(0.25);
    });

    test("passes a pillar, and goes from one member of a union to the next, untouched", () => {
      const members = {
        near: { type: "box", min: [-2, -2], max: [8, 2] },
        far: { type: "box", min: [4, -2], max: [30, 2] },
      };
      const shapes = { hall: { type: "union", members }, pillar: { ...PILLAR.pillar, center: [5, 1.1] } };
      const { steps, end } = drive(spec, shapes, () => input(2, 0), 7);
      expect(new Set(steps.map(({ state }) => state))).toEqual(new Set(["passing"]));
      expect(end.x).toBeGreaterThan(11);
    });
  });

  test("is braked for among so many obstacles that only the near ones are looked at", () => {
    const fence = Array.from({ length: 41 }, (_, i) => ({ type: "cylinder", center: [9, i / 2 - 10], radius: 0.3 }));
    const { closest } = drive({ ...omnidirectional, ...FAST }, { ...fence }, () => [2, 0, 0], 9);
    expect(closest).toBeGreaterThan(-0.005);
    expect(closest).toBeLessThan(0.1);
  });

  test("is a caution for the closed form only where the inputs do not set the velocity", () => {
    const cautions = (spec, shapes) =>
      listConfigurationWarnings(filterBench(spec, shapes, { look_ahead: "never" })).join();
    expect(cautions({ ...differential_drive, input_rate: 1 }, ROOM)).toBe("");
    const room = { room: { type: "box", min: [-1, -1, -1], max: [1, 1, 1] } };
    expect(cautions({ ...DRONE, input_rate: 1 }, room)).toMatch(/model.input_rate/);
  });

  test.each([0, -1, NaN, [1, 1, 1]])("of %j is refused", (input_rate) => {
    expect(() => new Model({ ...differential_drive, input_rate })).toThrow(/model.input_rate/);
  });
});

describe("a car", () => {
  const car = { ...ackermann, process_noise: 0, radius: 0.2 };
  const isWithinLock = ({ command: [v, omega] }) => Math.abs(omega) * CAR_RADIUS <= Math.abs(v) + 1e-12;

  test.each(["bcbf", "none"])("is never asked for more than full lock under %s", (method) => {
    const { command } = filterBench(car, ROOM, { method });
    expect(command([0, 0, 0], [0, 1])).toEqual([0, 0]);
    expect(command([0, 0, 0], [-0.5, 2])[1]).toBeCloseTo(0.5 / CAR_RADIUS, 9);
    expect(command([0, 0, 0], [0.5, -0.3])).toEqual([0.5, -0.3]);
  });

  test.each([
    ["forwards", 1, 0, CAR_RADIUS],
    ["in reverse", -1, Math.PI, CAR_RADIUS],
    ["with a wide turning circle", 1, 0, 2],
  ])("gets round a pillar dead ahead, %s", (_, v, heading, turning_radius) => {
    const { steps, closest, end } = drive({ ...car, turning_radius }, PILLAR, () => [v, 0], 9, [0, 0, heading]);
    expect(steps.every(isWithinLock)).toBe(true);
    expect(closest).toBeGreaterThan(0);
    expect(end.x).toBeGreaterThan(6);
  });

  test.each([
    [8, 0],
    [0, 3],
    [-4, 1],
    [0, 0.5],
  ])("reaches a goal at (%s, %s)", (...goal) => {
    const { steps, end } = drive(car, PILLAR, (_, __, filter) => void filter.setGoal(goal, 1), 20);
    expect(steps.every(isWithinLock)).toBe(true);
    expect(Math.hypot(end.x - goal[0], end.y - goal[1])).toBeLessThan(0.2);
  });
});

test("a Twist drives the omnidirectional base along its own axes", () => {
  const model = new Model(omnidirectional);
  const codec = new CommandCodec({ model, frame: "odom", warn: () => {} }, { type: "Twist" });
  const [input, rates] = [new Float64Array(3), new Float64Array(3)];
  codec.read({ linear: { x: 0.1, y: 0.2, z: 0 }, angular: { x: 0, y: 0, z: 0.3 } }, input);
  model.computeRates(Float64Array.of(0, 0, Math.PI / 2), input, rates);
  [-0.2, 0.1, 0.3].forEach((rate, i) => expect(rates[i]).toBeCloseTo(rate, 12));
  expect(codec.isInWorldFrame).toBe(false);
});
