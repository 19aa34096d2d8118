import { readRobot } from "../../src/config/readParameterFile.ts";
import { toHeader, toStamp } from "../../src/messages/stamps.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { runReplay } from "../../src/recording/replay/runReplay.ts";
import { replayFindings } from "../../src/report/pages/replayFindings.ts";
import { replayReport } from "../../src/report/pages/replayReport.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "./writeBags.ts";

const T0 = 1_700_000_000;
const scratch = temporaryPaths();
const options = (location, config, { robot = undefined, overrides = [] } = {}) => ({
  recording: openRecording(location),
  robot: readRobot(packagePath("config", `${config}.yaml`), { overrides }),
  name: robot,
});
const replay = (name, config, more = {}) => runReplay(options(scratch(name), config, more));
const lastPosition = ({ samples }) => samples.at(-1).position.mean;
const closeTo = (values, digits = 1) => values.map((value) => expect.closeTo(value, digits));

/** A message for each period from `from` up to and including `until`, in s from the start. */
function stream(topic, type, { rate, until, from = 0 }, messageAt) {
  return Array.from({ length: Math.round((until - from) * rate) + 1 }, (_, i) => {
    const t = from + i / rate;
    return { topic, type, time: BigInt(T0) * 10n ** 9n + BigInt(Math.round(t * 1e9)), message: messageAt(t) };
  });
}
const once = (topic, type, t, message) => stream(topic, type, { rate: 1, from: t, until: t }, () => message);
const world = (t) => toHeader(T0 + t, "world");

/** Two drones. Mocap loses cf2 at 2 s, in the air, and cf3 at 1 s, on the floor. */
const swarm = stream(
  "/poses",
  "motion_capture_tracking_interfaces/msg/NamedPoseArray",
  { rate: 100, until: 4 },
  (t) => ({
    header: world(t),
    poses: [
      { name: "cf1", pose: { position: { x: 0.5, z: 1 } } },
      ...(t <= 2 ? [{ name: "cf2", pose: { position: { x: -0.5, z: 1 } } }] : []),
      ...(t <= 1 ? [{ name: "cf3", pose: { position: { y: 1 } } }] : []),
    ],
  }),
);

/** A drone that coasts along x at 0.4 m/s, towards the wall at 1.5 m. */
function ownTopics(space, y = 0) {
  const rates = { rate: 100, until: 3.5 };
  const accel = "geometry_msgs/msg/AccelStamped";
  const variances = [1e-4, 1e-4, 1e-4, 1e-3, 1e-3, 1e-3];
  return [
    ...stream(`${space}/measurements/mocap`, "belief_cbf/msg/Measurement", rates, (t) => ({
      header: world(t),
      values: [0.4 * t, y, 1],
    })),
    ...stream(`${space}/belief`, "belief_cbf/msg/Belief", rates, (t) => ({
      header: world(t),
      state_names: ["x", "y", "z", "vx", "vy", "vz"],
      mean: [0.4 * t, y, 1, 0.4, 0, 0],
      covariance: variances.flatMap((variance, i) => variances.map((_, j) => (i === j ? variance : 0))),
    })),
    ...["cmd_ref", "cmd_safe", "cmd_applied"].flatMap((topic) =>
      stream(`${space}/${topic}`, accel, rates, (t) => ({ header: world(t) })),
    ),
    ...stream(`${space}/safety_status`, "belief_cbf/msg/SafetyStatus", rates, () => ({ state: "passing" })),
  ];
}

/** A ground robot that drives along x at 0.2 m/s. `stampAt` is the clock of its stamps. */
function drive(stampAt = (t) => T0 + t, frame = "odom") {
  return [
    ...stream("/odom", "nav_msgs/msg/Odometry", { rate: 10, until: 4 }, (t) => ({
      header: toHeader(stampAt(t), frame),
      child_frame_id: "base_link",
      pose: { pose: { position: { x: 0.2 * t }, orientation: { w: 1 } } },
    })),
    ...stream("/cmd_vel", "geometry_msgs/msg/TwistStamped", { rate: 10, until: 4 }, () => ({
      twist: { linear: { x: 0.2 } },
    })),
  ];
}
const clock = (timeAt) =>
  stream("/clock", "rosgraph_msgs/msg/Clock", { rate: 20, from: 0, until: 4 }, (t) => ({ clock: toStamp(timeAt(t)) }));
