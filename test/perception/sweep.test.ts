import { gaussian } from "../support/noise.ts";
import { Rover, wall } from "./Rover.ts";

const AHEAD = wall(2.05, -3, 2.05, 3);
const ALL_ROUND = { view: 2 * Math.PI };
const ROOM = [
  ...wall(-1, -1, 2, -1),
  ...wall(2, -1, 2, 1),
  ...wall(2, 1, -1, 1),
  ...wall(-1, 1, -1, -1),
  [1, 0.3, 0.02],
];

describe("a base that sees", () => {
  it("passes a safe reference exactly, and warns of nothing", () => {
    const rover = new Rover(wall(-2, -2, 6, -2)).drive(1, [0.5, 0]);
    rover.drive(3, [0.9, 0.3], () => expect(rover.command).toEqual([0.9, 0.3]));
    expect(rover.filter.status().state).toBe("passing");
    expect(rover.cautions).toEqual([]);
  });

  it("stops close to a wall dead ahead, and says so", () => {
    const rover = new Rover(AHEAD).drive(5, [1.5, 0]);
    expect(rover.clearance).toBeGreaterThan(0.03);
    expect(rover.clearance).toBeLessThan(0.12);
    expect(Math.abs(rover.pose[1])).toBeLessThan(0.1);
    const { state, activeConstraints, margin } = rover.filter.status();
    expect([state, activeConstraints]).toEqual(["filtering", ["scan"]]);
    expect(Math.abs(margin)).toBeLessThan(0.05);
  });

  it.each([
    ["differential_drive", [1, 0]],
    ["ackermann", [1, 0]],
    ["omnidirectional", [1, 0, 0]],
  ])("steers a %s round a chair's leg, no faster than asked", (type, reference) => {
    const rover = new Rover([[2, 0.03, 0.012]], { model: { type }, ...ALL_ROUND });
    rover.drive(5, reference, () => {
      const [ahead, second] = rover.command;
      expect(Math.hypot(ahead, type === "omnidirectional" ? second : 0)).toBeLessThanOrEqual(1 + 1e-9);
      expect(Math.abs(second)).toBeLessThanOrEqual(type === "ackermann" ? ahead / 0.604 + 1e-9 : 1.5);
    });
    expect(rover.clearance).toBeGreaterThan(0.02);
    expect(rover.pose[0]).toBeGreaterThan(3);
  });

  it("guards a model whose inputs are its wheels", () => {
    const model = {
      inputs: ["left", "right"],
      dynamics: { x: "(left + right)/2*cos(theta)", y: "(left + right)/2*sin(theta)", theta: "(right - left)/0.4" },
      input_weights: 1,
    };
    const twist = ([left, right]) => [(left + right) / 2, 0, (right - left) / 0.4];
    const rover = new Rover([[2, 0.03, 0.1]], { model, twist }).drive(5, [1, 1]);
    expect(rover.clearance).toBeGreaterThan(0.02);
    expect(rover.pose[0]).toBeGreaterThan(3);
  });

  it.each(["differential_drive", "ackermann", "omnidirectional"])(
    "keeps a %s off everything under random commands, while its estimate jitters and jumps",
    (type) => {
      const random = gaussian(7);
      const rover = new Rover(ROOM, { model: { type } });
      rover.locate = ([x, y, heading]) => {
        const jumps = Math.floor(rover.time / 3);
        const [cos, sin] = [Math.cos(0.4 * jumps), Math.sin(0.4 * jumps)];
        const pose = [cos * x - sin * y + jumps, sin * x + cos * y, heading + 0.4 * jumps];
        return pose.map((value) => value + 0.04 * random());
      };
      let [way, last] = [0, rover.pose];
      for (let i = 0; i < 20; i++) {
        const reference = rover.filter.inputNames.map((_, k) => 1.5 * Math.tanh(random() + (k === 0 ? 0.5 : 0)));
        rover.drive(1, reference);
        way += Math.hypot(rover.pose[0] - last[0], rover.pose[1] - last[1]);
        last = rover.pose;
      }
      expect(rover.clearance).toBeGreaterThan(0.01);
      expect(way).toBeGreaterThan(2.5);
    },
  );

  it("takes a post between the prongs of a concave body, and does not swing them into it", () => {
    const fork = [0.5, 0.3, -0.2, 0.3, -0.2, -0.3, 0.5, -0.3, 0.5, -0.2, 0.1, -0.2, 0.1, 0.2, 0.5, 0.2];
    const rover = new Rover([[0.35, 0, 0.03]], { model: { footprint: fork }, ...ALL_ROUND }).drive(3, [0.05, 0]);
    expect(rover.pose[0]).toBeGreaterThan(0.08);
    rover.drive(3, [0, 1]);
    expect(rover.clearance).toBeGreaterThan(0.02);
    expect(Math.abs(rover.pose[2])).toBeLessThan(0.8);
  });

  it("drives along a wall that it is already too close to", () => {
    const rover = new Rover(wall(-1, 0.25, 4, 0.25), ALL_ROUND).drive(5, [0.5, 0]);
    expect(rover.clearance).toBeGreaterThan(0.01);
    expect(rover.pose[0]).toBeGreaterThan(1);
  });

  it("keeps to its safe set as well", () => {
    const safe_set = { room: { type: "box", min: [-1, -0.8], max: [3.5, 0.8] } };
    const rover = new Rover([[1.5, 0.1, 0.1]], { safe_set });
    rover.drive(8, [1, 0], () => {
      expect(Math.abs(rover.pose[1])).toBeLessThan(0.8 - 0.165);
      expect(rover.pose[0]).toBeLessThan(3.5 - 0.165);
    });
    expect(rover.clearance).toBeGreaterThan(0.02);
    expect(rover.pose[0]).toBeGreaterThan(2);
  });
});

