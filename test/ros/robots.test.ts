import path from "node:path";
import { startNode, stopAll } from "../support/ros.ts";
import {
  diagonal,
  header,
  launch,
  ON_SIM_TIME,
  parameterFile,
  seconds,
  simulatedTime,
  stamped,
  xyz,
} from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

afterEach(stopAll);

test("with the Crazyflie's file, an rclpy client sends references and reads belief and cmd_safe", async () => {
  const client = new RclpyClient();
  for (const name of ["ekf", "safety_filter"]) launch(name, "config/crazyflie_mocap.yaml");
  const mocap = await client.advertise("belief_cbf/Measurement", "measurements/mocap");
  const references = await client.advertise("geometry_msgs/AccelStamped", "cmd_ref");
  const applied = await client.advertise("geometry_msgs/AccelStamped", "cmd_applied");
  const beliefs = await client.subscribe("belief_cbf/Belief", "belief");
  const commands = await client.subscribe("geometry_msgs/AccelStamped", "cmd_safe");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const hoverAt = (position, reference, check) =>
    eventually(async () => {
      await mocap.publish({ header: header(Date.now() / 1000, "world"), values: position });
      // This drone stays put whatever is commanded, and the estimator is told so.
      await applied.publish({ header: header(Date.now() / 1000, "world"), accel: { linear: xyz([0, 0, 0]) } });
      await references.publish({ header: header(Date.now() / 1000, "world"), accel: { linear: xyz(reference) } });
      expect(beliefs.at(-1).mean.slice(0, 3)).toEqual(position.map((value) => expect.closeTo(value, 2)));
      check(commands.at(-1).accel.linear, statuses.at(-1));
    }, 10);

  await hoverAt([0, 0, 1], [0.5, -0.25, 0.125], (command, { state }) =>
    expect([command, state]).toEqual([xyz([0.5, -0.25, 0.125]), "passing"]),
  );
  const { state_names, mean, covariance } = beliefs.at(-1);
  expect(state_names.slice(0, 6)).toEqual(["x", "y", "z", "vx", "vy", "vz"]);
  expect(covariance).toHaveLength(mean.length ** 2);
  await hoverAt([1.2, 0, 1], [3, -0.125, 0.125], (command, { state, active_constraints }) => {
    expect([state, active_constraints]).toEqual(["filtering", [expect.stringContaining("room")]]);
    expect(command.x).toBeLessThan(1);
  });

  // Nobody sends anything now, and the filter carries on by itself.
  await eventually(() => expect(statuses.at(-1).state).toBe("stale_belief"));
  const count = commands.length;
  await eventually(() => expect(commands.length).toBeGreaterThan(count + 50));
  const stamps = commands.map((command) => seconds(command.header.stamp));
  const gaps = stamps.slice(1).map((stamp, i) => stamp - stamps[i]);
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(0);
  expect(Math.min(...gaps.slice(count))).toBeLessThan(0.0105);
});

test("the README's cart, made of formulas and on plain vectors, is kept on its rail and under its speed limit", async () => {
  const client = new RclpyClient();
  for (const name of ["ekf", "safety_filter"]) launch(name, "examples/cart.yaml", ...ON_SIM_TIME);
  const time = await simulatedTime(client);
  const encoder = await client.advertise("std_msgs/Float64MultiArray", "encoder");
  const references = await client.advertise("std_msgs/Float64MultiArray", "cmd_ref");
  const commands = await client.subscribe("std_msgs/Float64MultiArray", "cmd_safe");
  const beliefs = await client.subscribe("belief_cbf/Belief", "belief");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  await eventually(async () => {
    await time.advance(0.02);
    await encoder.publish({ data: [0] });
    await references.publish({ data: [1e-3] });
    expect([beliefs.length > 0, statuses.at(-1)?.state, commands.at(-1)?.data]).toEqual([true, "passing", [1e-3]]);
  });

  const STEP = 0.025;
  const cart = { x: 0, v: 0 };
  const path = [];
  for (let step = 0; step < 240; step++) {
    if (step % 2 === 0) await encoder.publish({ data: [cart.x + 0.05 * Math.sin(2.4 * step)] });
    const count = commands.length;
    await references.publish({ data: [9] });
    await eventually(() => expect(commands.length).toBeGreaterThan(count), 1);
    const [force] = commands.at(-1).data;
    const acceleration = (force - 0.3 * cart.v) / 2;
    cart.x += STEP * (cart.v + (acceleration * STEP) / 2);
    cart.v += STEP * acceleration;
    path.push({ ...cart, force });
    await time.advance(STEP);
    await Promise.all([stamped(beliefs, time.now), stamped(statuses, time.now)]);
  }
  const most = (key) => Math.max(...path.map((sample) => Math.abs(sample[key])));
  expect(most("force")).toBe(5);
  expect(most("v")).toBeGreaterThan(0.8);
  expect(most("v")).toBeLessThan(1.5);
  expect(most("x")).toBeLessThan(2);
  expect(cart.x).toBeGreaterThan(1.6);
});

test("on velocity sensing the end is foreseen, and a step of the wall clock disarms no timeout", async () => {
  const file = parameterFile({
    model: { type: "drone" },
    sensors: { flow: { measures: ["vx", "vy", "vz"], stddev: 0.1, rate: 10 } },
    safe_set: { room: { type: "box", min: [-1, -100, -100], max: [1, 100, 100] } },
    safety: { delta: 0.05 },
  });
  const env = { NODE_OPTIONS: `--import ${JSON.stringify(path.join(import.meta.dirname, "support/setClockBack.js"))}` };
  const node = startNode("safety_filter", ["--ros-args", "--params-file", file], { env });
  const client = new RclpyClient();
  const beliefs = await client.advertise("belief_cbf/Belief", "belief");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const believeUntil = (offset, check) =>
    eventually(async () => {
      await beliefs.publish({
        header: header(Date.now() / 1000 + offset, "world"),
        state_names: ["x", "y", "z", "vx", "vy", "vz"],
        mean: [0, 0, 0, 0, 0, 0],
        covariance: diagonal([0.18, 0.18, 0.18, 1e-3, 1e-3, 1e-3]),
      });
      expect(statuses.at(-1).state).not.toMatch(/waiting|stale_belief/);
      check(statuses.at(-1));
    });

  await believeUntil(0, ({ time_to_empty }) => expect(time_to_empty).toBeLessThan(30));
  expect(statuses.at(-1).time_to_empty).toBeGreaterThan(3);
  await node.waitForLine(/safe set will be empty in \d+ s: the sensors/);
  node.signal("SIGUSR2");
  await node.waitForLine(/system clock was set back by (3599|3600)/);
  await believeUntil(-3600, (status) => expect(seconds(status.header.stamp)).toBeLessThan(Date.now() / 1000 - 3000));
  await eventually(() => expect(statuses.at(-1).state).toBe("stale_belief"));
});
