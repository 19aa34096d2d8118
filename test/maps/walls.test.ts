import * as fc from "fast-check";
import { BeliefFilter } from "../../src/index.ts";
import { parseRobot } from "../../src/config/parseParameters.ts";
import { traceMap } from "../../src/safeSet/map/TracedMap.ts";
import { runToCompletion } from "../../src/safeSet/map/traceRings.ts";
import { TrueMap } from "../../src/simulation/world/TrueMap.ts";
import { study } from "../simulation/simulationSupport.ts";
import { createGrid, toMessage, createWalledGrid } from "./grids.ts";

const RULE = { unknown: "forbidden", threshold: 50 } as const;
const BASE = { type: "differential_drive", input_min: [-0.5, -2], input_max: [1, 2], process_noise: 1e-6 };
const FOOTPRINT = { footprint: [0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2] };
const createParameters = (model = {}, map = {}) => ({
  model: { ...BASE, ...model },
  sensors: { pose: { measures: ["x", "y", "theta"], stddev: 0.01, rate: 20 } },
  safe_set: { site: { type: "map", topic: "map", ...map } },
  safety: { delta: 0.01, gain: 2 },
});

test("the filter's walls give no more clearance than the cells, and at most a cell and a half less", async () => {
  const arbitraryLength = (max) => fc.integer({ min: 0, max: 1000 * max }).map((value) => value / 1000);
  const blob = fc.tuple(arbitraryLength(2), arbitraryLength(2), arbitraryLength(0.4), fc.constantFrom(100, -1, 60, 20));
  const robots = ["forbidden", "free"].map((unknown) => parseRobot(createParameters({ radius: 0 }, { unknown })));
  const property = fc.property(
    fc.array(blob, { maxLength: 8 }),
    arbitraryLength(6),
    fc.nat(1),
    (blobs, yaw, robotIndex) => {
      const { safeSet } = robots[robotIndex];
      const [source] = safeSet.maps;
      const valueAt = (x, y) => blobs.find(([a, b, radius]) => Math.hypot(x - a, y - b) < radius)?.[3] ?? 0;
      const grid = createGrid(40, 40, (x, y) => (x + y < 0.1 ? 100 : valueAt(x, y)), { origin: { x: 1, y: -2, yaw } });
      source.setMap(runToCompletion(traceMap(grid, source.spec)));
      const truth = new TrueMap(grid, source.spec);
      const mismatches = [];
      for (let i = 0; i < 200; i++) {
        const [along, across] = [0.618034, 0.414214].map((step) => -0.5 + 3 * (((i + 0.5) * step) % 1));
        const [x, y] = [
          1 + along * Math.cos(yaw) - across * Math.sin(yaw),
          -2 + along * Math.sin(yaw) + across * Math.cos(yaw),
        ];
        const [estimated, actual] = [safeSet.computeClearance(Float64Array.of(x, y, 0), 0), truth.distance(x, y)];
        if (!(estimated <= actual + 1e-9 && (actual <= 0 || estimated > actual - 0.076)))
          mismatches.push({ x, y, estimated, actual });
      }
      expect(mismatches).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
});

test("a slanted wall is a few walls, not a staircase", () => {
  const { walls } = runToCompletion(
    traceMap(
      createGrid(400, 400, (x, y) => (y > 5 + 0.37 * x ? 100 : 0)),
      RULE,
    ),
  );
  expect(walls.size).toBeLessThan(12);
});

test("the true map measures footprints and rays", () => {
  const truth = new TrueMap(
    createGrid(10, 10, (x, y) => (x === 5.5 && y === 5.5 ? 100 : 0), { resolution: 1 }),
    RULE,
  );
  expect(truth.clearance([2, 4, 4.5, 4, 4.5, 7, 2, 7])).toBeCloseTo(0.5);
  expect(truth.clearance([4, 4, 7, 4, 7, 7, 4, 7])).toBeLessThan(0);
  expect(truth.clearance([4, 5.4, 7, 5.4, 7, 5.6, 4, 5.6])).toBeLessThan(0);
  expect([truth.cast(1, 5.5, 1, 0, 9), truth.cast(1, 5.5, -1, 0, 9), truth.cast(1, 5.5, 1, 0, 3)]).toEqual([
    4,
    1,
    Infinity,
  ]);
});

/** Drives a base that executes each command exactly. */
function createDriver(filter, pose) {
  let time = 0;
  return (seconds, reference) => {
    for (const end = time + seconds; time < end; time += 0.05) {
      filter.measure(time, "pose", pose);
      const [v, omega] = filter.filter(time, reference);
      pose[0] += 0.05 * v * Math.cos(pose[2]);
      pose[1] += 0.05 * v * Math.sin(pose[2]);
      pose[2] += 0.05 * omega;
    }
    return pose;
  };
}

describe.each([
  ["a disc", { radius: 0.3 }],
  ["a footprint", FOOTPRINT],
  ["a disc under the look-ahead", { radius: 0.3 }, { look_ahead: "always" }],
])("%s", (_, body, safety = {}) => {
  const createFilter = (map?) => {
    const all = createParameters(body, map);
    return new BeliefFilter({ ...all, safety: { ...all.safety, ...safety } } as never);
  };

  test("waits for its map, stops at its wall, and keeps it when an invalid one arrives", () => {
    const filter = createFilter();
    const drive = createDriver(filter, [0, 0, 0]);
    expect(drive(1, [1, 0])).toEqual([0, 0, 0]);
    expect(filter.status().state).toBe("waiting");
    filter.setMap("site", toMessage(createWalledGrid(1)));
    const good = toMessage(createWalledGrid(3));
    for (const [bad, cause] of [
      [{ ...good, data: [0] }, /1 cells, not 80 × 80/],
      [{ ...good, data: good.data.with(7, NaN) }, /cell 7 is NaN/],
      [{ ...good, data: good.data.map(() => -1) }, /no free space.*unknown: free/],
      [{ ...good, info: { ...good.info, resolution: 0 } }, /resolution is 0/],
      [{ ...good, header: { frame_id: "mars" } }, /frame "mars"/],
      [{ data: [] }, /grid.info/],
    ]) {
      expect(() => filter.setMap("site", bad)).toThrow(cause);
    }
    const [stopped] = drive(2, [1, 0]);
    expect(stopped).toBeGreaterThan(0.4);
    expect(stopped).toBeLessThan(0.7);
    expect(filter.status().margin).toBeLessThan(0.3);
    filter.setMap("site", good);
    expect(filter.status().margin).toBeGreaterThan(0.8);
  });

  test("deep in a zone it goes no deeper, but can turn and drive out", () => {
    const filter = createFilter({ unknown: "free" });
    filter.setMap("site", toMessage(createWalledGrid(0)));
    const drive = createDriver(filter, [1.5, 0, 0]);
    expect(drive(1, [0.5, 0])[0]).toBeLessThanOrEqual(1.5);
    expect(filter.status()).toMatchObject({ state: "infeasible", risk: 1, margin: expect.closeTo(-1.8, 0) });
    expect(drive(3, [0, 1])[2]).toBeCloseTo(3, 0);
    expect(drive(6, [0.5, 0])[0]).toBeLessThan(-1);
    expect(filter.status().state).toBe("passing");
  });
});

test("both sides of a corridor are enforced, and its middle is free", () => {
  const filter = new BeliefFilter(createParameters(FOOTPRINT) as never);
  filter.setMap("site", toMessage(createGrid(400, 40, (_, y) => (Math.abs(y - 1) > 0.4 ? 100 : 0))));
  const drive = createDriver(filter, [1, 1, 0]);
  expect(drive(3, [1, 0])[0]).toBeGreaterThan(3.8);
  for (const turn of [1, -1, 1]) {
    const [, y, heading] = drive(2, [1, turn]);
    expect(Math.abs(y - 1) + 0.3 * Math.abs(Math.sin(heading)) + 0.2 * Math.abs(Math.cos(heading))).toBeLessThan(0.4);
  }
});

test("in the depots, the true footprint keeps δ [long]", () => {
  const results = study("depot", { runs: 4, duration: 30 });
  const [filtered, unfiltered] = ["bcbf", "none"].map((method) => results.filter((result) => result.method === method));
  expect(filtered.filter(({ breaksPromise }) => breaksPromise)).toEqual([]);
  expect(unfiltered.filter(({ breaksPromise }) => !breaksPromise)).toEqual([]);
});
