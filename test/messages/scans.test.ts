import { LIMITS } from "../../src/input/limits.ts";
import { header, near, turned } from "./messageBench.ts";
import { BASE, DRONE, perceptionBench, scan } from "./perceptionBench.ts";

const { PI, SQRT1_2, cos, sin } = Math;
const scanner = (settings = {}, model = BASE) => perceptionBench(model, { type: "LaserScan", ...settings });
const at = (...points) => points.map((point) => near(point, 5));
const pitched = (angle) => ({ x: 0, y: sin(angle / 2), z: 0, w: cos(angle / 2) });

describe.each([
  ["a plain array", (ranges) => ranges],
  ["a Float32Array", (ranges) => Float32Array.from(ranges)],
  ["a Float64Array", (ranges) => Float64Array.from(ranges)],
])("in %s", (_, listOf) => {
  test.each([
    [2, "hit", 2],
    [Infinity, "clear", 5.6],
    [5.6, "clear", 5.6],
    [9, "clear", 5.6],
    [-Infinity, "hit", 0.1],
    [0.05, "hit", 0.1],
    [NaN, "unseen", 5.6],
    [0, "unseen", 5.6],
    [-1, "unseen", 5.6],
  ])("a range of %d is %s at %d m", (range, kind, length) => {
    expect(scanner().rays(scan(listOf([range])))).toEqual([{ kind, end: near([length, 0, 0], 5) }]);
  });
});

test("JSON's null may have been NaN, so it is not taken for clear", () => {
  const rays = scanner().rays(JSON.parse(JSON.stringify(scan([Infinity, 1, NaN]))));
  expect(rays.map(({ kind }) => kind)).toEqual(["unseen", "hit", "unseen"]);
});

test("the last of many beams still points where it should, and a shorter scan leaves nothing over", () => {
  const { hits } = scanner({ mount: [0.2, -0.1, 1] });
  const many = hits(scan(new Float32Array(30_000).fill(3), { angle_min: -3, angle_increment: 2e-4 }));
  const angle = 1 - 3 + 29_999 * 2e-4;
  expect(many.at(-1)).toEqual(near([0.2 + 3 * cos(angle), -0.1 + 3 * sin(angle), 0], 5));
  expect(hits(scan([1, 1]))).toHaveLength(2);
});

test.each([
  ["upright", 0, 1, [1, 2]],
  ["turning backwards", 0, -1, [2, 1]],
  ["upside down", PI, 1, [2, 1]],
  ["upside down and turning backwards", PI, -1, [1, 2]],
])("a scanner that is %s gives its rays anticlockwise", (_, roll, sense, [right, left]) => {
  const message = scan([1, 2], { angle_min: -0.05 * sense, angle_increment: 0.1 * sense });
  expect(scanner({ mount: [0, 0, 0.2, roll, 0, 0] }).hits(message)).toEqual(
    at([right * cos(0.05), -right * sin(0.05), 0.2], [left * cos(0.05), left * sin(0.05), 0.2]),
  );
});

test("a tilted scanner takes the floor and the ceiling for free space, as far as its beam is between them", () => {
  const down = scanner({ mount: [0, 0, 1.05, 0, PI / 4, 0] });
  const toFloor = { kind: "clear", end: near([1, 0, 0.05], 5) };
  expect([1.05 / SQRT1_2, Infinity].map((range) => down.rays(scan([range]))[0])).toEqual([toFloor, toFloor]);
  expect(down.hits(scan([0.9 / SQRT1_2]))).toEqual(at([0.9, 0, 0.15]));
  const up = scanner({ mount: [0, 0, 0.5, 0, -PI / 4, 0], max_height: 1 });
  expect(up.rays(scan([3]))).toEqual([{ kind: "clear", end: near([0.5, 0, 1], 5) }]);
});

test("by default no level scanner is outside its band, and one that a stated band leaves out sees nothing", () => {
  for (const z of [-0.1, 0, 0.04, 0.1, 2.5]) {
    expect(scanner({ mount: [0, 0, z, 0, 0, 0] }).hits(scan([1]))).toEqual(at([1, 0, z]));
  }
  expect(scanner({ min_height: 0.1 }).rays(scan([1, Infinity]))).toMatchObject([
    { kind: "unseen" },
    { kind: "unseen" },
  ]);
});

test("the robot's own body is no obstacle and hides what is behind it, but what is in its notch counts", () => {
  const fork = [0.5, 0.3, -0.3, 0.3, -0.3, -0.3, 0.5, -0.3, 0.5, -0.2, 0.2, -0.2, 0.2, 0.2, 0.5, 0.2];
  const kinds = (model, ranges) =>
    scanner({}, { ...BASE, ...model })
      .rays(scan(ranges, { angle_increment: PI / 2 }))
      .map(({ kind }) => kind);
  expect(kinds({ footprint: fork }, [0.3, 0.29, 0.31, -Infinity])).toEqual(["hit", "unseen", "hit", "unseen"]);
  expect(kinds({ footprint: fork, radius: 0.02 }, [0.23, 0.31, 0.33])).toEqual(["hit", "unseen", "hit"]);
  expect(kinds({ radius: 0.25 }, [0.24, 0.26])).toEqual(["unseen", "hit"]);
});