const halfSpeed = (t) => 100 + t / 2;
const looping = (t) => 100 + (t < 3 ? t : t - 3);

const BAGS = {
  swarm,
  own: ownTopics(""),
  "own-belief": ownTopics("").filter(({ topic }) => topic !== "/measurements/mocap"),
  steered: [
    ...ownTopics("").filter(({ topic }) => topic !== "/cmd_ref"),
    ...stream("/cmd_ref_twist", "geometry_msgs/msg/Twist", { rate: 20, until: 1.5 }, () => ({
      linear: { x: 0.4, y: 1 },
    })),
    ...once("/cmd_ref_pose", "geometry_msgs/msg/PoseStamped", 1.6, {
      header: world(1.6),
      pose: { position: { y: -1, z: 1 } },
    }),
  ],
  "own-pair": [...ownTopics("/cf1", 0.5), ...ownTopics("/cf2", -0.5)],
  flow: stream("/cf7/flow", "crazyflie_interfaces/msg/LogDataGeneric", { rate: 50, until: 3 }, (t) => ({
    header: world(t),
    timestamp: Math.round(1000 * t) + 1,
    values: [0.2, 0, 0, 1, 0, 1000],
  })),
  drive: drive(),
  obstacle: [
    ...drive(),
    ...once("/obstacles", "belief_cbf/msg/ObstacleArray", 2, {
      obstacles: [{ name: "cat", shape: 1, center: { x: 1.1 }, radius: 0.1 }],
    }),
  ],
  tracked: [
    ...drive(),
    ...once("/tracked_obstacles", "belief_cbf/msg/TrackedObstacleArray", 2, {
      obstacles: [{ name: "cat", shape: 1, center: { x: 1.3 }, radius: 0.1, acceleration: 0.2 }],
    }),
    ...once("/cart", "nav_msgs/msg/Odometry", 3, { pose: { pose: { position: { y: 9 } } } }),
  ],
  "other-frame": drive(undefined, "wheel"),
  transformed: [
    ...once("/tf_static", "tf2_msgs/msg/TFMessage", 0, {
      transforms: [
        {
          header: { frame_id: "odom" },
          child_frame_id: "wheel",
          transform: { translation: { y: 2 }, rotation: { w: 1 } },
        },
      ],
    }),
    ...drive(undefined, "wheel"),
  ],
  simulated: [...clock(halfSpeed), ...drive(halfSpeed)],
  looping: [...clock(looping), ...drive(looping)],
  lagging: drive((t) => T0 + t - 0.7),
  "stuck-ahead": drive((t) => T0 + (t < 2 ? t : 60)),
  skewed: drive((t) => T0 + t - 3600),
  corrupt: drive().map((message, i) => (i === 5 ? { ...message, hex: "00010000ffffffff" } : message)),
  leap: [...drive(), ...once("/cmd_vel", "geometry_msgs/msg/TwistStamped", 1e9, {})],
};

beforeAll(() => writeBags(Object.entries(BAGS).map(([name, messages]) => ({ path: scratch(name), messages }))));

describe("several drones", () => {
  test("need --robot, and one that is there", async () => {
    await expect(replay("swarm", "crazyflie_mocap")).rejects.toThrow(/several robots: cf1, cf2, cf3.*--robot/);
    await expect(replay("own-pair", "crazyflie_mocap")).rejects.toThrow(/several robots: cf1, cf2\./);
    await expect(replay("swarm", "crazyflie_mocap", { robot: "cf9" })).rejects.toThrow(/no robot "cf9".*cf1, cf2/);
  });

  test("only the one that is lost in the air would land", async () => {
    const [seen, lost, onFloor] = await Promise.all(
      ["cf1", "cf2", "cf3"].map((robot) => replay("swarm", "crazyflie_mocap", { robot })),
    );
    expect(seen).toMatchObject({ readings: { fused: 401 }, landing: undefined });
    expect(lastPosition(seen)).toEqual(closeTo([0.5, 0, 1], 3));
    expect(lost.readings).toMatchObject({ fused: 201, longestGap: expect.closeTo(2, 4) });
    expect(lost.landing).toEqual({ time: expect.closeTo(2.5, 4), reason: "no fresh mocap measurement" });
    expect(onFloor).toMatchObject({ readings: { longestGap: expect.closeTo(3, 4) }, landing: undefined });
  });

  test("crazyflie.name chooses too", async () => {
    const result = await replay("swarm", "crazyflie_mocap", { overrides: ["crazyflie.name=cf2"] });
    expect(result.readings.fused).toBe(201);
  });

  test("a namespace keeps to its own topics", async () => {
    const result = await replay("own-pair", "crazyflie_mocap", { robot: "/cf2" });
    expect(result.routes.map(({ source }) => source)).toEqual([
      "/cf2/measurements/mocap",
      "/cf2/cmd_applied",
      "/cf2/cmd_ref",
    ]);
    expect(lastPosition(result)).toEqual(closeTo([1.4, -0.5, 1], 2));
  });
});

