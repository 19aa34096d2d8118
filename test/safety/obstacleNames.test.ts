import { BeliefFilter } from "../../src/index.ts";
import { obstaclesInForce } from "../../src/messages/obstaclesInForce.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";

const createCylinder = (x) => ({ type: "cylinder", center: [x, 0], radius: 0.5 }) as const;
const createTrack = (x, time = 0) => ({ ...createCylinder(x), time, lifetime: 1 });

describe.each(["declared", "exact"])("a track with the name of an obstacle that is %s", (kind) => {
  let safeSet: SafeSet;
  const update = (obstacle) => safeSet.updateObstacles([["pillar", obstacle]]);
  const computeClearance = (time) => safeSet.computeClearance(new Float64Array(6), time);

  beforeEach(() => {
    safeSet = new SafeSet(new Model(BUILT_IN_MODELS.drone), kind === "declared" ? { pillar: createCylinder(2) } : {});
    if (kind === "exact") update(createCylinder(2));
    update(createTrack(5));
  });

  test("replaces it until the last update of the track expires", () => {
    update(createTrack(6, 0.5));
    safeSet.tracks.expire(1.2);
    expect([computeClearance(1.2), safeSet.size]).toEqual([expect.closeTo(5.5), 1]);
    expect(safeSet.obstacles.size).toBe(0);
    safeSet.tracks.expire(2);
    expect([computeClearance(2), safeSet.size]).toEqual([expect.closeTo(1.5), 1]);
    expect(safeSet.getSpecAt(2)).toEqual({ pillar: createCylinder(2) });
    expect(obstaclesInForce(safeSet, 2).map(({ radius }) => radius)).toEqual(kind === "exact" ? [0.5] : []);
  });

  test("stays active after its lifetime until the obstacle is restored", () => {
    expect(computeClearance(2)).toBeCloseTo(4.5);
  });

  test("is removed together with it", () => {
    update(undefined);
    update(createTrack(5));
    safeSet.tracks.expire(2);
    expect(safeSet.getSpecAt(2)).toEqual({});
  });

  test("is replaced together with it by an exact obstacle", () => {
    update(createCylinder(3));
    safeSet.tracks.expire(2);
    expect([computeClearance(2), safeSet.size]).toEqual([expect.closeTo(2.5), 1]);
  });
});

test("a base avoids a declared cylinder after a track of its name has expired", () => {
  const filter = new BeliefFilter({
    model: { type: "differential_drive", radius: 0.2 },
    sensors: { odometry: { measures: ["x", "y", "theta"], stddev: 0.01, rate: 20 } },
    safe_set: { pillar: createCylinder(2) },
  });
  filter.setObstacle(0, "pillar", { ...createCylinder(2.02), lifetime: 0.5 });
  const pose = [0, 0, 0];
  for (let time = 0; time < 6; time += 0.05) {
    filter.measure(time, "odometry", pose);
    const [speed, yawRate] = filter.filter(time, [0.5, 0]);
    pose[0] += 0.05 * speed * Math.cos(pose[2]);
    pose[1] += 0.05 * speed * Math.sin(pose[2]);
    pose[2] += 0.05 * yawRate;
    expect(Math.hypot(pose[0] - 2, pose[1])).toBeGreaterThan(0.7);
  }
  expect(pose[0]).toBeGreaterThan(0.8);
});
