import { BeliefFilter } from "../../src/index.ts";
import { Rover, wall } from "../perception/Rover.ts";
import { createBelief } from "../support/peerSimulation.ts";

const FULL_VIEW = { view: 2 * Math.PI };

describe("the least intervention", () => {
  it("passes every reference of a base that stops by itself before a post", () => {
    const rover = new Rover([[1.5, 0.03, 0.08]], FULL_VIEW).drive(0.2, [0, 0]);
    rover.drive(4, [0.2, 0], () => expect(rover.command).toEqual([0.2, 0]));
    expect(rover.pose[2]).toBe(0);
  });

  it.each([0.05, 0.3])("stops before a wall that it faces within %f rad", (heading) => {
    const rover = new Rover(wall(2, -3, 2, 3), FULL_VIEW);
    rover.pose = [0, 0, heading];
    rover.drive(8, [0.5, 0]);
    expect(rover.clearance).toBeGreaterThan(0);
    expect(rover.pose[0]).toBeGreaterThan(1.5);
    expect(Math.abs(rover.pose[1] - 2 * Math.tan(heading))).toBeLessThan(0.4);
  });

  it("only slows a base whose steering_limit is 0", () => {
    const rover = new Rover([[1.5, 0.1, 0.05]], { safety: { steering_limit: 0 }, ...FULL_VIEW });
    rover.drive(4, [0.8, 0], () => expect(rover.command[1]).toBeCloseTo(0, 9));
    expect(rover.clearance).toBeGreaterThan(0);
    expect(rover.pose[0]).toBeGreaterThan(1);
  });
});

describe("the status", () => {
  const createBase = () => {
    const filter = new BeliefFilter({ model: { type: "differential_drive", radius: 0.3 }, safety: { delta: 0.01 } });
    filter.setBelief(0, createBelief([0, 0, 0]));
    return filter;
  };

  it.each([{}, { lifetime: 5 }])("is infeasible for a parked base that overlaps an obstacle with %j", (fields) => {
    const filter = createBase();
    filter.setObstacle(0, "pallet", { type: "cylinder", center: [0, 0.45], radius: 0.2, ...fields });
    expect(filter.filter(0, [0, 0])).toEqual([0, 0]);
    expect(filter.status()).toMatchObject({ state: "infeasible", activeConstraints: ["pallet"] });
  });

  it("is filtering for a reference beyond the input limits", () => {
    const filter = createBase();
    filter.filter(0, [100, 0]);
    expect(filter.status()).toMatchObject({ state: "filtering", activeConstraints: ["input limits"] });
  });
});

it.each([0.5, 20])("keeps a drone off its wall against a track with a deviation of %f m", (deviation) => {
  const filter = new BeliefFilter({
    model: { type: "drone", radius: 0.1 },
    safe_set: { room: { type: "box", min: [-1, -1, 0], max: [1, 1, 2] } },
    safety: { delta: 0.01 },
  });
  const state = [0, -0.5, 1, 0, 0, 0];
  const { covariance } = createBelief([0, 0, 0, 0], deviation ** 2);
  for (let time = 0; time < 4; time += 0.01) {
    filter.setBelief(time, createBelief(state));
    filter.setObstacle(time, "person", { type: "cylinder", center: [0, 0.6], radius: 0.3, covariance, lifetime: 1 });
    for (const [axis, acceleration] of filter.filter(time).entries())
      state[axis] += 0.01 * (state[axis + 3] += 0.01 * acceleration);
    expect(Math.max(Math.abs(state[0]), Math.abs(state[1]))).toBeLessThan(0.9);
  }
});

it("checks an articulated point against scans", () => {
  const points = { boom: ["x + 0.6*cos(theta)", "y + 0.6*sin(theta)"] };
  const rover = new Rover(wall(2.05, -3, 2.05, 3), { model: { points }, ...FULL_VIEW }).drive(5, [0.7, 0]);
  const clearance = 2 - rover.pose[0] - 0.6 * Math.cos(rover.pose[2]);
  expect(clearance).toBeGreaterThan(0);
  expect(clearance).toBeLessThan(0.2);
});