test.each([
  ["own", "/measurements/mocap"],
  ["own-belief", "/belief"],
])("our own topics replay from %s, and the filter brakes before the wall", async (name, source) => {
  const result = await replay(name, "crazyflie_mocap", { overrides: ["command.hold_zero_axes=false"] });
  expect(result.routes[0].source).toBe(source);
  expect(result.readings).toMatchObject({ fused: 351, rejected: 0 });
  expect(result.interventions.longest.at(-1)).toEqual({ from: expect.any(Number), to: expect.closeTo(3.5, 2) });
  const at = (time) => result.samples.find((sample) => sample.time >= time);
  expect(at(1.5).command).toEqual([0, 0, 0]);
  expect(at(3.3).command[0]).toBeLessThan(-0.5);
});

test("a recorded velocity and goal are followed in turn", async () => {
  const { samples } = await replay("steered", "crazyflie_mocap");
  const sideways = (time) => samples.find((sample) => sample.time >= time).command[1];
  expect(sideways(1.2)).toBeGreaterThan(0.5);
  expect(sideways(3)).toBeLessThan(-0.5);
});

test("a flow log is integrated to a position", async () => {
  const result = await replay("flow", "crazyflie_flow");
  expect(result.sensors.map(({ name, readings }) => [name, readings.fused])).toEqual([
    ["flow", 151],
    ["height", 151],
  ]);
  expect(lastPosition(result)).toEqual(closeTo([0.6, 0, 1]));
});

test("a bag with no usable topic says what was wanted and what it holds", async () => {
  await expect(replay("drive", "crazyflie_mocap")).rejects.toThrow(/no usable topic.*\/poses.*holds.*\/odom/s);
});

test("an obstacle counts from when it arrives", async () => {
  expect((await replay("drive", "ground_robot")).interventions.count).toBe(0);
  const { interventions, safeSet } = await replay("obstacle", "ground_robot");
  expect(interventions.longest[0].from).toBeGreaterThanOrEqual(2);
  expect(safeSet.cat.radius).toBe(0.1);
});

test("so do tracks, on their own message and as Odometry", async () => {
  const { interventions, safeSet } = await replay("tracked", "ground_robot", { overrides: ["tracks.cart.radius=0.7"] });
  expect(interventions.longest[0].from).toBeGreaterThanOrEqual(2);
  expect(safeSet).toMatchObject({ cat: { radius: 0.1 }, cart: { center: [0, 9], radius: 0.7 } });
});

test("another frame is transformed, or refused by name", async () => {
  expect(lastPosition(await replay("transformed", "ground_robot"))).toEqual(closeTo([0.8, 2]));
  await expect(replay("other-frame", "ground_robot")).rejects.toThrow(/41 were refused(?=.*"wheel")(?=.*"odom")/s);
});

test("another estimator's odometry can be the belief", async () => {
  const overrides = ["belief.type=Odometry", "belief.topic=odom", "belief.stddev=0.05"];
  const result = await replay("drive", "ground_robot", { overrides });
  expect(result).toMatchObject({ readings: { fused: 41 }, sensors: [] });
  expect(result.samples.at(-1).position.covariance[0][0]).toBeCloseTo(0.05 ** 2, 9);
});

describe("stale stamps stop the robot, as they do live", () => {
  test("when measurements lag by more than their timeout", async () => {
    const result = await replay("lagging", "ground_robot");
    expect(result.stops.seconds).toBeCloseTo(4, 1);
    expect(replayFindings(result).slice(-2)).toMatchObject([
      { label: "Filter steps in", value: "only to stop" },
      { label: "Filter stops the robot", value: "once", detail: expect.stringContaining("measurement is 0.70 s old") },
    ]);
    expect(replayReport(result)).toContain("filter stops the robot");
  });

  test("when a belief's stamp sticks ahead of the clock", async () => {
    const overrides = ["belief.type=Odometry", "belief.topic=odom", "belief.stddev=0.05", "safety.belief_timeout=0.25"];
    const { stops } = await replay("stuck-ahead", "ground_robot", { overrides });
    expect(stops.longest).toEqual([{ from: expect.closeTo(2.25, 1), to: expect.closeTo(4, 1) }]);
  });

  test("and fresh ones never do", async () => {
    expect((await replay("drive", "ground_robot")).stops.count).toBe(0);
  });
});

