import { Rover, wall } from "./Rover.ts";

const LIDAR = {};
const CAMERA = { view: Math.PI / 2, at: 0.2 };

/** Drives along the x axis at `speed` m/s, with a sinusoidal error of `yawRateError` rad/s in its heading corrections. */
function followAxis(rover: Rover, seconds: number, speed: number, yawRateError = 0.08): Rover {
  for (const endTime = rover.time + seconds; rover.time < endTime;) {
    const [, y, heading] = rover.pose;
    rover.drive(0.05, [speed, -Math.sign(speed) * y - 2 * heading + yawRateError * Math.sin(2 * rover.time)]);
  }
  return rover;
}

describe("a base with a blind rear", () => {
  it.each([
    ["a 270° lidar", LIDAR],
    ["a 90° view", CAMERA],
  ])("reverses out of a dead end with 0.15 m of clearance, with %s", (_, sensor) => {
    const deadEnd = [...wall(1, 0.365, 4, 0.365), ...wall(1, -0.365, 4, -0.365), ...wall(4, -0.3, 4, 0.3)];
    const rover = new Rover(deadEnd, { ...sensor, safety: { free_at_start: 0.4 } });
    expect(followAxis(rover, 8, 0.5).pose[0]).toBeGreaterThan(3.4);
    expect(followAxis(rover, 9, -0.4).pose[0]).toBeLessThan(0.7);
    expect(rover.clearance).toBeGreaterThan(0.03);
  });

  it("reverses along 20 m of its path, and no further than the declared space", () => {
    const rover = new Rover([[-0.65, 0, 0.1]], { ...CAMERA, safety: { free_at_start: 0.3 } });
    expect(followAxis(rover, 21, 1).pose[0]).toBeGreaterThan(20);
    expect(followAxis(rover, 55, -0.4).pose[0]).toBeLessThan(0.3);
    expect(rover.clearance).toBeGreaterThan(0.03);
  });

  it("does not reverse off its path into an obstacle that it has forgotten", () => {
    const rover = new Rover(wall(1, 0.5, 3, 0.5), { safety: { free_at_start: 0.3 } });
    followAxis(rover, 10, 1);
    while (rover.pose[0] > 4 && rover.time < 40) followAxis(rover, 0.1, -0.7);
    expect(rover.pose[0]).toBeLessThan(4);
    rover.drive(8, [-0.4, -0.1]);
    expect(rover.clearance).toBeGreaterThan(0.03);
  });

  it("does not reverse into an obstacle that it saw arrive on its path, after the points have expired", () => {
    const rover = new Rover([], { view: 2 * Math.PI, safety: { free_at_start: 0.3 } });
    followAxis(rover, 4, 1, 0);
    rover.posts = [[2, 0, 0.15]];
    followAxis(rover, 0.5, 1, 0);
    rover.spoil = (ranges) => ranges.map((range, beam) => (Math.abs(beam - 180) > 120 ? NaN : range));
    followAxis(rover, 8, 1, 0);
    expect(followAxis(rover, 28, -0.4, 0).pose[0]).toBeLessThan(3.5);
    expect(rover.clearance).toBeGreaterThan(0.03);
  });
});
