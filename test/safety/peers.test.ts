import { jest } from "@jest/globals";
import { EnvelopeGap } from "../../src/filter/sources/peers/EnvelopeGap.ts";
import { NeighbourList } from "../../src/filter/sources/peers/NeighbourList.ts";
import { createBelief, computeDistance, createRobot, simulatePeers } from "../support/peerSimulation.ts";

const CONTACT_DISTANCE = 0.4;
const REST = { drone: [1, 0, 0, 0], velocity_drone: [1, 0, 0, 0, 0] };
const createDrone = (type, x, options?) => createRobot(type, [x, 0, ...REST[type]], [-x, 0, 1], options);
const createDrones = (options?) => [-2, 2].map((x) => createDrone("drone", x, options));
const createBases = (options?) =>
  [-2, 2].map((x) => createRobot("differential_drive", [x, 0, x < 0 ? 0 : Math.PI], [-x, 0], options));
const expectArrived = (...robots) => {
  for (const { state, goal } of robots) expect(computeDistance(state, goal)).toBeLessThan(0.1);
};

describe("two that meet head on pass without a collision", () => {
  test.each([
    ["drones", () => createDrones(), CONTACT_DISTANCE],
    ["drones that look ahead", () => createDrones({ safety: { look_ahead: "always" } }), CONTACT_DISTANCE],
    ["velocity drones", () => [-2, 2].map((x) => createDrone("velocity_drone", x)), CONTACT_DISTANCE],
    [
      "two models and sizes",
      () => [createDrone("drone", -2), createDrone("velocity_drone", 2, { model: { radius: 0.9 } })],
      1.1,
    ],
    ["round bases", () => createBases(), CONTACT_DISTANCE],
  ])("%s", (_, build, contactDistance) => {
    const robots = build();
    expect(simulatePeers(robots, 14)).toBeGreaterThan(contactDistance);
    expectArrived(...robots);
  });

  // The scanner sees nothing, so it is the beliefs that keep them apart.
  const scan = { angle_min: -Math.PI, angle_increment: Math.PI / 90, range_min: 0.05, range_max: 10 };
  test.each([false, true])("bases with a footprint; with a scanner: %s", (scans) => {
    const model = { radius: 0, footprint: [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165] };
    const perception = scans ? { scan: { type: "LaserScan", topic: "scan", stddev: 0.015, rate: 5 } } : {};
    const boundingRadius = Math.hypot(0.21, 0.165);
    const robots = createBases({ model, perception }).map((base) => ({ ...base, radius: boundingRadius }));
    const onStep = ({ filter }, time) => {
      if (!scans || Math.round(time * 50) % 5 > 0) return;
      filter.observe(time, "scan", { ...scan, ranges: Array(180).fill(6) }, { stamp: time });
    };
    expect(simulatePeers(robots, 16, { onStep })).toBeGreaterThan(2 * boundingRadius);
    expectArrived(...robots);
  });
});

describe("robots in separate lanes", () => {
  const LANE_OFFSET = 0.4;
  const footprint = [0.5, 0.15, -0.5, 0.15, -0.5, -0.15, 0.5, -0.15];
  const MODELS = {
    omnidirectional: { radius: 0, footprint, input_rate: [1.5, 1.5, 3] },
    differential_drive: { radius: 0, footprint, input_rate: [1.5, 3] },
    drone: { radius: 0.1 },
  };
  const rotate = ([x, y], angle) => [
    x * Math.cos(angle) - y * Math.sin(angle),
    x * Math.sin(angle) + y * Math.cos(angle),
  ];
  const createPair = (type, heading, side, model = MODELS[type]) =>
    [heading, heading + Math.PI].map((angle) => {
      const [start, goal] = [-3, 3].map((x) => rotate([x, side * LANE_OFFSET], angle));
      return type === "drone"
        ? createRobot(type, [...start, 1, 0, 0, 0], [...goal, 1], { model })
        : createRobot(type, [...start, angle], goal, { model });
    });

  test.each(
    Object.keys(MODELS).flatMap((type) => [
      [type, 0, 1],
      [type, 0.8, -1],
      [type, 2, 1],
    ]),
  )("%s, at heading %s on side %s, pass without leaving them", (type, heading, side) => {
    const robots = createPair(type, heading, side);
    let maxError = 0;
    const onStep = ({ state }) =>
      (maxError = Math.max(maxError, Math.abs(Math.abs(rotate(state, -heading)[1]) - LANE_OFFSET)));
    simulatePeers(robots, 16, { onStep });
    expect(maxError).toBeLessThan(0.05);
    expectArrived(...robots);
  });

  test.each(Object.keys(MODELS).flatMap((type) => [1, 1.6, 2.4].map((distance) => [type, distance])))(
    "%s do not collide if both aim at the other from %s m, with beliefs at 10 Hz",
    (type, distance) => {
      const robots = createPair(type, 0.5, 1, { input_rate: MODELS[type].input_rate });
      let isAiming = false;
      const onStep = (robot) => {
        const target = robots.find((other) => other !== robot).state.slice(0, robot.axes);
        isAiming ||= computeDistance(robot.state, target) < distance;
        if (isAiming) robot.goal = target.map((value, i) => 3 * value - 2 * robot.state[i]);
      };
      const receives = (_, __, time) => Math.round(time * 50) % 5 === 0;
      expect(simulatePeers(robots, 10, { onStep, receives })).toBeGreaterThan(CONTACT_DISTANCE);
      expect(isAiming).toBe(true);
    },
  );
});

