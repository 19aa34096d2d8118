import { parseParameters } from "../../src/config/parseParameters.ts";
import { RAY } from "../../src/perception/Observation.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { Scenario } from "../../src/simulation/Scenario.ts";
import { Simulator } from "../../src/simulation/Simulator.ts";
import { distanceTo } from "../../src/simulation/world/distances.ts";
import { gapTo } from "../../src/simulation/world/gapTo.ts";
import { Geometry } from "../../src/simulation/world/Geometry.ts";
import { Solids } from "../../src/simulation/world/sight/Solids.ts";
import { expectVariance, meanAndVariance } from "./simulationSupport.ts";

const random = new RandomStream("sight");
beforeEach(() => random.restart("test"));
const between = (low, high) => low + (high - low) * random.uniform();
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const rounds = (type, count, axes) =>
  Object.fromEntries(
    many(count, (i) => [`${type}${i}`, { type, center: many(axes, () => between(-4, 4)), radius: between(0.02, 0.3) }]),
  );
const ROOM = { type: "box", min: [-3, -2], max: [4, 2] };

function base({ scanner = {}, truth = {}, simulation = {}, model = {} } = {}) {
  return parseParameters({
    model: { type: "differential_drive", input_min: -1, input_max: 1, initial_variance: 0, ...model },
    sensors: { odometry: { measures: ["x", "y", "theta"], stddev: 0.01, rate: 50 } },
    perception: { eye: { type: "LaserScan", stddev: 0.01, rate: 10, ...scanner } },
    simulation: { process_noise: 0, world: { room: ROOM }, perception: { eye: truth }, ...simulation },
  });
}

function watch(parameters, seconds) {
  const scenario = new Scenario(parameters);
  const { world, robot, tickRate } = scenario;
  const sightings = [];
  scenario.restart("test");
  for (let tick = 0; tick < seconds * tickRate; tick++) {
    world.tick();
    robot.look(world.time, (sighting) => sightings.push({ ...sighting, arrival: world.time }));
  }
  return sightings;
}

describe("a ray ends where marching by the true distance ends", () => {
  const REACH = 6;
  const halls = { a: { type: "box", min: [-4, -1], max: [1, 1] }, b: { type: "box", min: [0, -1], max: [2, 4] } };
  const faces = { a: { normal: [1, 2, 0], offset: 5 }, b: { normal: [-1, 0.5, 1], offset: 4 } };

  test.each([
    ["cylinders in a room", 2, () => ({ ROOM, ...rounds("cylinder", 60, 2) })],
    ["a union", 2, () => ({ halls: { type: "union", members: halls } })],
    [
      "spheres, cylinders and planes in space",
      3,
      () => ({
        ...rounds("sphere", 40, 3),
        ...rounds("cylinder", 15, 2),
        above: { type: "sphere", center: [0, 0, 3], radius: 2 },
        floor: { type: "half_space", normal: [0, 0, -2], offset: 3 },
        roof: { type: "polytope", faces },
      }),
    ],
  ])("%s", (_, axes, make) => {
    const world = make();
    const distances = Object.values(world).map(distanceTo);
    const march = (origin, direction) => {
      for (let length = 0; length < REACH;) {
        const point = origin.slice(0, axes).map((start, axis) => start + length * direction[axis]);
        const free = distances.reduce((least, distance) => Math.min(least, distance(point)), Infinity);
        if (free < 1e-8) return length;
        length += free;
      }
      return REACH;
    };
    const solids = new Solids(world);
    let hits = 0;
    for (let trial = 0; trial < 6; trial++) {
      const origin = Float64Array.from(many(3, (axis) => (axis < axes ? between(-1.2, 1.2) : 0)));
      const directions = many(40, () => many(3, (axis) => (axis < axes ? between(-1, 1) : 0))).map((vector) =>
        vector.map((value) => value / Math.hypot(...vector)),
      );
      const rays = { origin, directions: Float64Array.from(directions.flat()), lengths: new Float64Array(40) };
      solids.cast(rays, REACH);
      directions.forEach((direction, ray) => {
        expect(Math.min(rays.lengths[ray], REACH)).toBeCloseTo(march(origin, direction), 4);
        if (rays.lengths[ray] > 0 && rays.lengths[ray] < REACH) hits++;
      });
    }
    expect(hits).toBeGreaterThan(100);
  });
});

