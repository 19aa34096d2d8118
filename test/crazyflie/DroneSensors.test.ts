import { buildModel } from "../../src/config/buildRobot.ts";
import { DroneSensors } from "../../src/crazyflie/DroneSensors.ts";
import { droneName } from "../../src/crazyflie/specs.ts";
import { shipped } from "./rehearse.ts";

const NO_ROTATION = { x: NaN, y: NaN, z: NaN, w: NaN };
const body = (name, x, orientation = NO_ROTATION) => ({ name, pose: { position: { x, y: 2, z: 3 }, orientation } });
const frame = (poses, frame_id = "world") => ({ header: { frame_id }, poses });

function setUp(sensing, file = sensing) {
  const model = buildModel(shipped(file));
  const warnings = [];
  const warn = (_, message) => warnings.push(message);
  const sensors = new DroneSensors({ model, sensing, name: "cf231", frame: "world", warn });
  const byName = ({ measurements }) =>
    Object.fromEntries(measurements.map((m) => [model.sensors[m.sensor].name, m.values]));
  return { sensors, warnings, byName };
}

describe("mocap", () => {
  it("gives one sample a frame when the drone is listed twice, the nearer to where it was", () => {
    const { sensors, byName } = setUp("mocap");
    sensors.readMocap(frame([body("cf231", 1)]), 1, 1);
    const readings = sensors.readMocap(frame([body("cf231", 4), body("cf2", 1), body("cf231", 1.1)]), 2, 2);
    expect([readings.measurements.length, byName(readings)]).toEqual([1, { mocap: [1.1, 2, 3] }]);
    expect(sensors.readMocap(frame([body("cf231", 1.1)]), 2, 2.01).measurements).toEqual([]);
  });

  it.each([
    [NO_ROTATION, undefined],
    [{ x: 0, y: 0, z: 0, w: 0 }, undefined],
    [{ x: 0, y: 0, z: Math.sin(0.5), w: Math.cos(0.5) }, expect.closeTo(1)],
  ])("uses the position whatever the orientation, and a heading only if there is one", (orientation, heading) => {
    const { sensors } = setUp("mocap");
    const { fix } = sensors.readMocap(frame([body("cf231", 1, orientation)]), 1, 1);
    expect([fix, sensors.heading]).toEqual([true, heading]);
  });

  it("takes the time of arrival for a stamp of zero, with one warning", () => {
    const { sensors, warnings } = setUp("mocap");
    const stamps = [5, 6].map((now) => sensors.readMocap(frame([body("cf231", 1)]), 0, now).measurements[0].stamp);
    expect([stamps, warnings.length]).toEqual([[5, 6], 1]);
  });

  it("has no fix from a position of NaN, another drone or another frame, and says why", () => {
    const { sensors, warnings } = setUp("mocap");
    for (const message of [frame([body("cf231", NaN)]), frame([body("cf232", 1)]), frame([body("cf231", 1)], "map")]) {
      expect(sensors.readMocap(message, 1, 1)).toEqual({ measurements: [], fix: false });
    }
    expect(warnings).toEqual([
      expect.stringContaining('Did you mean "cf232"'),
      expect.stringMatching(/"map".*"world"/),
    ]);
  });
});

describe("flow", () => {
  const log = (millimetres, timestamp = 1) => ({
    timestamp,
    values: [0.5, -0.25, 0, millimetres / 1000, 90, millimetres],
  });

  it.each([
    [500, { height: [0.5], flow: [0.5, -0.25] }, true],
    [99, { height: [0.099] }, false],
    [10, { height: [0.01], rest: [0, 0] }, true],
    [5000, {}, false],
  ])("at a range of %d mm measures %j", (millimetres, expected, fix) => {
    const { sensors, byName } = setUp("flow");
    const readings = sensors.readFlow(log(millimetres), 1, 1);
    expect([byName(readings), readings.fix]).toEqual([expected, fix]);
  });

  it.each(["taking_off", "flying", "landing", undefined])(
    "takes no range of zero in the air for the floor: %s",
    (state) => {
      const { sensors } = setUp("flow");
      const readings = sensors.readFlow({ timestamp: 1, values: [0.5, 0, 0, 0.8, 0, 0] }, 1, 1, state);
      expect(readings).toEqual({ measurements: [], fix: false });
    },
  );

  it.each([
    ["grounded", true],
    ["taking_off", true],
    ["flying", false],
    ["landing", true],
  ])("on the floor and %s, measures rest: %s", (state, rests) => {
    const { sensors, byName } = setUp("flow");
    expect("rest" in byName(sensors.readFlow(log(10), 1, 1, state))).toBe(rests);
  });

  it("takes the heading in degrees, and each onboard sample once", () => {
    const { sensors } = setUp("flow");
    expect([1, 1, 2].map((timestamp) => sensors.readFlow(log(500, timestamp), 1, 1).fix)).toEqual([true, false, true]);
    expect(sensors.heading).toBeCloseTo(Math.PI / 2);
  });

  it("refuses a log of other variables, naming the right ones", () => {
    const { sensors, warnings } = setUp("flow");
    expect(sensors.readFlow({ timestamp: 1, values: [1, 2, 3] }, 1, 1).fix).toBe(false);
    expect(warnings[0]).toMatch(/stateEstimate\.vx.*range\.zrange/);
  });

  it("refuses a parameter file that lacks its sensors", () => {
    expect(() => setUp("flow", "mocap")).toThrow(/sensors\.flow: .*measures \[vx, vy\]/);
  });
});

it("names the drone by its parameter, then by its namespace", () => {
  const names = [droneName({ name: "a" }, "/b"), droneName({}, "/fleet/b"), droneName({}, "/")];
  expect(names).toEqual(["a", "b", "cf231"]);
});
