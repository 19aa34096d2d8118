import { LIMITS } from "../../src/input/limits.ts";
import { gaussian } from "../support/noise.ts";
import { near } from "./messageBench.ts";
import { BASE, cloud, DRONE, perceptionBench } from "./perceptionBench.ts";

const { PI, atan2, cos, hypot, sin } = Math;
const camera = (settings = {}, model = BASE) => perceptionBench(model, { type: "PointCloud2", ...settings });
const UP = { mount: [0, 0, 0.5, 0, 0, 0] };
const at = (...points) => points.map((point) => near(point, 5));
const towards = (degrees, distance, z = 0) => [
  distance * cos((degrees * PI) / 180),
  distance * sin((degrees * PI) / 180),
  z,
];
/** The ray of a fan that looks this way. */
const facing = (rays, degrees) => rays[Math.floor(2 * (degrees + 180))];

const POINTS = [
  [4, 1, 1],
  [3, 2, 0],
  [2, 3, 1],
  [1, 4, 0],
];

test.each([
  ...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((datatype) =>
    [false, true].map((is_bigendian) => ({ datatype, is_bigendian, offsets: [21, 3, 12], step: 29 })),
  ),
  { height: 2, padding: 5 },
  { height: 2, step: 12 },
])("a cloud laid out as %j is read", (layout) => {
  expect(camera().hits(cloud(POINTS, layout))).toEqual(POINTS);
});

test("a cloud may come as plain numbers, and its points with no depth are passed over", () => {
  const message = cloud([[NaN, NaN, NaN], [0, 0, 0], [Infinity, 0, 1], [1e30, 0, 0], ...POINTS]);
  const rays = camera().rays({ ...message, data: [...message.data] });
  expect(rays.filter(({ kind }) => kind !== "unseen").map(({ end }) => end)).toEqual(POINTS);
});

test("an optical frame looks along z, whether by tf, by its own pose or by where the camera looks", () => {
  const message = cloud([[0.2, -0.1, 2]], { frame: "camera_optical_frame" });
  const byTf = camera();
  byTf.place("base_link", "camera_optical_frame", { at: [0, 0, 0.5], rotation: { x: -0.5, y: 0.5, z: -0.5, w: 0.5 } });
  for (const { hits } of [byTf, camera(UP), camera({ mount: [0, 0, 0.5, -PI / 2, 0, -PI / 2] })]) {
    expect(hits(message)).toEqual(at([2, -0.2, 0.6]));
  }
});

test("a cloud in the odometry's frame is seen from the robot, and not from that frame's origin", () => {
  const { place, hits, observe } = camera({ mount: [0.1, 0, 0] });
  place("odom", "base_link", { time: 10, at: [5, 5], yaw: PI / 2 });
  const message = cloud([[5, 7, 0.1]], { frame: "odom" });
  expect(hits(message)).toEqual(at([2, 0, 0.1]));
  expect([...observe(message).origin]).toEqual([0.1, 0, 0]);
});

test("the floor and the ceiling show free space, up to the nearest thing between them", () => {
  const floor = [1, 3, 2].flatMap((distance) => [10.2, 20.2].map((degrees) => towards(degrees, distance, -0.5)));
  const rays = camera(UP).rays(cloud([...floor, towards(20.2, 2.5, -0.4), towards(30.2, 4, 2.6)]));
  expect([10.2, 20.2, 30.2, 40.2].map((degrees) => facing(rays, degrees))).toEqual([
    { kind: "clear", end: near(towards(10.2, 3, 0), 5) },
    { kind: "hit", end: near(towards(20.2, 2.5, 0.1), 5) },
    { kind: "clear", end: near(towards(30.2, 2, 1.8), 5) },
    { kind: "unseen", end: expect.anything() },
  ]);
});

test("a drone has no floor unless it states one", () => {
  const message = cloud([[1, 0, -3]]);
  expect(camera({}, DRONE).hits(message, {})).toEqual([[1, 0, -3]]);
  expect(camera({ min_height: -1 }, DRONE).rays(message, {})).toEqual([{ kind: "clear", end: [1, 0, -3] }]);
});

test("the gaps of a sparse cloud are free as far as both their sides, but not behind the robot's own post", () => {
  const points = [towards(0.2, 2), towards(2.2, 3), towards(3.2, 0.1), towards(4.2, 3), towards(9.2, 3)];
  const rays = camera({}, { ...BASE, radius: 0.2 }).rays(cloud(points));
  expect(facing(rays, 1.2)).toEqual({ kind: "clear", end: near(towards(1.25, 2), 5) });
  expect([3.2, 6.2].map((degrees) => facing(rays, degrees).kind)).toEqual(["unseen", "unseen"]);
});

test.each([
  ["a base", BASE, 2, 720, 0.51 * (PI / 180)],
  ["a drone", DRONE, 3, 6144, 0.09],
])(
  "for %s, every point of a large cloud has a hit in its direction that is no further",
  (_, model, axes, most, cone) => {
    const noise = gaussian(3);
    const points = Array.from({ length: 20_000 }, () => [3 * noise(), 3 * noise(), noise()].map(Math.fround));
    const hits = camera({ max_height: 99 }, model).hits(cloud(points), {});
    expect(hits.length).toBeLessThanOrEqual(most);
    const polar = (point) => {
      const length = hypot(...point.slice(0, axes));
      return { length, unit: point.map((value, axis) => (axis < axes ? value / length : 0)) };
    };
    const kept = hits.map(polar);
    const isCovered = ({ length, unit: [x, y, z] }) =>
      kept.some(({ length: other, unit }) => other <= length && unit[0] * x + unit[1] * y + unit[2] * z >= cos(cone));
    expect(
      points
        .slice(0, 1500)
        .map(polar)
        .filter((point) => !isCovered(point)),
    ).toEqual([]);
    if (axes > 2) return;
    const bearings = hits.map(([x, y]) => atan2(y, x));
    expect(bearings).toEqual(bearings.toSorted((a, b) => a - b));
  },
);

const withField = (change) => ({ fields: cloud(POINTS).fields.map((field) => ({ ...field, ...change })) });

test.each([
  [{ width: -1 }, "width is -1"],
  [{ height: undefined }, "height is missing"],
  [{ width: LIMITS.cloudPoints + 1 }, "the limit is 4194304"],
  [{ width: 5 }, "its data has 64 bytes, and 5 × 1 points take 80"],
  [{ width: 2, height: 2, row_step: 16 }, "row_step of 16 cannot hold 2 points"],
  [{ point_step: 0 }, "ends beyond its point_step"],
  [{ fields: [null] }, 'no field "x"'],
  [withField({ datatype: 9 }), "unknown datatype 9"],
  [withField({ offset: 13 }), "ends beyond its point_step"],
  [{ data: Array(64).fill(0.5) }, "no list of bytes"],
  [{ data: "AAAA" }, "no list of bytes"],
])("malformed cloud %# is refused with its cause", (change, cause) => {
  const { reader, warnings } = camera();
  expect(reader.read({ ...cloud(POINTS), ...change }, 10)).toBe("invalid");
  expect(warnings).toEqual([expect.stringContaining(cause)]);
});
