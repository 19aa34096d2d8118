import { trackSchema } from "../../src/config/schema/tracks.ts";
import { parseRobot } from "../../src/config/parseParameters.ts";
import { topicFaults } from "../../src/config/topicFaults.ts";
import { CdrWriter } from "../../src/messages/cdr/CdrWriter.ts";
import { writeTracks } from "../../src/messages/cdr/writeTracks.ts";
import { tryDecoding } from "../../src/messages/decodeMessage.ts";
import { robotContext } from "../../src/messages/robotContext.ts";
import { readOdometryTrack } from "../../src/messages/tracks/readOdometryTrack.ts";
import { readTracks, TRACKED_OBSTACLE_ARRAY } from "../../src/messages/tracks/readTracks.ts";

const BASE = { model: { type: "differential_drive", input_min: -1, input_max: 1 } };
const QUARTER_TURN = { x: 0, y: 0, z: Math.SQRT1_2, w: Math.SQRT1_2 };
const header = (frame_id) => ({ stamp: { sec: 100, nanosec: 0 }, frame_id });
const diagonal = (...values) => Array.from({ length: 36 }, (_, i) => (i % 7 === 0 ? (values[i / 7] ?? 0) : 0));
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const variances = ({ covariance }) => covariance.map((row, i) => row[i]);

function setUp() {
  const warnings = [];
  const { model, parameters, safeSet } = parseRobot(BASE);
  const context = robotContext(model, parameters, (_, text) => warnings.push(text));
  const transform = { translation: { x: 10, y: 0, z: 0 }, rotation: QUARTER_TURN };
  context.transforms.add({ transforms: [{ header: header("world"), child_frame_id: "yard", transform }] }, true);
  const read = ({ frame = "world", orientation = QUARTER_TURN, pose = [], twist = [], now = 100.1 }) => {
    const message = {
      header: header(frame),
      child_frame_id: "forklift",
      pose: { pose: { position: { x: 1, y: 2, z: 0 }, orientation }, covariance: diagonal(...pose) },
      twist: { twist: { linear: { x: 2, y: 0, z: 0 } }, covariance: diagonal(...twist) },
    };
    return readOdometryTrack(context, ["forklift", trackSchema.parse({ radius: 1 })], message, now)[0][1];
  };
  return { context, safeSet, warnings, read };
}

test("an Odometry's twist is turned from its child frame, and all of it by tf", () => {
  const { read, warnings } = setUp();
  const given = { pose: [0.01, 0.04, 1e6], twist: [0.09, 0.16, 1e6] };
  expect(read(given)).toMatchObject({ center: near([1, 2]), velocity: near([0, 2]), time: 100, lifetime: 3 });
  expect(variances(read(given))).toEqual(near([0.01, 0.04, 0.16, 0.09]));
  const placed = read({ ...given, frame: "yard" });
  expect(placed).toMatchObject({ center: near([8, 1]), velocity: near([-2, 0]) });
  expect(variances(placed)).toEqual(near([0.04, 0.01, 0.09, 0.16]));
  expect(warnings).toEqual([]);
});

test("a covariance of zero is not believed, and a track that is dead on arrival is reported", () => {
  const { read, warnings } = setUp();
  expect(variances(read({ now: 110 }))).toEqual(near([0.01, 0.01, 0.09, 0.09]));
  expect(warnings.join()).toMatch(/position_stddev.*velocity_stddev.*Check the clocks/);
});

test.each([
  [{ frame: "moon" }, "moon"],
  [{ pose: [-1, 1] }, "negative variance"],
  [{ twist: [1e200, 1] }, "not measured"],
  [{ orientation: { x: NaN, y: 0, z: 0, w: 1 } }, "orientation"],
])("an Odometry with %j is refused", (bad, cause) => {
  expect(() => setUp().read(bad)).toThrow(cause);
});

test("the tracks in force are read back as they were", () => {
  const { context, safeSet, read } = setUp();
  const track = read({ pose: [0.01, 0.04], twist: [0.09, 0.16] });
  safeSet.updateObstacles([["forklift", track]]);
  const later = { stamp: { sec: 101, nanosec: 0 }, frame_id: "world" };
  const bytes = writeTracks(new CdrWriter(), later, safeSet.tracks.all, 101);
  const [[, back]] = readTracks(context, tryDecoding(TRACKED_OBSTACLE_ARRAY, bytes), 101);
  expect(back).toEqual({ ...track, covariance: track.covariance.map(near) });
});

test("the robot's own odometry is no obstacle", () => {
  const sensors = { odom: { type: "Odometry", measures: ["x", "y", "theta"], stddev: 0.1, rate: 10 } };
  const { parameters } = parseRobot({ ...BASE, sensors, tracks: { me: { topic: "odom", radius: 1 } } });
  expect(topicFaults(parameters).join()).toContain("robot's own");
});
