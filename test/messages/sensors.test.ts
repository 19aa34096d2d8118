import * as fc from "fast-check";
import { Matrix } from "ml-matrix";
import { Estimator } from "../../src/estimation/Estimator.ts";
import { RigidTransform } from "../../src/geometry/RigidTransform.ts";
import { toArray } from "../../src/geometry/vectors.ts";
import { SensorReader } from "../../src/messages/SensorReader.ts";
import { toSeconds, toStamp } from "../../src/messages/stamps.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { diagonal, header, messageBench, near, odometry, xyz } from "./messageBench.ts";

const { drone, unicycle, differential_drive: rover, quadrotor } = BUILT_IN_MODELS;
const QUARTER = Math.PI / 2;

function sensorBench(spec, type, measures, { baseFrame = undefined, ...more } = {}) {
  const sensor = { type, measures, stddev: 0.1, rate: 10, use_covariance: true, ...more };
  const bench = messageBench(spec, { sensor }, baseFrame);
  const reader = new SensorReader(bench.context, "sensor", sensor);
  return { ...bench, read: (message) => reader.read(message, 10) };
}

describe("transforms", () => {
  test("angles, composition and inverses agree with rotation matrices", async () => {
    const about = (axis, angle) => {
      const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      return Matrix.eye(3).set(i, i, c).set(j, j, c).set(j, i, s).set(i, j, -s);
    };
    const byMatrix = ([offset, [roll, pitch, yaw]], point) =>
      about(2, yaw)
        .mmul(about(1, pitch))
        .mmul(about(0, roll))
        .mmul(Matrix.columnVector(point))
        .add(Matrix.columnVector(offset))
        .to1DArray();
    const triple = fc.array(fc.double({ min: -1.5, max: 1.5, noNaN: true }), { minLength: 3, maxLength: 3 });
    const pose = fc.tuple(triple, triple);
    await fc.assert(
      fc.property(pose, pose, triple, (a, b, point) => {
        const [outer, inner] = [a, b].map(([offset, angles]) => RigidTransform.fromAngles(xyz(offset), xyz(angles)));
        const moved = outer.compose(inner).apply(xyz(point));
        expect(toArray(moved)).toEqual(near(byMatrix(a, byMatrix(b, point))));
        expect(toArray(outer.compose(inner).inverse().apply(moved))).toEqual(near(point));
        expect(toArray(outer.angles)).toEqual(near(a[1]));
      }),
      { seed: 1 },
    );
  });

  test("they chain either way, are interpolated by the shorter turn, and do not outlast their samples", () => {
    const { context, place } = messageBench(rover);
    place("map", "odom", { at: [1, 0], yaw: QUARTER });
    place("/odom", "base", { at: [4, 0], yaw: -3, time: 11 });
    place("odom", "base", { at: [2, 0], yaw: 3, time: 10 });
    const lookup = (...args) => context.transforms.lookup(...args);
    expect(toArray(lookup("map", "base", 10.5).apply(xyz([1])))).toEqual(near([1, 2, 0]));
    expect(toArray(lookup("base", "map", 10.5).apply(xyz([1, 2])))).toEqual(near([1, 0, 0]));
    expect([9.7, 9.9, 11.1, 11.3].map((time) => lookup("map", "base", time) !== undefined)).toEqual([
      false,
      true,
      true,
      false,
    ]);
    context.transforms.clear();
    expect([lookup("map", "base", 10.5), lookup("map", "odom", 3).translation]).toEqual([undefined, xyz([1])]);
  });

  test("a frame with two parents, a loop and a quaternion of zeros do no harm", () => {
    const { context, place } = messageBench(rover);
    place("map", "drone", { at: [1], time: 10 });
    place("odom", "drone", { at: [5], time: 10 });
    place("odom", "map", { at: [4], time: 10 });
    place("map", "drone", { rotation: { x: 0, y: 0, z: 0, w: 0 }, time: 10 });
    expect(context.transforms.lookup("map", "drone", 10).translation).toEqual(xyz([1]));
    expect(context.transforms.lookup("map", "elsewhere", 10)).toBeUndefined();
  });

  test("a stamp never has a whole second of nanoseconds", () => {
    expect([toStamp(4.9999999999), toStamp(-1)]).toEqual([
      { sec: 4, nanosec: 999_999_999 },
      { sec: 0, nanosec: 0 },
    ]);
    expect(toSeconds(toStamp(1_713_472_768.537))).toBe(1_713_472_768.537);
  });
});

