import { startNode, stopAll } from "../support/ros.ts";
import { diagonal, header, heading, inNamespace, launch, writeFile, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const GROUND_ROBOT = {
  frame: "odom",
  model: { type: "differential_drive", radius: 0.2, input_rate: Infinity },
  sensors: { wheels: { type: "Odometry", topic: "odom", measures: ["x", "y", "theta"], stddev: 0.02, rate: 10 } },
  safe_set: { wall: { type: "half_space", normal: [1, 0], offset: 2 } },
  // Long enough for any stall of the machine that runs the test.
  safety: { delta: 0.05, belief_timeout: 60, measurement_timeout: 60, reference_timeout: 60 },
};

let client;
beforeEach(() => (client = new RclpyClient()));
afterEach(stopAll);

test("a parameter reaches its node from every form that ROS allows, and ros2 param shows it", async () => {
  const file = writeFile(`
/**:
  ros__parameters:
    model: { type: drone }
    safe_set: { wall: { type: half_space, normal: [1, 0, 0], offset: 2 } }
    safety: { rate: 30, delta: 0.2 }
guard: { ros__parameters: { safety.gain: 5 } }
/fleet/one/guard: { ros__parameters: { safety: { epsilon: 0.1 } } }
/**/guard: { ros__parameters: { safety: { reserve: 0.3 } } }
/fleet/*/guard: { ros__parameters: { safety: { braking_share: 0.7 } } }
/fleet/two/guard: { ros__parameters: { safety: { gain: 99 } } }
`);
  // This is how ros2 launch hands over a dictionary.
  const dictionary = writeFile(`
/fleet/one/guard:
  ros__parameters:
    use_sim_time: true
    model.input_max: !!python/tuple [1, 2, 3]
`);
  const overrides = [
    "-p",
    "safety.delta:=0.02",
    "-p",
    "guard:safety.belief_timeout:=1",
    "-p",
    "other:safety.delta:=0.4",
  ];
  const names = [...inNamespace("/fleet/one"), "-r", "__node:=guard", "-r", "cmd_safe:=/out"];
  const node = launch("safety_filter", file, "--params-file", dictionary, ...overrides, ...names);
  await node.waitForLine("Filtering /fleet/one/cmd_ref into /out");

  const expected = {
    "safe_set.wall.normal": [1, 0, 0],
    "safety.rate": 30,
    "safety.gain": 5,
    "safety.epsilon": 0.1,
    "safety.reserve": 0.3,
    "safety.braking_share": 0.7,
    "safety.delta": 0.02,
    "safety.belief_timeout": 1,
    "model.input_max": [1, 2, 3],
    use_sim_time: true,
  };
  const ask = (type, service, request) =>
    client.call(`rcl_interfaces/srv/${type}`, `/fleet/one/guard/${service}`, request);
  const found = {};
  for (const name of Object.keys(expected)) found[name] = await client.getParameter("/fleet/one/guard", name);
  expect(found).toEqual(expected);
  expect((await ask("ListParameters", "list_parameters", {})).result.names).toEqual(
    expect.arrayContaining(Object.keys(expected)),
  );
  expect(await client.getParameter("/fleet/one/guard", "crazyflie.takeoff_height")).toBeUndefined();
  const { result } = await ask("ListParameters", "list_parameters", { prefixes: ["safe_set"] });
  expect(result.names.toSorted()).toEqual(["normal", "offset", "type"].map((key) => `safe_set.wall.${key}`));
  const { descriptors } = await ask("DescribeParameters", "describe_parameters", {
    names: ["safety.delta", "safety.method"],
  });
  expect(descriptors).toMatchObject([
    { type: 3, read_only: false },
    { type: 4, read_only: true },
  ]);
});

test("a node refuses to start on bad input: exit 2, the cause, and no stack trace", async () => {
  const back = { type: "half_space", normal: [-1, 0], offset: -3 };
  const cases = [
    [launch("safety_filter", { ...GROUND_ROBOT, safety: { detla: 0.1 } }), /robot.yaml:\d+: safety.detla.*"delta"/],
    [launch("safety_filter", { ...GROUND_ROBOT, safe_set: { ...GROUND_ROBOT.safe_set, back } }), /empty/],
    [launch("safety_filter", GROUND_ROBOT, "-r", "cmd_safe:=cmd_ref"), /command.safe_topic/],
    [launch("safety_filter", GROUND_ROBOT, "--no-such-flag"), /--no-such-flag/],
    [launch("ekf", GROUND_ROBOT, "-p", "sensors.wheels.topic:=two words"), /two words/],
    [launch("ekf", "/no/such/file.yaml"), /no\/such\/file.yaml/],
    [startNode("ekf"), /--params-file/],
  ];
  for (const [node, cause] of cases) {
    expect([await node.exited, node.stderr]).toEqual([2, expect.stringMatching(cause)]);
    expect(node.stderr).not.toMatch(/^\s+at /m);
  }
});

test("a topic of the wrong type or name is explained", async () => {
  const filter = launch("safety_filter", { ...GROUND_ROBOT, command: { type: "TwistStamped" } });
  const ekf = launch("ekf", GROUND_ROBOT, ...inNamespace("/b"));
  await client.advertise("geometry_msgs/Twist", "cmd_ref");
  await client.subscribe("geometry_msgs/Twist", "cmd_safe");
  await client.advertise("geometry_msgs/TwistStamped", "/b/cmd_safe");
  await client.advertise("nav_msgs/Odometry", "/b/odon");
  await filter.waitForLine(/publishes \/cmd_ref as geometry_msgs\/msg\/Twist, .*command.type.*TwistStamped/);
  await filter.waitForLine(/subscribes to \/cmd_safe as geometry_msgs\/msg\/Twist, .*command.type/);
  await filter.waitForLine("waiting for /belief");
  await ekf.waitForLine(/publishes \/b\/cmd_safe as geometry_msgs\/msg\/TwistStamped, .*command.type/);
  await ekf.waitForLine(/waiting for \/b\/odom .*Did you mean \/b\/odon\?/);
});

test("a second publisher of the belief, or of commands past the filter, is named", async () => {
  const [ekf, filter] = ["ekf", "safety_filter"].map((name) => launch(name, GROUND_ROBOT, ...inNamespace("/c")));
  await client.advertise("belief_cbf/Belief", "/c/belief");
  await client.advertise("geometry_msgs/Twist", "/c/cmd_safe");
  await ekf.waitForLine(/\/c\/belief should have one publisher, but has \w+ and \w+/);
  await filter.waitForLine(/\/c\/cmd_safe should have one publisher, but has .*safety_filter/);
});

test.each([
  ["Twist", "Odometry", "nav_msgs"],
  ["TwistStamped", "PoseWithCovarianceStamped", "geometry_msgs"],
])("it drops in on cmd_vel as %s, believes another estimator's %s, and stops last", async (type, beliefType, from) => {
  const command = { type, reference_topic: "cmd_vel_smoothed", safe_topic: "cmd_vel" };
  const node = launch("safety_filter", { ...GROUND_ROBOT, command, belief: { type: beliefType, topic: "estimate" } });
  const references = await client.advertise(`geometry_msgs/${type}`, "cmd_vel_smoothed", { best_effort: true });
  const estimates = await client.advertise(`${from}/${beliefType}`, "estimate", { best_effort: true });
  const commands = await client.subscribe(`geometry_msgs/${type}`, "cmd_vel");
  const last = () => commands.at(-1).twist ?? commands.at(-1);
  const drive = async (x) => {
    const twist = { linear: xyz([0.4, 0.3]), angular: xyz([0, 0, 0.1]) };
    await references.publish(type === "Twist" ? twist : { header: header(0, "base_footprint"), twist });
    if (x === undefined) return;
    const pose = { position: xyz([x]), orientation: heading(0) };
    const covariance = diagonal(Array(6).fill(1e-4));
    await estimates.publish({ header: header(Date.now() / 1000, "odom"), pose: { pose, covariance } });
  };
  const stop = { linear: xyz([]), angular: xyz([]) };

  await eventually(async () => {
    await drive();
    expect(commands.length).toBeGreaterThan(20);
  });
  for (const early of commands) expect(early.twist ?? early).toEqual(stop);
  await eventually(async () => {
    await drive(1.52);
    expect(last().linear.x).toBeGreaterThan(0.01);
    expect(last().linear.x).toBeLessThan(0.35);
  });
  await eventually(async () => {
    await drive(-5);
    expect(last()).toEqual({ linear: xyz([0.4]), angular: xyz([0, 0, 0.1]) });
  });
  if (type === "TwistStamped") expect(commands.at(-1).header.frame_id).toBe("base_footprint");
  expect(await node.stop()).toBe(0);
  await eventually(() => expect(last()).toEqual(stop));
});