describe("time", () => {
  test("follows a recorded /clock that the stamps agree with", async () => {
    const result = await replay("simulated", "ground_robot");
    expect(result).toMatchObject({ duration: expect.closeTo(2, 6), readings: { fused: 41 }, warnings: [] });
  });

  test("starts afresh when /clock goes back", async () => {
    const result = await replay("looping", "ground_robot");
    expect(result.readings).toMatchObject({ fused: 41, rejected: 0 });
    expect(result.warnings).toEqual([expect.stringContaining("time goes back by 2.95 s")]);
  });

  test("keeps the ages and lifetimes of obstacles when /clock goes back", async () => {
    const given = options(scratch("looping"), "ground_robot");
    const { safeSet } = given.robot;
    const ages = [];
    for await (const { time } of new Replay(given).steps()) {
      const cart = { type: "cylinder", center: [50, 50], radius: 0.3, velocity: [1, 0], lifetime: 1.5, time };
      if (ages.length === 0) safeSet.updateObstacles([["cart", cart]]);
      ages.push(safeSet.tracks.listSummaries(time).at(0)?.age ?? Infinity);
    }
    expect(ages).toEqual(ages.toSorted((a, b) => a - b));
    expect([ages[0], ages.findLast(Number.isFinite), ages.at(-1)]).toEqual([0, expect.closeTo(1.5, 0), Infinity]);
  });

  test("follows the sensors' clock when the recorder's differs", async () => {
    const result = await replay("skewed", "ground_robot");
    expect(result.readings).toMatchObject({ fused: 41, rejected: 0 });
    expect(result.warnings).toEqual([expect.stringContaining("3600.00 s behind")]);
  });

  test("crosses a leap of thirty years in a bounded number of steps", async () => {
    const replayed = new Replay(options(scratch("leap"), "ground_robot"));
    let steps = 0;
    for await (const { command } of replayed.steps()) {
      expect(command.every(Number.isFinite) && ++steps < 3000).toBe(true);
    }
    expect(replayed.robot.readings.longestGap).toBeCloseTo(1e9 - 4, 3);
  });
});

test("a corrupt message is counted and named, and the rest replays", async () => {
  const result = await replay("corrupt", "ground_robot");
  expect(result.readings).toMatchObject({ fused: 40, rejected: 1 });
  expect(result.warnings).toEqual([expect.stringContaining("/odom is corrupt")]);
});

describeWithData("public bags", () => {
  test("the Crazyflie loses mocap at 23.18 s, and would land half a second later", async () => {
    const result = await runReplay(options(dataPath("bags", "crazyflie_humble_db3"), "crazyflie_mocap"));
    expect(result.readings.fused + result.readings.rejected).toBe(2784);
    expect(result.readings.gaps.longest).toEqual([{ from: expect.closeTo(23.18, 2), to: expect.closeTo(28.4, 2) }]);
    expect(result.landing).toEqual({ time: expect.closeTo(23.68, 2), reason: "no fresh mocap measurement" });
    expect(result.samples.find(({ time }) => time >= 23.17).position.mean).toEqual(closeTo([-2.32, 3, 1.07]));
    // Its cmd_vel_legacy holds angles and thrust, not a reference.
    expect(result.interventions).toBeUndefined();
  });

  test("the Neato drives its square", async () => {
    const result = await runReplay(options(dataPath("bags", "neato_square_humble_db3"), "ground_robot"));
    expect(result.readings).toMatchObject({ fused: 194, rejected: 0, longestGap: expect.closeTo(0.271, 2) });
    const extent = (axis) => {
      const values = result.samples.map(({ position }) => position.mean[axis]);
      return [Math.min(...values), Math.max(...values)];
    };
    expect([...extent(0), ...extent(1)]).toEqual(closeTo([-0.093, 0.897, -0.141, 0.866]));
  });
});