describe("a pose", () => {
  test("in another frame is refused by name, and transformed with its covariance once TF joins the two", () => {
    const { read, place, warnings } = sensorBench(rover, "PoseWithCovarianceStamped", ["x", "y", "theta"]);
    const { header, pose } = odometry({
      frame: "odom",
      at: [2, 0],
      yaw: 0.1,
      poseVariances: [4, 1, 1.797e308, 1.797e308, 1.797e308, 0.5],
    });
    pose.covariance[5] = pose.covariance[30] = 0.3;
    expect(read({ header, pose })).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/"odom".*"map"/)]);
    place("map", "odom", { at: [10, 0], yaw: QUARTER });
    expect(read({ header, pose })).toEqual({
      sensor: 0,
      stamp: 10,
      values: near([10, 2, QUARTER + 0.1]),
      covariance: near([1, 0, 0, 0, 4, 0.3, 0, 0.3, 0.5]),
    });
  });

  test("whose variance is unknown on one axis is unknown on every axis that it is turned into", () => {
    const { read, place } = sensorBench(rover, "Odometry", ["x", "y", "theta"]);
    place("map", "odom", { yaw: 0.7 });
    expect(read(odometry({ frame: "odom", poseVariances: [1, 0, 0, 0, 0, 2] })).covariance).toEqual(
      near(diagonal([0, 0, 2])),
    );
  });

  test.each([
    ["of zeros", { x: 0, y: 0, z: 0, w: 0 }],
    ["of NaN", { x: NaN, y: NaN, z: NaN, w: NaN }],
  ])("with a quaternion %s gives its position only, and the next good message is used", (_, orientation) => {
    const { read, context, warnings } = sensorBench(rover, "PoseStamped", ["x", "y", "theta"]);
    const estimator = new Estimator(context.model);
    const stamped = (options) => ({ header: header("map"), pose: odometry({ at: [1, 2], ...options }).pose.pose });
    expect(read(stamped({ orientation })).values).toEqual([1, 2, NaN]);
    expect(warnings).toEqual([expect.stringMatching(/no yaw/)]);
    for (const options of [{ orientation }, { yaw: 1 }])
      expect(estimator.measure(read(stamped(options)), 10)).toBe("fused");
    expect([...estimator.beliefAt(10).mean]).toEqual(near([1, 2, 1], 1));
  });

  test("keeps its covariance to itself under use_covariance: false", () => {
    const { read } = sensorBench(rover, "Odometry", ["x"], { use_covariance: false });
    expect(read(odometry({ at: [3], poseVariances: Array(6).fill(9) }))).toEqual({ sensor: 0, stamp: 10, values: [3] });
  });
});