test("the Multi-ranger's four beams are no fan, and draw a warning", () => {
  const { observe, warnings } = scanner();
  expect(observe(scan([1, 1, 1, 1], { angle_increment: PI / 2 }))).toMatchObject({ isFan: false, spread: 0.47 });
  expect(observe(scan([1, 1, 1, 1], { angle_increment: -0.02 }))).toMatchObject({ isFan: true, spread: 0.02 });
  expect(warnings).toEqual([expect.stringContaining("can miss a thing")]);
});

test.each([
  [1.5, 0.2, 4, "hit", 1.5],
  [4, 0.2, 4, "clear", 4],
  [null, 0.2, 4, "unseen", 4],
  [-Infinity, 0.3, 0.3, "hit", 0.3],
  [0.3, 0.3, 0.3, "hit", 0.3],
  [Infinity, 0.3, 0.3, "clear", 0.3],
])("a Range of %d between %d and %d is %s at %d m", (range, min_range, max_range, kind, length) => {
  const { rays, observe } = perceptionBench(BASE, { type: "Range", mount: [0, 0.1, PI / 2] });
  const message = { field_of_view: 0.5, min_range, max_range, range };
  expect(rays(message)).toEqual([{ kind, end: near([0, 0.1 + length, 0], 5) }]);
  expect(observe(message)).toMatchObject({ isFan: false, spread: 0.5 });
});

describe("through tf", () => {
  const fromLaser = (time = 10) => scan([2], { header: header("laser", time) });

  test("a scanner on a turret is placed as it was at the stamp", () => {
    const { place, hits, observe } = scanner();
    place("base_link", "turret", { time: 9.8, at: [0.1, 0, 0.3] });
    place("base_link", "turret", { time: 10, at: [0.1, 0, 0.3], yaw: 1 });
    place("turret", "laser", { at: [0.5] });
    expect(hits(fromLaser(9.9))).toEqual(at([0.1 + 2.5 * cos(0.5), 2.5 * sin(0.5), 0.3]));
    expect([...observe(fromLaser()).origin]).toEqual(near([0.1 + 0.5 * cos(1), 0.5 * sin(1), 0.3]));
  });

  test("a frame that tf does not know is refused, unless the mount is stated", () => {
    expect(() => scanner().hits(fromLaser())).toThrow(/"laser".*"base_link".*perception\.eye\.mount/);
    expect(scanner({ mount: [1, 0, 0] }).hits(fromLaser())).toEqual(at([3, 0, 0]));
  });

  test("a drone's tilt turns its rays, and its heading is given apart, from tf or as stated", () => {
    const { place, hits, observe } = scanner({}, DRONE);
    place("base_link", "laser", { at: [0.1] });
    expect(() => hits(fromLaser())).toThrow("which way the robot faces");
    expect(observe(fromLaser(), {}).heading).toBeNaN();
    expect(hits(fromLaser(), { orientation: pitched(0.3) })).toEqual(at([2.1 * cos(0.3), 0, -2.1 * sin(0.3)]));
    place("map", "level", { time: 10, at: [5, 5, 1], yaw: 2 });
    place("level", "base_link", { time: 10, rotation: pitched(0.3) });
    expect(hits(fromLaser())).toEqual(at([2.1 * cos(0.3), 0, -2.1 * sin(0.3)]));
    expect(observe(fromLaser()).heading).toBeCloseTo(2, 9);
  });

  test("with a mount, a drone's attitude may be that of the message's own frame, as crazyswarm2 has it", () => {
    const { place, observe } = scanner({ mount: [0, 0, 0.5] }, DRONE);
    place("map", "laser", { time: 10, rotation: turned(2) });
    expect(observe(fromLaser()).heading).toBeCloseTo(1.5, 9);
  });
});

test("stamps of zero or ahead become the time of arrival, and an overtaken message is dropped", () => {
  const { observe, reader, warnings } = scanner();
  const stampOf = (stamp, now) => observe(scan([1, 1], { header: header("", stamp) }), undefined, now).stamp;
  expect([stampOf(9.5, 10), stampOf(0, 11), stampOf(500, 12), stampOf(12.5, 13)]).toEqual([9.5, 11, 12, 12.5]);
  expect(warnings).toEqual([expect.stringContaining("zero"), expect.stringContaining("ahead of the clock")]);
  expect(() => stampOf(12.4, 13)).toThrow("late: it is older than the last");
  reader.reset();
  expect(stampOf(1, 1.1)).toBe(1);
});

test.each([
  [null, "no object"],
  [scan(undefined), "no list of numbers"],
  [scan([]), "no ranges"],
  [scan([1, "2"]), "ranges[1] is no number"],
  [scan(new Float32Array(LIMITS.scanBeams + 1)), "the limit is 32768"],
  [scan([1], { angle_min: NaN }), "angle_min is no finite number"],
  [scan([1], { angle_increment: undefined }), "angle_increment is missing"],
  [scan([1, 1], { angle_increment: 0 }), "angle_increment is 0"],
  [scan(Array(360).fill(1), { angle_increment: 1 }), "radians"],
  [scan([1], { range_min: 0, range_max: 0 }), "leave no distance"],
  [scan([1], { range_min: 7 }), "leave no distance"],
  [scan([1], { header: { stamp: { secs: 1, nsecs: 0 } } }), "stamp is no finite number"],
  [scan([1], { header: { frame_id: 7 } }), "frame_id is no string"],
])("malformed scan %# is refused with its cause", (message, cause) => {
  const { reader, warnings } = scanner();
  expect(reader.read(message, 10)).toBe("invalid");
  expect(warnings).toEqual([expect.stringContaining(cause)]);
});
