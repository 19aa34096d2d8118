import { gaussian } from "../support/noise.ts";
import { Rover, wall } from "./Rover.ts";

const BEHIND = wall(-1.05, -2, -1.05, 2);

/** A base that has seen the wall at x = −1, and has then turned its blind side to it. Its belief jitters. */
function withItsBackToTheWall() {
  const rover = new Rover(BEHIND);
  const noise = gaussian(5);
  rover.locate = (pose) => pose.map((value) => value + 0.015 * noise());
  rover.pose = [0, 0, Math.PI];
  rover.drive(1, [0.3, 0]);
  while (rover.pose[2] > 0.3) rover.drive(0.05, [0, -1]);
  return rover.drive(1, [0, 0]);
}

describe("a base that does not move as the filter commands", () => {
  it("does not reverse into a wall that something else has driven it towards", () => {
    const rover = withItsBackToTheWall();
    rover.obey = () => [-1, 0];
    rover.drive(0.35, [0, 0]);
    rover.obey = () => [0, 0];
    rover.drive(1, [0, 0]);
    expect(rover.pose[0]).toBeLessThan(-0.5);
    rover.obey = (command) => command;
    expect(rover.drive(3, [-1, 0]).clearance).toBeGreaterThan(0.02);
  });

  it("does not take the wall to be further off after its wheels were blocked", () => {
    const rover = withItsBackToTheWall();
    rover.obey = () => [0, 0];
    rover.drive(1, [1, 0]).drive(1, [0, 0]);
    rover.obey = (command) => command;
    expect(rover.drive(4, [-1, 0]).clearance).toBeGreaterThan(0.02);
  });

  it("does not reverse into a wall on a heading that has drifted while it dithered", () => {
    const rover = new Rover(wall(-3, 0.4, 1, 0.4), { safety: { free_at_start: 0.15 } });
    rover.pose = [-2.5, 0, 0];
    rover.drive(3, [0.8, 0]).drive(1, [0, 0]);
    // Its heading gains 0.01 rad in a second.
    let [last, believed] = [rover.pose, rover.pose];
    rover.locate = (pose) => {
      const error = believed[2] - last[2];
      const [x, y] = [pose[0] - last[0], pose[1] - last[1]];
      const [cos, sin] = [Math.cos(error), Math.sin(error)];
      believed = [believed[0] + cos * x - sin * y, believed[1] + sin * x + cos * y, pose[2] + error + 0.0005];
      last = pose;
      return believed;
    };
    for (let i = 0; i < 20; i++) rover.drive(0.5, [0, i % 2 === 0 ? 0.1 : -0.1]);
    expect(rover.drive(5, [-1, -0.15]).clearance).toBeGreaterThan(0.01);
  });
});

it("a slow base is steered no more sharply than suits its speed", () => {
  const rover = new Rover([[0.8, 0.02, 0.15]], { view: 2 * Math.PI });
  rover.drive(12, [0.14, 0], () => expect(Math.abs(rover.command[1])).toBeLessThan(0.5));
  expect(rover.pose[0]).toBeGreaterThan(1);
  expect(rover.clearance).toBeGreaterThan(0.02);
});