describe("a twist", () => {
  test("of Odometry is in the body frame, and a doubtful heading widens the world velocity sideways", () => {
    const { read } = sensorBench(drone, "Odometry", ["vx", "vy"]);
    const message = odometry({
      yaw: QUARTER,
      linear: [2, 0],
      poseVariances: [1, 1, 1, 1e6, 1e6, 0.01],
      twistVariances: [0.1, 0.3, 1, 1, 1, 1],
    });
    expect(read(message)).toMatchObject({ values: near([0, 2]), covariance: near(diagonal([0.3 + 4 * 0.01, 0.1])) });
  });

  test("that stays in the body frame needs no transform of the pose's frame", () => {
    const { read } = sensorBench(unicycle, "Odometry", ["v"]);
    expect(read(odometry({ frame: "odom", yaw: 2, linear: [0.4] })).values).toEqual([0.4]);
  });

  test("of a sensor that is mounted ahead, facing left, is moved to the body, and so is its pose", () => {
    const measures = ["x", "y", "yaw", "vx", "vy", "r"];
    const { read, place, warnings } = sensorBench(quadrotor, "Odometry", measures, { baseFrame: "base_link" });
    // The body turns on the spot at (1, 1), facing along y, at 2 rad/s.
    const message = odometry({ child: "camera", at: [1, 1.5], yaw: Math.PI, linear: [1, 0], angular: [0, 0, 2] });
    expect([read(message), warnings]).toEqual([undefined, [expect.stringMatching(/"camera".*"base_link"/)]]);
    place("base_link", "camera", { at: [0.5], yaw: QUARTER });
    expect(read(message).values).toEqual(near([1, 1, QUARTER, 0, 0, 2]));
  });

  test("on its own is in the axes of its header, whether those of the world or of the body", () => {
    const bare = (frame, linear) => ({ header: header(frame), twist: odometry({ linear, angular: [0, 0, 1] }).twist });
    const world = sensorBench(drone, "TwistWithCovarianceStamped", ["vx", "vy"]);
    const body = sensorBench(unicycle, "TwistWithCovarianceStamped", ["v"]);
    expect([world.read(bare("map", [0, 3])).values, body.read(bare("base_link", [3])).values]).toEqual([[0, 3], [3]]);
    expect([world.read(bare("base_link", [3])), body.read(bare("map", [0, 3]))]).toEqual([undefined, undefined]);
    for (const { place } of [world, body]) place("map", "base_link", { at: [7, 7], yaw: QUARTER, time: 10 });
    expect(world.read(bare("base_link", [3])).values).toEqual(near([0, 3]));
    expect(body.read(bare("map", [0, 3])).values).toEqual(near([3]));
  });
});

test("a plain vector is taken as it is, but not from another frame", () => {
  const { read, warnings } = sensorBench(rover, "Measurement", ["x", "y"]);
  expect(read({ header: header("", 9), values: [1, 2], variances: [3, 4] })).toEqual({
    sensor: 0,
    stamp: 9,
    values: [1, 2],
    variances: [3, 4],
  });
  expect(read({ header: header("map"), values: [1, 2], variances: [] }).variances).toBeUndefined();
  expect(read({ header: header("odom"), values: [1, 2], variances: [] })).toBeUndefined();
  expect(warnings).toEqual([expect.stringMatching(/"odom".*"map"/)]);
  const array = { layout: { dim: [], data_offset: 1 }, data: Float64Array.of(0, 5, 6) };
  expect(sensorBench(rover, "Float64MultiArray", ["x", "y"]).read(array)).toEqual({
    sensor: 0,
    stamp: 10,
    values: [5, 6],
  });
});

describe("fields", () => {
  const bicycle = {
    states: ["x", "y", "psi", "vx"],
    inputs: ["a", "w"],
    dynamics: { x: "vx*cos(psi)", y: "vx*sin(psi)", psi: "w", vx: "a" },
    process_noise: 0.1,
  };

  test("a boat's sway is not taken for its forward speed", () => {
    const dynamics = { x: "u*cos(psi) - v*sin(psi)", y: "u*sin(psi) + v*cos(psi)", psi: "w", u: "a", v: "-v" };
    const boat = { ...bicycle, states: Object.keys(dynamics), dynamics };
    expect(() => sensorBench(boat, "Odometry", ["v"])).toThrow(/which part of the message is "v".*fields/);
    expect(sensorBench(unicycle, "Odometry", ["v"]).read(odometry({ linear: [2, 1] })).values).toEqual([2]);
  });

  test("a state called vx is not taken for a world velocity unless it is one", () => {
    expect(() => sensorBench(bicycle, "Odometry", ["psi", "vx"])).toThrow(/which part of the message is "vx".*fields/);
    const { read } = sensorBench(bicycle, "Odometry", ["psi", "vx"], { fields: ["yaw", "body_vx"] });
    expect(read(odometry({ yaw: 1, linear: [2] })).values).toEqual(near([1, 2]));
  });

  test.each([
    ["PoseStamped", ["x", "vx"], {}, /sensors\.sensor\.type: "vx" needs vx/],
    ["Odometry", ["x", "y"], { fields: ["x"] }, /sensors\.sensor\.fields: expected one field for each/],
    ["Measurement", ["x"], { fields: ["x"] }, /sensors\.sensor\.fields: Measurement is a plain vector/],
  ])("%s for %j with %j is refused at the start", (type, measures, more, reason) => {
    expect(() => sensorBench(drone, type, measures, more)).toThrow(reason);
  });
});