test("among 400 cylinders, every ray ends as it does when each is tried", () => {
  const cylinders = many(400, () => ({ type: "cylinder", center: [between(-6, 6), between(0.5, 6)], radius: 0.075 }));
  const bearings = many(2000, (i) => (Math.PI * i) / 1000);
  const directions = Float64Array.from(bearings.flatMap((bearing) => [Math.cos(bearing), Math.sin(bearing), 0]));
  const rays = { origin: new Float64Array(3), directions, lengths: new Float64Array(2000) };
  new Solids({ ...cylinders }).cast(rays, 20);
  const polar = cylinders.map(({ center: [x, y] }) => [Math.hypot(x, y), Math.atan2(y, x)]);
  const { sin, cos, sqrt } = Math;
  const errors = bearings.map((bearing, ray) => {
    const entries = polar.map(([r, at]) => r * cos(at - bearing) - sqrt(0.075 ** 2 - (r * sin(at - bearing)) ** 2));
    return Math.min(20, ...entries.filter((entry) => entry > 0)) - Math.min(20, rays.lengths[ray]);
  });
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-9);
});

test("the gap of a concave footprint to many cylinders is that of the plain geometry", () => {
  const footprint = [0.4, 0.2, -0.2, 0.2, -0.2, -0.2, 0.4, -0.2, 0.1, 0];
  const { model } = new Scenario(base({ model: { footprint, radius: 0.03 } })).robot;
  const world = { ROOM, ...rounds("cylinder", 40, 2) };
  const [fast, plain] = [gapTo(world, model), new Geometry(world).clearanceFor(model)];
  const gaps = many(400, (i) => {
    const state = Float64Array.of(3 * Math.sin(i / 40), 1.5 * Math.sin(i / 17), i / 9);
    expect(fast(state)).toBeCloseTo(plain(state), 9);
    return fast(state);
  });
  expect(gaps.filter((gap) => gap > 0).length).toBeGreaterThan(50);
  expect(gaps.filter((gap) => gap < 0).length).toBeGreaterThan(50);
});

