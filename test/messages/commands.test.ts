import { CommandCodec } from "../../src/messages/CommandCodec.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { header, messageBench, near, xyz } from "./messageBench.ts";

const { drone, differential_drive: rover, quadrotor } = BUILT_IN_MODELS;
const twist = (linear, angular = []) => ({ linear: xyz(linear), angular: xyz(angular) });

function commandBench(spec, type, fields = undefined) {
  const bench = messageBench(spec);
  const codec = new CommandCodec(bench.context, { type, fields });
  const input = new Float64Array(spec.inputs.length).fill(9);
  return { ...bench, codec, input, read: (message) => codec.read(message, input) && [...input] };
}

test.each([
  ["Twist", rover, [0.3, -1], twist([0.3], [0, 0, -1])],
  ["TwistStamped", rover, [0.3, -1], { header: header("base_link"), twist: twist([0.3], [0, 0, -1]) }],
  ["AccelStamped", drone, [1, 2, 3], { header: header("map"), accel: twist([1, 2, 3]) }],
  ["Float64MultiArray", quadrotor, [1, 2, 3, 4], { layout: { dim: [], data_offset: 0 }, data: [1, 2, 3, 4] }],
])("%s carries the inputs both ways", (type, spec, input, message) => {
  const { codec, read, warnings } = commandBench(spec, type);
  expect([read(message), codec.write(input, message.header), warnings]).toEqual([input, message, []]);
});

test("a component that the model does not have is never passed on, and is named", () => {
  const { codec, read, warnings } = commandBench(rover, "Twist");
  expect(codec.write(read(twist([0.3, 0.8])), header(""))).toEqual(twist([0.3]));
  expect(warnings).toEqual([expect.stringContaining("linear.y")]);
});

test.each([
  ["Twist", twist([NaN]), /not finite/],
  ["Twist", twist([0.1, Infinity]), /not finite/],
  ["Float64MultiArray", { data: [1, 2, 3] }, /3 values, and the inputs are v, omega/],
])("a %s of %j is dropped whole", (type, message, reason) => {
  const { read, input, warnings } = commandBench(rover, type);
  expect([read(message), [...input], warnings]).toEqual([false, [9, 9], [expect.stringMatching(reason)]]);
});

test("a drone's acceleration in another frame is rotated, or else dropped", () => {
  const { read, place, warnings } = commandBench(drone, "AccelStamped");
  const message = { header: header("pilot"), accel: twist([1, 0, 0.5]) };
  expect([read(message), warnings]).toEqual([false, [expect.stringMatching(/"pilot".*"map"/)]]);
  place("map", "pilot", { at: [5, 5], yaw: Math.PI / 2 });
  expect(read(message)).toEqual(near([0, 1, 0.5]));
});

test("inputs whose names say nothing need fields, each a different one", () => {
  const fields = ["linear.z", "angular.x", "angular.y", "angular.z"];
  expect(() => commandBench(quadrotor, "Twist")).toThrow(/command\.fields/);
  expect(() => commandBench(quadrotor, "Twist", fields.with(0, "angular.z"))).toThrow(/a different one/);
  expect(commandBench(quadrotor, "Twist", fields).read(twist([0, 0, 1], [2, 3, 4]))).toEqual([1, 2, 3, 4]);
});

describe("the velocity drone", () => {
  const command = twist([1, 0, 0.5], [0, 0, -0.3]);

  test("takes a Twist along the world's axes, as MAVROS does", () => {
    const { read, codec } = commandBench(BUILT_IN_MODELS.velocity_drone, "Twist");
    expect([read(command), codec.isInWorldFrame]).toEqual([[1, 0, 0.5, -0.3], true]);
  });

  test("has a TwistStamped in another frame rotated, or else dropped", () => {
    const { read, place, warnings } = commandBench(BUILT_IN_MODELS.velocity_drone, "TwistStamped");
    const message = { header: header("base_link"), twist: command };
    expect([read(message), warnings]).toEqual([false, [expect.stringContaining("base_link")]]);
    place("map", "base_link", { yaw: Math.PI / 2 });
    expect(read(message)).toEqual(near([0, 1, 0.5, -0.3]));
  });
});

describe("a robot with a heading", () => {
  const robot = (inputs, dynamics) => ({ states: Object.keys(dynamics), inputs, dynamics, process_noise: 0 });

  test.each(["Twist", "TwistStamped"])("takes a %s only if its model turns the velocities by that heading", (type) => {
    const omni = (x, y) => robot(["vx", "vy", "w"], { x, y, yaw: "w" });
    expect(() => commandBench(omni("vx", "vy"), type)).toThrow(/command\.type.*vx, vy along the world's axes/);
    const { read } = commandBench(omni("vx*cos(yaw) - vy*sin(yaw)", "vx*sin(yaw) + vy*cos(yaw)"), type);
    expect(read(twist([1, 2], [0, 0, 3]))).toEqual([1, 2, 3]);
  });

  test("has accelerations rotated into the world frame, if that is where its model takes them", () => {
    const puck = robot(["ax", "ay", "w"], { x: "vx", y: "vy", vx: "ax", vy: "ay", yaw: "w" });
    const { read, place } = commandBench(puck, "AccelStamped");
    place("map", "base_link", { yaw: Math.PI / 2 });
    expect(read({ header: header("base_link"), accel: twist([1]) })).toEqual(near([0, 1, 0]));
  });
});
