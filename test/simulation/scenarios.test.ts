import { readdirSync } from "node:fs";
import path from "node:path";
import { readScenario } from "../../src/cli/simulation/readScenario.ts";
import { checkParameterFile } from "../../src/config/checkParameterFile.ts";
import { withFileAndLine } from "../../src/config/validate.ts";
import { checkScenario } from "../../src/simulation/Scenario.ts";
import { ROOT } from "./simulationSupport.ts";

const SIX = {
  "precise-mocap": { rate: 100, stddev: 0.002 },
  "large-room": { width: 6 },
  wind: { wind: [0.3, 0, 0] },
  lag: { delay: 0.04, lag: 0.12 },
  "slow-sensor": { rate: 1, stddev: 0.2 },
  "flow-drift": { measures: ["vx", "vy", "vz"], rate: 50, stddev: 0.2 },
};
const USUAL = { measures: ["x", "y", "z"], rate: 10, stddev: 0.08, width: 2, wind: undefined, delay: 0, lag: 0 };

/** δ is the user's choice, and the timeout follows from the sensor's rate. */
const tuningOf = ({ safety }) => ({
  ...safety,
  delta: undefined,
  delta_over: undefined,
  measurement_timeout: undefined,
});

test.each(Object.entries(SIX))("%s is as hard as stated", (name, stated) => {
  const { measures, rate, stddev, width, wind, delay, lag } = { ...USUAL, ...stated };
  const { model, sensors, safe_set, safety, simulation } = readScenario(name);
  expect(Object.values(sensors)).toMatchObject([{ measures, rate, stddev }]);
  expect(safe_set.room.max.map((high, axis) => high - safe_set.room.min[axis])).toEqual([width, width, width]);
  expect(model).toMatchObject({ type: "drone", process_noise: 0.0025, input_min: -3, input_max: 3 });
  expect([model.delay ?? 0, model.lag ?? 0]).toEqual([delay, lag]);
  expect([simulation.delay ?? delay, simulation.lag ?? lag, simulation.wind?.steady]).toEqual([delay, lag, wind]);
  expect(safety).toMatchObject({ delta: 0.05, rate: 100 });
  expect(simulation).toMatchObject({ duration: 30, operator: { aim: "x", period: 5, effort: 1 } });
  expect([simulation.process_noise, simulation.sensors]).toEqual([undefined, {}]);
});

test.each([...Object.keys(SIX), "corridor", "cuboid", path.join(ROOT, "config/crazyflie_flow.yaml")])(
  "%s has the gains that the Crazyflie flies with, and brakes no earlier",
  (scenario) => {
    const flown = readScenario(path.join(ROOT, "config/crazyflie_mocap.yaml"));
    const simulated = readScenario(scenario);
    const { braking_share } = simulated.safety;
    expect(braking_share).toBeGreaterThanOrEqual(flown.safety.braking_share);
    expect(tuningOf(simulated)).toEqual(tuningOf({ ...flown, safety: { ...flown.safety, braking_share } }));
  },
);

test("the six scenarios expect the same wind, whatever blows", () => {
  const [first, ...others] = Object.keys(SIX).map((name) => readScenario(name).model.disturbance);
  expect(first.states).toEqual(["vx", "vy", "vz"]);
  expect(others).toEqual(Array(5).fill(first));
});

test.each(readdirSync(path.join(ROOT, "config/scenarios")))("%s is also a parameter file that ROS accepts", (file) => {
  expect(checkParameterFile(path.join(ROOT, "config/scenarios", file)).warnings).toEqual([]);
});

test.each([
  [
    "wind",
    "simulation.wind.states=[vx, vy, vzz]",
    /simulation.wind.states: there is no state "vzz". Did you mean "vz"/,
  ],
  ["wind", "simulation.wind.steady=[0.3]", /simulation.wind.steady: expected 3 numbers/],
  ["wind", "simulation.wind.states=[vx]", /wind.yaml:\d+: simulation.wind.steady: expected 1 number,/],
  ["wind", "simulation.initial_state=[0, 0, 1]", /simulation.initial_state: expected 6 numbers/],
  ["wind", "simulation.process_noise=[1, 1]", /simulation.process_noise: expected 6 numbers/],
  ["wind", "simulation.sensors.positon.stddev=1", /there is no sensor "positon". Did you mean "position"/],
  ["wind", "simulation.goal.position=[0, 0, 1]", /an operator or a goal, not both/],
  ["wind", "model.input_max=.inf", /model.input_max: a simulated operator pushes at full input/],
  ["wind", "sensors.position.rate=1000000", /simulation.duration: .* more than 10000000 steps/],
  ["wind", "simulation.operator.period=0", /simulation.operator.period: expected more than 0/],
  ["corridor", "simulation.zones.back.sensor=gps", /simulation.zones.back.sensor: there is no sensor "gps"/],
  ["corridor", "simulation.zones.back.max=[-9, 5, 3]", /simulation.zones.back.max: must be above min/],
  ["corridor", "simulation.goal.waypoints.back=[1, 2]", /simulation.goal.waypoints.back: expected 3 numbers/],
  ["unicycle", "simulation.lqr.input_weights=[1]", /simulation.lqr.input_weights: expected 2 numbers/],
])("%s with %s is refused", (scenario, change, cause) => {
  expect(() => {
    const parameters = readScenario(scenario, [change]);
    withFileAndLine(parameters, () => checkScenario(parameters));
  }).toThrow(cause);
});