test.each([0, 0.01, 0.785, 1.57, 3.14])("the motion limits are the same at an initial heading of %s", (heading) => {
  const model = { input_min: [-0.3, -1], input_max: [1.5, 1], input_rate: [0.8, 1.5], initial_state: [0, 0, heading] };
  const computeSpeed = (peerDistance) => {
    const { filter } = createRobot("differential_drive", [0, 0, 0], undefined, { model });
    filter.setBelief(0, createBelief([0, 0, 0]));
    filter.setPeer(0, "other", createBelief([peerDistance, 0, 0]));
    return filter.filter(0, [1.5, 0])[0];
  };
  expect(computeSpeed(100)).toBe(1.5);
  expect(computeSpeed(2)).toBeLessThan(1);
});

describe.each(["never", "always"])("a peer whose belief diverges, with look_ahead: %s", (look_ahead) => {
  test.each([
    ["open space", {}, 3],
    ["a room", { room: { type: "box", min: [-1, -1, 0], max: [3, 1, 2] } }, 0.8],
  ])("moves a drone only slowly in %s, and its whole risk is reported", (_, safe_set, maxOffset) => {
    const drone = createRobot("drone", [0, 0, 1, 0, 0, 0], undefined, { safety: { look_ahead }, safe_set });
    let maxSpeed = 0;
    const onStep = ({ filter, state }, time) => {
      filter.setPeer(time, "other", createBelief([1.5, 0, 1, 0, 0, 0], 1e-4 * 10 ** time));
      maxSpeed = Math.max(maxSpeed, Math.hypot(...state.slice(3)));
    };
    simulatePeers([drone], 8, { onStep });
    expect(maxSpeed).toBeLessThan(0.5);
    expect(Math.abs(drone.state[0])).toBeLessThan(maxOffset);
    expect(drone.filter.status().risk).toBeGreaterThan(0.4);
  });
});

describe("a peer that times out", () => {
  test.each([0.5, 1.2, 1.8])(
    "at %s s is not hit, moves no robot out of the safe set, and is passed once its beliefs resume",
    (outageTime) => {
      const robots = createDrones({ safe_set: { room: { type: "box", min: [-2.5, -2, 0], max: [2.5, 2, 2] } } });
      let maxOffset = 0;
      const onStep = ({ state }) => (maxOffset = Math.max(maxOffset, Math.abs(state[0])));
      expect(
        simulatePeers(robots, 14, { onStep, receives: (_, __, time) => time < outageTime || time > outageTime + 5 }),
      ).toBeGreaterThan(CONTACT_DISTANCE);
      expect(maxOffset).toBeLessThan(2.3);
      expectArrived(...robots);
    },
  );

  test.each([0.5, 1.2, 1.8])("one way only, at %s s, is not hit", (outageTime) => {
    expect(
      simulatePeers(createDrones(), 8, { receives: (receiver, _, time) => time < outageTime || receiver === 0 }),
    ).toBeGreaterThan(CONTACT_DISTANCE);
  });

  test("and coasts on is avoided", () => {
    const robots = createDrones();
    robots[1].state[3] = -1;
    const onStep = (_, time) => (robots[1].coasts = time > 0.1);
    expect(simulatePeers(robots, 8, { onStep, receives: (_, __, time) => time < 0.1 })).toBeGreaterThan(
      CONTACT_DISTANCE,
    );
  });

  test("grows, from outside the query radius too, unless peers.stray bounds it", () => {
    const simulatePass = (options) => {
      const passer = createDrone("drone", -3, options);
      const minDistance = simulatePeers([passer, createRobot("drone", [0, 0, 1, 0, 0, 0])], 12, {
        receives: (i, _, time) => i === 0 && time < 0.1,
      });
      return { passer, minDistance };
    };
    expect(simulatePass({}).minDistance).toBeGreaterThan(2);
    const { passer, minDistance } = simulatePass({ peers: { stray: 0.5 } });
    expect(minDistance).toBeGreaterThan(CONTACT_DISTANCE + 0.5);
    expectArrived(passer);

    const far = createRobot("drone", [0, 0, 1, 0, 0, 0], [100, 0, 1], { command: { goal_speed: 3 } });
    simulatePeers([far, createRobot("drone", [45, 0, 1, 0, 0, 0])], 12, { receives: (_, __, time) => time < 0.1 });
    expect(far.state[0]).toBeLessThan(45 / 2);
  });
});

