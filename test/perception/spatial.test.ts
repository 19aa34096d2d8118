import path from "node:path";
import { BeliefFilter } from "../../src/index.ts";
import { roam } from "./roam.ts";

const fixture = (name: string) => path.join(import.meta.dirname, "fixtures", `${name}.yaml`);

describe("a full-input operator, in a hall that the filter was never told of", () => {
  test.each([
    ["depthCamera", 2],
    ["unicycle", 2],
  ])("%s gets about and touches nothing", (name, runs) => {
    const guarded = roam(fixture(name), runs);
    expect(guarded.touches).toEqual([]);
    expect(guarded.distance).toBeGreaterThan(5);
    expect(roam(fixture(name), runs, "safety.method=none").touches.length).toBeGreaterThan(0);
  });
});

/** A perfect drone at a height of 1 m, whose scanner sees the half of the world that lies ahead. */
class Hover {
  time = 0;
  x = 0;
  speed = 0;
  /** Where the belief's frame has its origin, and how unsure the belief is of that. */
  offset = 0;
  variance = 1e-4;
  /** The range of each beam. */
  sees: (bearing: number, beam: number) => number = () => Infinity;
  range = 10;
  readonly filter: BeliefFilter;

  constructor(safety = {}) {
    this.filter = new BeliefFilter({
      model: { type: "drone", radius: 0.1 },
      perception: { scan: { type: "LaserScan", rate: 10, stddev: 0.01, mount: [0, 0, 0] } },
      safety: { delta: 0.001, ...safety },
    });
  }

  wallAt(x: number) {
    this.sees = (bearing) => (x - this.x) / Math.cos(bearing);
  }

  /** Returns the top speed. */
  fly(seconds: number, push: number) {
    let top = 0;
    for (let step = 0; step < 50 * seconds; step++) {
      const time = (this.time += 0.02);
      const variances = [this.variance, this.variance, 1e-4, 1e-4, 1e-4, 1e-4];
      const covariance = variances.map((variance, i) => variances.map((_, j) => (i === j ? variance : 0)));
      this.filter.setBelief(time, { mean: [this.x + this.offset, 0, 1, this.speed, 0, 0], covariance });
      if (step % 5 === 0) {
        const ranges = Array.from({ length: 301 }, (_, beam) => this.sees(-1.5 + 0.01 * beam, beam));
        const scan = { angle_min: -1.5, angle_max: 1.5, angle_increment: 0.01, range_min: 0.05, ranges };
        this.filter.observe(time, "scan", { ...scan, range_max: this.range });
      }
      this.speed += 0.02 * this.filter.filter(time, [push, 0, 0])![0];
      this.x += 0.02 * this.speed;
      top = Math.max(top, Math.abs(this.speed));
    }
    return top;
  }
}

test("it does not back into what it has not seen, unless that is declared free", () => {
  const reached = [{}, { free_at_start: 1 }, { unseen: "free" }].map((safety) => {
    const drone = new Hover(safety);
    drone.fly(4, -3);
    return -drone.x;
  });
  expect(reached[0]).toBeLessThan(0.15);
  expect(reached[1]).toBeGreaterThan(0.6);
  expect(reached[1]).toBeLessThan(1);
  expect(reached[2]).toBeGreaterThan(5);
});

test("it flies no faster than it can stop within its range", () => {
  const drone = new Hover();
  drone.range = 1.5;
  const top = drone.fly(6, 3);
  expect(top).toBeGreaterThan(0.8);
  expect(top ** 2 / (2 * 3)).toBeLessThan(1.5);
});

test("neither unseen space nor a stray return moves a hovering drone", () => {
  const drone = new Hover();
  drone.fly(1, 0);
  drone.sees = (_, beam) => (beam === 150 ? 0.12 : Infinity);
  drone.fly(0.1, 0);
  drone.sees = () => Infinity;
  drone.fly(1, 0);
  expect(Math.abs(drone.x)).toBeLessThan(0.01);
  drone.fly(2, 3);
  expect(drone.x).toBeGreaterThan(2);
});

test("a pole that one beam meets stops it, until later scans see through the place", () => {
  const drone = new Hover();
  drone.sees = (_, beam) => (beam === 150 ? 2 - drone.x : Infinity);
  drone.fly(4, 3);
  expect(drone.x).toBeGreaterThan(1.6);
  expect(drone.x).toBeLessThan(1.9);
  drone.sees = () => Infinity;
  drone.fly(2, 3);
  expect(drone.x).toBeGreaterThan(3);
});

test("not knowing where it is in the world costs no room at a wall that it sees", () => {
  const drone = new Hover();
  drone.variance = 4;
  drone.wallAt(2);
  drone.fly(4, 3);
  expect(drone.x).toBeGreaterThan(1.6);
  expect(drone.x).toBeLessThan(1.9);
});

test.each([-3, 3])(
  "a wall that has left the view is remembered across a jump of %i m, and counts in the margin",
  (jump) => {
    const drone = new Hover({ unseen: "free" });
    drone.wallAt(2);
    drone.fly(1, 0);
    drone.sees = (_, beam) => (beam === 0 ? Infinity : NaN);
    drone.offset = jump;
    drone.fly(0.5, 0);
    expect(drone.filter.status().margin).toBeCloseTo(1.8, 0.7);
    drone.fly(4, 3);
    expect(drone.x).toBeGreaterThan(1.3);
    expect(drone.x).toBeLessThan(1.9);
  },
);
