import { BeliefFilter } from "../../src/index.ts";
import { RECTANGLE, Rover } from "./Rover.ts";

const DRONE = { type: "drone", radius: 0.1 };
const BASE = { type: "differential_drive", footprint: RECTANGLE, input_min: -1, input_max: 1, input_rate: [2, 2] };
const SCANNER = { type: "LaserScan", stddev: 0.01, rate: 1, mount: [0, 0, 0] };

function setBeliefMean(filter: BeliefFilter, time: number, mean: number[]): void {
  filter.setBelief(time, { mean, covariance: mean.map((_, i) => mean.map((__, j) => (i === j ? 1e-4 : 0))) });
}

/** A scan of the half plane ahead, with a wall at `wallDistance` m. */
function createScan(wallDistance = Infinity) {
  const ranges = Array.from({ length: 301 }, (_, beam) => wallDistance / Math.cos(0.01 * beam - 1.5));
  return { angle_min: -1.5, angle_increment: 0.01, range_min: 0.05, range_max: 10, ranges };
}

describe.each([
  { model: DRONE, createMean: (x: number) => [x, 0, 1, 0, 0, 0], forward: [3, 0, 0], gap: 1.1 },
  { model: BASE, createMean: (x: number) => [x, 0, 0], forward: [1, 0], gap: 1.1 },
  { model: BASE, createMean: (x: number) => [x, 0, 0], forward: [1, 0], gap: 2.5 },
])("a $model.type whose beliefs pause for $gap s", ({ model, createMean, forward, gap }) => {
  const resumeTime = 1 + gap;

  /** It stands at x = 0 before a wall, and its beliefs resume at `x`. */
  function resumeAt(x: number): BeliefFilter {
    const filter = new BeliefFilter({ model, perception: { scan: SCANNER }, safety: { delta: 0.01 } });
    for (let step = 0; step <= 10; step++) {
      setBeliefMean(filter, step / 10, createMean(0));
      filter.observe(step / 10, "scan", createScan(model === DRONE ? 0.2 : 0.25));
    }
    setBeliefMean(filter, resumeTime, createMean(x));
    return filter;
  }

  it("remembers the wall if it has not moved", () => {
    const filter = resumeAt(0);
    expect(filter.filter(resumeTime, forward)![0]).toBeLessThan(0.1 * forward[0]);
    expect(filter.status().state).not.toBe("stale_belief");
  });

  it("is stopped until the next scan if it has moved", () => {
    const filter = resumeAt(-2);
    expect(filter.filter(resumeTime, forward)![0]).toBeCloseTo(0);
    expect(filter.status().state).toBe("stale_belief");
    filter.observe(resumeTime, "scan", createScan());
    expect(filter.filter(resumeTime + 0.05, forward)![0]).toBeGreaterThan(0);
  });
});

describe("safety.free_at_start", () => {
  /** m that a drone flies into its blind side, after a gap in its beliefs during which it moved by `displacement` m. */
  function measureBlindFlight(displacement: number): number {
    const filter = new BeliefFilter({ model: DRONE, perception: { scan: SCANNER }, safety: { free_at_start: 1 } });
    setBeliefMean(filter, 0, [0, 0, 1, 0, 0, 0]);
    filter.observe(0, "scan", createScan());
    let [x, speed] = [displacement, 0];
    for (let step = 100; step < 300; step++) {
      setBeliefMean(filter, step / 50, [x, 0, 1, speed, 0, 0]);
      if (step % 5 === 0) filter.observe(step / 50, "scan", createScan());
      speed += filter.filter(step / 50, [-3, 0, 0])![0] / 50;
      x += speed / 50;
    }
    return displacement - x;
  }

  it("is not granted again where a drone's beliefs resume", () => {
    expect(measureBlindFlight(0)).toBeGreaterThan(0.6);
    expect(measureBlindFlight(5)).toBeLessThan(0.15);
  });

  it("is not granted again where a base's beliefs resume", () => {
    const rover = new Rover([], { safety: { free_at_start: 0.5 } }).drive(1, [0, 0]);
    rover.pose = [5, 0, 0];
    const { filter } = rover;
    for (const time of [4, 4.05]) {
      setBeliefMean(filter, time, rover.pose);
      filter.observe(time, "scan", createScan());
    }
    expect(filter.filter(4.05, [-1, 0])![0]).toBeGreaterThan(-0.01);
    expect(filter.status().activeConstraints).toEqual(["unseen space"]);
  });
});

it("a base whose memory overflows is stopped until its other sensor has observed again", () => {
  const perception = { front: SCANNER, other: SCANNER };
  const filter = new BeliefFilter({ model: BASE, perception, safety: { unseen: "free" } });
  setBeliefMean(filter, 0, [0, 0, 0]);
  filter.observe(0, "other", createScan());
  const computeState = (time: number) => {
    filter.filter(time, [0, 0]);
    return filter.status().state;
  };
  // Each ring of returns occludes the previous one, so none is cleared.
  let scanCount = 0;
  do {
    const ranges = Array<number>(720).fill(2.9 - 0.09 * scanCount++);
    setBeliefMean(filter, scanCount / 20, [0, 0, 0]);
    filter.observe(scanCount / 20, "front", { ...createScan(), angle_increment: Math.PI / 360, ranges });
  } while (computeState(scanCount / 20) === "passing" && scanCount < 25);
  expect(scanCount).toBeGreaterThan(5);
  expect(filter.status().state).toBe("stale_belief");
  const time = (scanCount + 1) / 20;
  filter.observe(time, "other", createScan());
  expect(computeState(time)).toBe("passing");
});
