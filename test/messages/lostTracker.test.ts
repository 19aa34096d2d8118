import { readRobot } from "../../src/config/readParameterFile.ts";
import { DroneSensors } from "../../src/crazyflie/DroneSensors.ts";
import { robotContext } from "../../src/messages/robotContext.ts";
import { SensorReader } from "../../src/messages/SensorReader.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { header, odometry, turned, xyz } from "./messageBench.ts";
import { gaussian } from "../support/noise.ts";

const { model, parameters } = readRobot(packagePath("config", "crazyflie_mocap.yaml"));
const NO_ROTATION = { x: 0, y: 0, z: 0, w: 0 };

/** Whether each pose gives a measurement, and the warnings. */
function hear(type, poses) {
  const warnings = new Set();
  const context = robotContext(model, parameters, (_, message) => warnings.add(message));
  const bridge = new DroneSensors({ ...context, sensing: "mocap", name: "cf1" });
  const reader =
    type === "/poses" ? undefined : new SensorReader(context, "mocap", { ...parameters.sensors.mocap, type });
  const taken = poses.map(({ at, orientation = turned(0) }, i) => {
    const time = 10 + i / 100;
    const [top, pose] = [header("world", time), { position: xyz(at), orientation }];
    if (!reader) return bridge.readMocap({ header: top, poses: [{ name: "cf1", pose }] }, time, time).fix;
    const message = type === "Odometry" ? odometry({ frame: "world", time, at, orientation }) : { header: top, pose };
    return reader.read(message, time) !== undefined;
  });
  return { taken, count: taken.filter(Boolean).length, warnings: [...warnings] };
}

function track(count, { noise = [1e-3, 1e-3, 1e-3], speed = 0, round = (value) => value } = {}) {
  const normal = gaussian(3);
  return Array.from({ length: count }, (_, i) => ({
    at: noise.map((sigma, axis) => round(1 + (speed * i) / 100 / (axis + 1) + sigma * normal())),
  }));
}
const thenStill = (poses) => [...poses, ...Array(300).fill(poses.at(-1))];

describe.each(["PoseStamped", "Odometry", "/poses"])("on %s", (type) => {
  test.each([NO_ROTATION, turned(0)])("an occluded body's zeros are refused, until it is back", (orientation) => {
    const { taken, warnings } = hear(type, [...track(200), ...Array(300).fill({ at: [], orientation }), ...track(5)]);
    expect(taken).toEqual(taken.map((_, i) => i < 200 || i >= 500));
    expect(warnings).toEqual([expect.stringMatching(/all zeros/)]);
  });

  test.each([0, 2])("a noisy pose that freezes at %d m/s is refused, until it moves again", (speed) => {
    const { taken, warnings } = hear(type, [...thenStill(track(200, { speed })), ...track(5)]);
    expect(taken).toEqual(taken.map((_, i) => i <= 200 || i >= 500));
    expect(warnings).toEqual([expect.stringMatching(/frozen/)]);
  });

  test("a relay may send each pose three times, and its freeze is still noticed", () => {
    const { taken } = hear(type, thenStill(track(100).flatMap((pose) => [pose, pose, pose])));
    expect([taken.slice(0, 300).every(Boolean), taken.slice(320).some(Boolean)]).toEqual([true, false]);
  });

  test.each([
    ["a simulator without noise that stops", thenStill(track(200, { noise: [0, 0, 0], speed: 1 }))],
    ["a simulator that starts at the origin", thenStill([{ at: [] }])],
    ["a coarse sensor that settles", thenStill(track(200, { noise: [5e-4, 5e-4, 5e-4], round: (v) => +v.toFixed(3) }))],
    ["a single marker", track(200).map(({ at }) => ({ at, orientation: NO_ROTATION }))],
  ])("%s is fine", (_, poses) => {
    expect(hear(type, poses)).toMatchObject({ count: poses.length, warnings: [] });
  });
});

test("a parked robot's odometry repeats, however it shook before", () => {
  expect(hear("Odometry", thenStill(track(200, { noise: [1e-3, 1e-3, 0] })))).toMatchObject({
    count: 500,
    warnings: [],
  });
});