describe("what a base has not seen", () => {
  it("is not reversed into, but the way that it came is", () => {
    const rover = new Rover([]).drive(2, [-1, 0]);
    expect(rover.pose[0]).toBeGreaterThan(-0.01);
    expect(rover.filter.status().activeConstraints).toEqual(["unseen space"]);
    rover.drive(2, [1, 0]).drive(6, [-1, 0]);
    expect(rover.pose[0]).toBeGreaterThan(-0.01);
    expect(rover.pose[0]).toBeLessThan(0.4);
  });

  it("does not include the way that it came, after it has wriggled on the spot", () => {
    const rover = new Rover([]).drive(2, [0.5, 0]).drive(1, [0, 0]);
    const [start] = rover.pose;
    for (let i = 0; i < 4; i++) rover.drive(0.5, [0, 1]).drive(1, [0, -1]).drive(0.5, [0, 1]);
    rover.drive(2, [-0.5, 0]);
    expect(rover.pose[0]).toBeLessThan(start - 0.1);
  });

  it("may be declared free", () => {
    const rover = new Rover([], { safety: { free_at_start: 0.5 } }).drive(3, [-1, 0]);
    expect(rover.pose[0]).toBeGreaterThan(-0.51);
    expect(rover.pose[0]).toBeLessThan(-0.35);
    const trusting = new Rover([], { safety: { unseen: "free" } }).drive(3, [-1, 0]);
    expect(trusting.pose[0]).toBeLessThan(-2);
    expect(trusting.cautions).toEqual([expect.stringMatching(/^safety.unseen/)]);
  });

  it("limits its speed", () => {
    const rover = new Rover([], { range: 0.7 }).drive(4, [1.5, 0]);
    // It stops from v within 0.15 v + v²/4, and sees 0.49 m beyond its front.
    expect(0.15 * rover.command[0] + rover.command[0] ** 2 / 4).toBeLessThan(0.49);
    expect(rover.pose[0]).toBeGreaterThan(1);
  });

  it("does not include a post that has left a narrow view", () => {
    const narrow = { view: Math.PI / 3, at: 0.2, safety: { free_at_start: 0.45 } };
    const rover = new Rover([[1.5, 0.32, 0.03]], narrow);
    while (rover.pose[0] < 1.25 && rover.time < 10) rover.drive(0.1, [0.3, 0]);
    expect(rover.pose[0]).toBeGreaterThan(1.25);
    rover.drive(3, [0.2, 1.5]);
    expect(rover.clearance).toBeGreaterThan(0.02);
  });
});

describe("a base's scanner", () => {
  it("forgets a stray return, and someone who has walked away", () => {
    const rover = new Rover([[1, 0, 0.5]]).drive(0.2, [0, 0]);
    rover.posts = [];
    rover.spoil = (ranges) => ranges.with(180, 0.3);
    rover.drive(0.1, [0, 0]);
    rover.spoil = (ranges) => ranges;
    rover.drive(0.25, [0, 0]).drive(2, [1, 0], () => expect(rover.command).toEqual([1, 0]));
  });

  it.each([undefined, NaN, 0, -Infinity])("stops it when all that it sends is %s", (range) => {
    const rover = new Rover([], { nearest: 0.45 }).drive(1, [1, 0]);
    rover.spoil = (ranges) => (range === undefined ? undefined : ranges.fill(range));
    rover.drive(0.4, [1, 0]);
    expect([rover.filter.status().state, ...rover.command]).toEqual(["stale_belief", 0, 0]);
    rover.spoil = (ranges) => ranges;
    expect(rover.drive(0.3, [1, 0]).command).toEqual([1, 0]);
  });

  it("does not let it creep into what is too close to measure", () => {
    const rover = new Rover(wall(1, -2, 1, 2), { nearest: 0.45 }).drive(8, [0.3, 0]);
    expect(rover.clearance).toBeGreaterThan(0.05);
  });
});
