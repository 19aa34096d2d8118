import * as fc from "fast-check";
import { InputError } from "../../src/input/InputError.ts";
import { Bag } from "../../src/recording/read/Bag.ts";
import { decodeMessage } from "../../src/messages/decodeMessage.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "../recording/writeBags.ts";

const header = { stamp: { sec: 1_700_000_000, nanosec: 999_999_999 }, frame_id: "wörld" };
const vector = (x) => ({ x, y: x + 0.25, z: -x });
const pose = { position: vector(1), orientation: { x: 0.1, y: 0.2, z: 0.3, w: 0.4 } };
const twist = { linear: vector(2), angular: vector(3) };
const covariance = Float64Array.from({ length: 36 }, (_, i) => i / 7);
const SAMPLES = {
  "nav_msgs/msg/Odometry": { header, child_frame_id: "base", pose: { pose, covariance }, twist: { twist, covariance } },
  "geometry_msgs/msg/PoseStamped": { header, pose },
  "geometry_msgs/msg/PoseWithCovarianceStamped": { header, pose: { pose, covariance } },
  "geometry_msgs/msg/TwistWithCovarianceStamped": { header, twist: { twist, covariance } },
  "geometry_msgs/msg/Twist": twist,
  "geometry_msgs/msg/TwistStamped": { header, twist },
  "geometry_msgs/msg/AccelStamped": { header, accel: twist },
  "std_msgs/msg/Float64MultiArray": {
    layout: { dim: [{ label: "u", size: 2, stride: 2 }], data_offset: 0 },
    data: Float64Array.of(1.5, -2),
  },
  "tf2_msgs/msg/TFMessage": {
    transforms: ["a", "bc"].map((name) => ({
      header,
      child_frame_id: name,
      transform: { translation: vector(4), rotation: pose.orientation },
    })),
  },
  "nav_msgs/msg/OccupancyGrid": {
    header,
    info: { map_load_time: header.stamp, resolution: 0.25, width: 3, height: 1, origin: pose },
    data: Int8Array.of(-1, 0, 100),
  },
  "sensor_msgs/msg/PointCloud2": {
    header,
    height: 1,
    width: 1,
    fields: [{ name: "x", offset: 0, datatype: 7, count: 1 }],
    is_bigendian: false,
    point_step: 5,
    row_step: 5,
    data: Uint8Array.of(0, 0, 128, 63, 255),
    is_dense: true,
  },
  "sensor_msgs/msg/NavSatStatus": { status: -1, service: 40_000 },
  "sensor_msgs/msg/Joy": { header, axes: Float32Array.of(-1), buttons: Int32Array.of(1, 0) },
  "trajectory_msgs/msg/JointTrajectoryPoint": {
    ...Object.fromEntries(["positions", "velocities", "accelerations", "effort"].map((name) => [name, covariance])),
    time_from_start: { sec: -2, nanosec: 5 },
  },
  "std_msgs/msg/Empty": {},
  "rosgraph_msgs/msg/Clock": { clock: header.stamp },
  "motion_capture_tracking_interfaces/msg/NamedPoseArray": { header, poses: [{ name: "cf1", pose }] },
  "crazyflie_interfaces/msg/LogDataGeneric": { header, timestamp: 4_000_000_000, values: Float32Array.of(0.5, -8) },
  "belief_cbf/msg/Belief": {
    header,
    state_names: ["x", "", "vx"],
    mean: Float64Array.of(1, 2, 3),
    covariance: new Float64Array(),
    last_measurement: { sec: 3, nanosec: 4 },
  },
  "belief_cbf/msg/Measurement": { header, values: Float64Array.of(1), variances: Float64Array.of(2) },
  "belief_cbf/msg/FlightStatus": { header, state: "landing", reason: "asked" },
  "belief_cbf/msg/ObstacleArray": {
    header,
    obstacles: [{ name: "post", shape: 1, center: vector(5), radius: 0.5, velocity: vector(6) }],
  },
};

const scratch = temporaryPaths();
const read = (name) => [...new Bag(scratch(name)).messages(() => true)];

beforeAll(() => {
  const messages = Object.entries(SAMPLES).map(([type, message], i) => ({ topic: `/t${i}`, type, time: i, message }));
  writeBags([
    { path: scratch("little"), messages },
    { path: scratch("big"), messages, bigEndian: true },
    { path: scratch("hostile.mcap"), messages, chunks: "none", schema: "float64[4000000000] x`;process.exit(1)//" },
  ]);
});

test.each(["little", "big"])("decodes every type as rosbags wrote it, %s-endian", (name) => {
  const decoded = read(name).map(({ channel, data }) => [channel.type, decodeMessage(channel.type, data)]);
  expect(Object.fromEntries(decoded)).toEqual(SAMPLES);
});

test("ignores the definitions that a file carries", () => {
  const decoded = read("hostile.mcap").map(({ channel, data }) => decodeMessage(channel.type, data));
  expect(decoded).toEqual(Object.values(SAMPLES));
});

test("a message outlives the bytes that it was read from", () => {
  for (const { channel, data } of read("little")) {
    const bytes = Uint8Array.from(data);
    const message = decodeMessage(channel.type, bytes);
    bytes.fill(7);
    expect(message).toEqual(SAMPLES[channel.type]);
  }
});

test("refuses a type that it does not know", () => {
  expect(() => decodeMessage("constructor", Buffer.of(0, 1, 0, 0))).toThrow(/type constructor cannot be read/);
});

test("refuses a message cut at any byte, without reading the bytes beyond it", () => {
  for (const { channel, data } of read("little")) {
    for (let length = 0; length < data.length; length++) {
      expect(() => decodeMessage(channel.type, data.subarray(0, length))).toThrow(InputError);
    }
  }
});

test("a corrupt message is refused, or decodes to no more values than it has bytes", async () => {
  const size = (value) =>
    typeof value === "object" ? Object.values(value).reduce((sum: number, each) => sum + size(each), 0) : 1;
  const lengths = fc.oneof(fc.constantFrom(0xffffffff, 0x7fffffff, 2 ** 24, 1000), fc.nat(2 ** 31), fc.nat(64));
  let refused = 0;
  await fc.assert(
    fc.property(fc.constantFrom(...read("little")), fc.nat(), lengths, ({ channel, data }, where, word) => {
      const bytes = Buffer.from(data);
      bytes.writeUInt32LE(word, 4 * (where % Math.min(16, bytes.length >> 2)));
      let message;
      try {
        message = decodeMessage(channel.type, bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        refused++;
        return;
      }
      expect(size(message)).toBeLessThanOrEqual(bytes.length);
    }),
    { seed: 1, numRuns: 3000 },
  );
  expect(refused).toBeGreaterThan(300);
});

test("a hostile array length is refused before anything is allocated for it", () => {
  const bytes = Buffer.alloc(24);
  bytes.writeUInt8(1, 1);
  bytes.writeUInt32LE(2 ** 27, 12);
  expect(() => decodeMessage("std_msgs/msg/Float64MultiArray", bytes)).toThrow(
    expect.objectContaining({ cause: new RangeError("a length is past the end") }),
  );
});
