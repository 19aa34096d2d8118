import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { packagePath } from "../../src/setup/paths.ts";
import { startRclpy, stopAll } from "../support/ros.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { LiveDrone } from "./support/LiveDrone.ts";
import { header, inNamespace, launch, ON_SIM_TIME, seconds, simulatedTime, stamped, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const MOCAP = packagePath("config/crazyflie_mocap.yaml");
const POSES = "motion_capture_tracking_interfaces/NamedPoseArray";
afterEach(stopAll);

it("flies two drones at once, one on each backend, without crosstalk [long]", async () => {
  const client = new RclpyClient();
  const drones = [
    new LiveDrone(client, "left", "simulated_crazyflie.start:=[0.0, 0.6, 0.0]"),
    new LiveDrone(client, "right", "simulated_crazyflie.start:=[0.0, -0.6, 0.0]", "simulated_crazyflie.backend:=cflib"),
  ];
  const [left, right] = drones;
  for (const drone of drones) drone.start("gamepad");
  const forEach = (make) => Promise.all(["left", "right"].map(make));
  const sticks = await forEach((name) => client.advertise("sensor_msgs/Joy", `/${name}/joy`));
  await Promise.all([...drones.map((drone) => drone.takeOff()), ...sticks.map((stick) => stick.matched())]);

  const forward = { axes: [0, 0, 0, 0, 0.5, 0], buttons: [0, 0, 0, 0, 1, 0, 0, 0] };
  const push = async (index) => {
    const [x] = drones[index].position;
    await eventually(async () => {
      await sticks[index].publish(forward);
      expect(drones[index].position[0]).toBeGreaterThan(x + 0.4);
    });
  };
  const referenceRate = ({ log }) => new Map(log.rates).get("cmd_ref");
  await push(0);
  expect([referenceRate(left) > 0, referenceRate(right)]).toEqual([true, 0]);
  // With the sign of pitch wrong for its backend, it would go the other way.
  await push(1);
  for (const { log, position } of drones) expect(Math.abs(log.beliefs.at(-1).mean[1] - position[1])).toBeLessThan(0.2);

  await sticks[0].publish({ ...forward, buttons: [0, 0, 0, 0, 0, 0, 1, 0] });
  await left.reaches("grounded");
  expect([left.position[2], right.log.state]).toEqual([0, "flying"]);
  for (const drone of drones) drone.expectInTheRoom();
});

it("stands on the floor without a warning, flies to a goal, and follows a velocity", async () => {
  const client = new RclpyClient();
  const drone = new LiveDrone(client, "cf3");
  const goals = await client.advertise("geometry_msgs/PoseStamped", "/cf3/cmd_ref_pose");
  const velocities = await client.advertise("geometry_msgs/Twist", "/cf3/cmd_ref_twist");
  await Promise.all([drone.takeOff(), goals.matched(), velocities.matched()]);
  // The nodes start in any order, so one may have waited for another.
  expect(drone.nodes.safety_filter.stderr.replace(/.*Still waiting for.*/g, "")).not.toMatch("WARN");

  const goal = [0.5, -0.5, 1.2];
  const away = () => drone.position.map((value, i) => value - goal[i]);
  await eventually(async () => {
    await goals.publish({ header: header(0, "world"), pose: { position: xyz(goal) } });
    expect(Math.hypot(...away())).toBeLessThan(0.05);
  });
  await eventually(async () => {
    await velocities.publish({ linear: xyz([-0.5, 0, 0]) });
    expect(drone.position[0]).toBeLessThan(0);
  });
  expect(Math.hypot(...away().slice(1))).toBeLessThan(0.15);
  drone.expectInTheRoom();
});

it("refuses to take off into an obstacle that the filter was told of", async () => {
  const client = new RclpyClient();
  const drone = new LiveDrone(
    client,
    "cf2",
    "simulated_crazyflie.start:=[0.0, 0.0, 0.0]",
    "crazyflie.takeoff_height:=1.0",
  );
  const obstacles = await client.advertise("belief_cbf/ObstacleArray", "/cf2/obstacles");
  await obstacles.matched();
  await obstacles.publish({ obstacles: [{ name: "ball", center: xyz([0, 0, 1]), radius: 0.2 }] });
  await eventually(async () => expect((await drone.ask("takeoff")).message).toMatch("outside the safe set"));
});

it("makes one measurement of a frame that lists the drone twice, with no orientation and no stamp", async () => {
  const client = new RclpyClient();
  launch("crazyflie_bridge", MOCAP, ...inNamespace("/cf5"));
  const poses = await client.advertise(POSES, "/poses");
  const measurements = await client.subscribe("belief_cbf/Measurement", "/cf5/measurements/mocap");
  const orientation = { x: NaN, y: NaN, z: NaN, w: NaN };
  const send = (x) => {
    const bodies = ["cf4", "cf5", "cf5"].map((name, i) => ({ name, pose: { position: xyz([x, i, 0]), orientation } }));
    return poses.publish({ header: header(0, "world"), poses: bodies });
  };
  await eventually(async () => expect((await send(0), measurements.length)).toBeGreaterThan(0));
  for (const x of [1, 2, 3]) await send(x);
  await eventually(() => expect(measurements.at(-1).values[0]).toBe(3));

  const sent = measurements.filter(({ values }) => values[0] > 0);
  expect(sent.map(({ values }) => values)).toEqual([1, 2, 3].map((x) => [x, 1, 0]));
  expect(Math.abs(seconds(sent[0].header.stamp) - Date.now() / 1000)).toBeLessThan(60);
});

it("will not simulate beside a real crazyswarm2 server", async () => {
  const script =
    "import rclpy; rclpy.init(); node = rclpy.create_node('crazyflie_server'); print('up'); rclpy.spin(node)";
  await startRclpy(["-c", script]).waitForLine("up");
  const drone = launch("simulated_crazyflie", MOCAP);
  expect([await drone.exited, drone.stderr]).toEqual([1, expect.stringContaining("another ROS_DOMAIN_ID")]);
});

describeWithData("a NanoBench flight, published as /poses", () => {
  it("makes the filter brake as the drone nears a wall across its path, and not before", async () => {
    const WALL = 1;
    const rows = parse(readFileSync(dataPath("flights/nanobench_figure8_fast.csv")), { columns: true, cast: true });
    const lap = rows.findIndex(({ t, px, vx }) => t > rows[0].t + 8 && px < -1 && vx > 0);
    const approach = rows.slice(
      lap - 50,
      rows.findIndex(({ px }, i) => i > lap && px > WALL),
    );

    // On the recording's own clock, so that a stalled computer changes nothing.
    const client = new RclpyClient();
    const wall = [`safe_set.room.max:=[${WALL}.0, 3.0, 3.0]`, "safe_set.room.min:=[-3.0, -3.0, 0.0]"];
    const coasting = "command.hold_zero_axes:=false";
    for (const node of ["crazyflie_bridge", "ekf", "safety_filter"]) {
      launch(node, MOCAP, ...ON_SIM_TIME, ...[...wall, coasting].flatMap((each) => ["-p", each]));
    }
    const time = await simulatedTime(client);
    const poses = await client.advertise(POSES, "/poses", { best_effort: true });
    const references = await client.advertise("geometry_msgs/AccelStamped", "/cmd_ref");
    const measurements = await client.subscribe("belief_cbf/Measurement", "/measurements/mocap");
    const beliefs = await client.subscribe("belief_cbf/Belief", "/belief");
    const commands = await client.subscribe("geometry_msgs/AccelStamped", "/cmd_safe");
    const play = async ({ t, px, py, pz, qx, qy, qz, qw }) => {
      const pose = { position: xyz([px, py, pz]), orientation: { x: qx, y: qy, z: qz, w: qw } };
      await time.set(t);
      await poses.publish({ header: header(t, "world"), poses: [{ name: "cf231", pose }] });
      await references.publish({ header: header(t, "world"), accel: { linear: xyz([0, 0, 0]) } });
    };
    let waited = approach[0].t - 100;
    await eventually(async () => {
      await play({ ...approach[0], t: (waited += 0.01) });
      expect(commands.length).toBeGreaterThan(0);
    });

    const answers = [];
    for (const row of approach) {
      await play(row);
      await stamped(measurements, row.t);
      await eventually(async () => {
        await time.set(row.t);
        expect(row.t - seconds(beliefs.at(-1).header.stamp)).toBeLessThan(0.03);
        expect(row.t - seconds(commands.at(-1).header.stamp)).toBeLessThan(0.03);
      }, 2);
      answers.push({ ...row, ax: commands.at(-1).accel.linear.x, believed: beliefs.at(-1).mean[0] });
    }

    const settled = answers.slice(50);
    const [far, near] = [settled.filter(({ px }) => px < -0.8), settled.filter(({ px }) => px > WALL - 0.3)];
    expect(Math.min(far.length, near.length)).toBeGreaterThan(10);
    expect(Math.max(...far.map(({ ax }) => Math.abs(ax)))).toBeLessThan(1e-6);
    expect(Math.max(...near.map(({ ax }) => ax))).toBeLessThan(-1);
    expect(Math.max(...settled.map(({ px, believed }) => Math.abs(px - believed)))).toBeLessThan(0.1);
  });
});