it.each([1, 20])("stops a base that is commanded once a second, with a safety.rate of %i Hz", (rate) => {
  const filter = new BeliefFilter({
    model: { type: "differential_drive", radius: 0.2, input_max: [1, 1.5], input_rate: [2, 3] },
    safe_set: { wall: { type: "half_space", normal: [1, 0], offset: 4.3 } },
    safety: { delta: 0.01, rate },
  });
  let [position, speed, command] = [0, 0, 0];
  for (let step = 0; step < 1200; step++) {
    if (step % 100 === 0) {
      filter.setBelief(step / 100, createBelief([position, 0, 0]));
      [command] = filter.filter(step / 100, [1, 0]);
    }
    speed += Math.min(Math.max(command - speed, -0.02), 0.02);
    position += 0.01 * speed;
    expect(position).toBeLessThan(4.1);
  }
  expect(position).toBeGreaterThan(3.5);
});

it("follows the last validated plan on a stale belief", () => {
  const filter = new BeliefFilter({
    model: { type: "unicycle", input_min: [-0.4, -1.5], input_max: [0.4, 1.5], process_noise: 1e-5, radius: 0.2 },
    safe_set: { wall: { type: "half_space", normal: [1, 0], offset: 7 } },
    safety: { delta: 0.01, rate: 20 },
  });
  let [x, y, speed, heading] = [0, 0, 1.5, -0.25];
  let isConnected = true;
  for (let time = 0; time < 9; time += 0.05) {
    isConnected &&= x < 4.2;
    if (isConnected) filter.setBelief(time, createBelief([x, y, speed, heading]));
    const [acceleration, yawRate] = filter.filter(time, [2 - speed, 2 * (-0.25 - heading)]);
    for (let i = 0; i < 5; i++) {
      [x, y] = [x + 0.01 * speed * Math.cos(heading), y + 0.01 * speed * Math.sin(heading)];
      [speed, heading] = [speed + 0.01 * acceleration, heading + 0.01 * yawRate];
    }
    expect(x).toBeLessThan(6.8);
  }
  expect(filter.status().state).toBe("stale_belief");
});

it("keeps a spinning footprint off an obstacle that is not in the file", () => {
  const model = {
    states: ["x", "y", "yaw", "vx", "vy", "w"],
    inputs: ["ax", "ay", "aw"],
    angles: ["yaw"],
    dynamics: { x: "vx", y: "vy", yaw: "w", vx: "ax", vy: "ay", w: "aw" },
    footprint: [0.6, 0.2, -0.6, 0.2, -0.6, -0.2, 0.6, -0.2],
    process_noise: 1e-5,
    input_min: -1,
    input_max: 1,
  };
  const filter = new BeliefFilter({ model, safety: { delta: 0.01, rate: 20 } });
  filter.setObstacle(0, "pole", { type: "cylinder", center: [3, 0.1], radius: 0.2 });
  const state = [0, 0, 0, 0, 0, 0];
  for (let time = 0; time < 5; time += 0.05) {
    filter.setBelief(time, createBelief(state));
    const reference = [1.3, 0, 0.7].map((rate, axis) => 2 * (rate - state[axis + 3]));
    for (const [axis, acceleration] of filter.filter(time, reference).entries()) {
      state[axis] += 0.05 * (state[axis + 3] + 0.025 * acceleration);
      state[axis + 3] += 0.05 * acceleration;
    }
    const [dx, dy, cos, sin] = [3 - state[0], 0.1 - state[1], Math.cos(state[2]), Math.sin(state[2])];
    const gaps = [Math.abs(cos * dx + sin * dy) - 0.6, Math.abs(cos * dy - sin * dx) - 0.2];
    expect(Math.hypot(...gaps.map((gap) => Math.max(gap, 0)))).toBeGreaterThan(0.2);
  }
  expect(state[0]).toBeGreaterThan(1.5);
});
