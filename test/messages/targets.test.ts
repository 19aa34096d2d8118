import { jest } from "@jest/globals";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { readGoal, readVelocity } from "../../src/messages/readTargets.ts";
import { toHeader } from "../../src/messages/stamps.ts";
import { TransformBuffer } from "../../src/messages/TransformBuffer.ts";

const { model } = readRobot("config/crazyflie_mocap.yaml");
const ZERO = { x: 0, y: 0, z: 0 };
const velocity = (frame, x) => ({ header: toHeader(1, frame), twist: { linear: { ...ZERO, x }, angular: ZERO } });
const goal = (frame, x) => ({ header: toHeader(1, frame), pose: { position: { ...ZERO, x } } });

/** The frame `table` is 2 m up, and turned left by a right angle. */
function context() {
  const transforms = new TransformBuffer();
  const transform = { translation: { ...ZERO, z: 2 }, rotation: { ...ZERO, z: Math.SQRT1_2, w: Math.SQRT1_2 } };
  transforms.add({ transforms: [{ header: toHeader(1, "world"), child_frame_id: "table", transform }] }, true);
  return { model, frame: "world", transforms, warn: jest.fn() };
}

it("turns a velocity into the world, and also moves a goal", () => {
  const near = (values) => values.map((value) => expect.closeTo(value, 9));
  expect(readVelocity(context(), velocity("table", 1), 1)).toEqual(near([0, 1, 0]));
  expect(readVelocity(context(), velocity("table", 1).twist, 1)).toEqual([1, 0, 0]);
  expect(readGoal(context(), goal("table", 1), 1)).toEqual(near([0, 1, 2]));
});

it.each([
  [readVelocity, velocity("moon", 1), "moon"],
  [readVelocity, velocity("world", NaN), "not finite"],
  [readGoal, goal("moon", 1), "moon"],
  [readGoal, goal("world", Infinity), "not finite"],
])("drops a bad target and says why (%#)", (read, message, cause) => {
  const given = context();
  expect(read(given, message, 1)).toBeUndefined();
  expect(given.warn).toHaveBeenCalledWith(expect.any(String), expect.stringContaining(cause));
});