describe("a simulated scanner", () => {
  const AHEAD = { field_of_view: 0.001, beams: 200 };

  test("is as noisy and as late as stated, and falls silent when it fails", () => {
    const sightings = watch(base({ truth: { ...AHEAD, stddev: 0.05, latency: 0.25, fails_at: 0.95 } }), 2);
    expect(sightings).toHaveLength(10);
    for (const { stamp, arrival } of sightings) expect(arrival - stamp).toBeCloseTo(0.25, 9);
    const ranges = sightings.flatMap(({ message }) => [...message.ranges]);
    expect(meanAndVariance(ranges).mean).toBeCloseTo(4, 2);
    expectVariance(ranges, 0.05 ** 2);
  });

  test("has its share of strays and dropouts", () => {
    const sightings = watch(base({ truth: { ...AHEAD, stddev: 0, strays: 0.2, dropouts: 0.1 } }), 2.95);
    const ranges = sightings.flatMap(({ message }) => [...message.ranges]);
    expect(ranges.filter(Number.isNaN).length / ranges.length).toBeCloseTo(0.1, 1.7);
    expect(ranges.filter((range) => range < 3.999).length / ranges.length).toBeCloseTo(0.2 * 0.9, 1.7);
  });

  test("says too near and too far as REP 117 does", () => {
    const [{ message }] = watch(base({ truth: { beams: 4, stddev: 0, range_min: 2.5, range_max: 3.5 } }), 0.05);
    expect([...message.ranges]).toEqual([3, -Infinity, Infinity, -Infinity]);
  });

  test("as a ranger, gives the nearest thing in its cone", () => {
    const world = { ROOM, post: { type: "cylinder", center: [2 * Math.cos(0.25), 2 * Math.sin(0.25)], radius: 0.1 } };
    const rangeWith = (field_of_view) =>
      watch(
        base({ scanner: { type: "Range" }, truth: { stddev: 0, field_of_view, range_max: 5 }, simulation: { world } }),
        0.05,
      )[0].message.range;
    expect(rangeWith(0.5)).toBeCloseTo(1.9, 6);
    expect(rangeWith(0.2)).toBeCloseTo(4, 6);
  });

  test.each(["LaserScan", "PointCloud2"])("as a tilted %s on a turned base, is read back onto the walls", (type) => {
    const [x, y, theta] = [0.5, -0.3, 2];
    const scanner = { type, mount: [0.1, -0.05, 0.3, 0.1, -0.05, 0.7] };
    const simulator = new Simulator(
      base({ scanner, truth: { stddev: 0 }, model: { initial_state: [x, y, theta] } }),
      () => 0,
    );
    const misses = [];
    const observed = ({ count, kinds, ends }) => {
      for (let ray = 0; ray < count; ray++) {
        const [ahead, left] = ends.subarray(3 * ray);
        const [cos, sin] = [Math.cos(theta), Math.sin(theta)];
        const point = Float64Array.of(x + cos * ahead - sin * left, y + sin * ahead + cos * left);
        if (kinds[ray] === RAY.hit) misses.push(Math.abs(distanceTo(ROOM)(point)));
      }
    };
    simulator.start("test", { reset() {}, control: () => new Float64Array(2), infeasible: false, observed });
    simulator.decide();
    simulator.advance();
    expect(misses.length).toBeGreaterThan(20);
    expect(Math.max(...misses)).toBeLessThan(1e-4);
  });
});

test("odometry that drifts errs in proportion to the way, and turns with time", () => {
  const sensors = { odometry: { stddev: 0, drift: { slip: 0.02, heading_rate: 0.01 } } };
  const scenario = new Scenario({ ...base({ simulation: { sensors, perception: {} } }), perception: {} });
  const { world, robot } = scenario;
  const errors = many(100, (run) => {
    let error;
    scenario.restart(`test/${run}`);
    robot.command[0] = 1;
    while (world.time < 2) {
      world.tick();
      robot.sense(world.time, ({ values }) => (error = values.map((value, i) => value - robot.state[i])));
    }
    return error;
  });
  // After 2 m in 2 s. Sideways, it is the integral of the heading's error.
  [0.04, 0.02, 0.02].forEach((stddev, i) =>
    expectVariance(
      errors.map((error) => error[i]),
      stddev ** 2,
    ),
  );
});

test.each([
  [
    { simulation: { world: { wall: { type: "formula", formula: "x" } } } },
    /world.wall.type: no scanner can see a formula/,
  ],
  [{ simulation: { world: { room: { ...ROOM, max: [4, -2] } } } }, /simulation.world.room.max: /],
  [{ simulation: { world: {} } }, /safe_set: a simulation needs one to judge by, or a simulation.world/],
  [{ simulation: { perception: { eyes: {} } } }, /perception.eyes: there is no sensor "eyes". Did you mean "eye"/],
  [{ truth: { beams: [10, 10] } }, /perception.eye.beams: expected 1 number/],
  [{ truth: { beams: 1e6 } }, /perception.eye.beams: .* the limit is/],
  [{ truth: { range_min: 13 } }, /perception.eye.range_max: must be above range_min/],
  [{ scanner: { type: "PointCloud2" }, truth: { field_of_view: 4 } }, /field_of_view: .* under π/],
])("refuses %j", (changes, cause) => {
  expect(() => new Scenario(base(changes))).toThrow(cause);
});