test("a drone steps aside for one that runs no filter, and is not pushed along by it", () => {
  const hovering = createRobot("drone", [0, 0, 1, 0, 0, 0]);
  expect(
    simulatePeers([hovering, createRobot("drone", [15, 0, 1, -2, 0, 0], undefined, { coasts: true })], 10),
  ).toBeGreaterThan(CONTACT_DISTANCE);
  expect(computeDistance(hovering.state, [0, 0, 1])).toBeLessThan(1.5);
});

test("a base drives round a parked one, which never moves", () => {
  const [driven, parked] = [createBases()[0], createRobot("differential_drive", [0, 0, 1])];
  expect(simulatePeers([driven, parked], 16)).toBeGreaterThan(CONTACT_DISTANCE);
  expectArrived(driven);
  expect(parked.state).toEqual([0, 0, 1]);
});

test("unicycles wait for each other, and are warned of that and of the bound that is assumed", () => {
  const robots = [-2, 2].map((x) => createRobot("unicycle", [x, 0, 0, x < 0 ? 0 : Math.PI], [-x, 0]));
  expect(simulatePeers(robots, 8)).toBeGreaterThan(CONTACT_DISTANCE);
  const listPeerWarnings = ({ warnings }) => warnings.filter((warning) => warning.startsWith("peers"));
  const [assumed, unsteered] = [/^peers.acceleration: .* 1 m.s²/, /not steered round/].map((text) =>
    expect.stringMatching(text),
  );
  expect(listPeerWarnings(robots[0])).toEqual([assumed, unsteered]);
  const configured = createRobot("unicycle", [0, 0, 0, 0], undefined, {
    peers: { topics: ["/other/belief"], acceleration: 2 },
  });
  expect(listPeerWarnings(configured)).toEqual([unsteered]);
});

test("a step works on its neighbours, however many others there are", () => {
  const countCalls = (others) => {
    const { filter, state } = createDrone("drone", -2);
    filter.setBelief(0, createBelief(state));
    for (let i = 0; i <= others; i++)
      filter.setPeer(0, `drone${i}`, createBelief([i === 0 ? -1 : 30 + i, 0, 1, 0, 0, 0]));
    filter.filter(0, [1, 0, 0]);
    const spies = [
      jest.spyOn(EnvelopeGap.prototype, "measureGap"),
      jest.spyOn(NeighbourList.prototype, "classifyPeer"),
    ];
    filter.filter(0.02, [1, 0, 0]);
    filter.status();
    const calls = spies.map((spy) => spy.mock.calls.length);
    jest.restoreAllMocks();
    return calls;
  };
  expect(countCalls(1)[0]).toBeGreaterThan(0);
  expect(countCalls(200)).toEqual(countCalls(1));
});

test.each([
  [createBelief([1, 0]), {}, /one number for each of/],
  [createBelief([1, 0, 1, 0, 0, 0], -1), {}, /its covariance/],
  [createBelief([1, 0, 1, 0, 0, 0], Infinity), {}, /its covariance/],
  [createBelief([1, 0, 0]), { stateNames: ["x", "y", "theta"] }, /no state "z"/],
  [createBelief([1, 0, 1, 0, 0, 0]), { stamp: 5 }, /Check the clocks/],
  [createBelief([1, 0, 1, 0, 0, 0]), { stamp: NaN }, /stamp is not finite/],
  [createBelief([1, 0, 1, 0, 0, 0]), { radius: -1 }, /its radius/],
])("an invalid belief is rejected with its cause (%#)", (belief, options, cause) => {
  expect(() => createDrone("drone", 0).filter.setPeer(0, "other", belief, options)).toThrow(cause);
});

test("a parked base stays parked with a peer in its margin, and an invalid belief does not replace the last", () => {
  const base = createRobot("differential_drive", [0, 0, 0]).filter;
  base.setBelief(0, createBelief([0, 0, 0]));
  base.setPeer(0, "near", createBelief([0.41, 0, 0]));
  expect(() => base.setPeer(0, "near", createBelief([NaN, 0, 0]))).toThrow(/"near": its mean is not finite/);
  expect(base.filter(0, [0, 0]).map(Math.abs)).toEqual([0, 0]);
  expect(base.status().margin).toBeLessThan(0);
  base.removePeer("near");
  expect(base.filter(0, [0.5, 0])).toEqual([0.5, 0]);
});
