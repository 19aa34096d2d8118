import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { parse } from "yaml";
import { ROOT } from "../support/ros.ts";
import { HAS_ROS2_LAUNCH, startLaunchFile } from "./support/launchFile.ts";
import { parameterFile, writeFile } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

if (!HAS_ROS2_LAUNCH) process.stderr.write("There is no `ros2 launch` here: launch files run under a stand-in.\n");

const client = new RclpyClient();
let launched;
afterEach(() => launched?.stop());

/** Waits until each topic has at least these nodes as its publishers and subscribers, as rclpy sees them. */
const wired = (topics: Record<string, { from?: string[]; to?: string[] }>) =>
  eventually(async () => {
    for (const [topic, { from = [], to = [] }] of Object.entries(topics)) {
      const ends = { topic, from: expect.arrayContaining(from), to: expect.arrayContaining(to) };
      expect({ topic, ...(await client.ends(topic)) }).toEqual(ends);
    }
  }, 200);

async function endsCleanly() {
  await launched.stop();
  expect(launched.output).not.toMatch(/process has died|Traceback/);
}

test("every launch file is started below", () => {
  const source = readFileSync(import.meta.filename, "utf8");
  const names = readdirSync(path.join(ROOT, "launch")).flatMap((file) => /^(\w+)\.launch\.py$/.exec(file)?.[1] ?? []);
  expect(names.filter((name) => !source.includes(`startLaunchFile("${name}"`))).toEqual([]);
});

test.each(["mocap", "flow"])(
  "crazyflie flies by itself on %s, under a name that no real drone has",
  async (sensing) => {
    // On the simulated drone's clock, so that a stalled machine cannot refuse the takeoff.
    const shipped = parse(readFileSync(path.join(ROOT, `config/crazyflie_${sensing}.yaml`), "utf8"));
    const params_file = parameterFile({ ...shipped["/**"].ros__parameters, use_sim_time: true });
    launched = startLaunchFile("crazyflie", { sim: "true", params_file, namespace: "cf1" });
    await launched.waitForLine(`Bridging /simulated_cf1, on ${sensing}`);
    await launched.waitForLine("flying: the safety filter took over");
    await launched.waitForLine("keep clear of room");
    // The bridge lands before it ends, and for that the drone's clock has to run on.
    const [, pid] = /pid \[(\d+)/.exec(await launched.waitForLine(/crazyflie_bridge.*process started/));
    process.kill(Number(pid), "SIGINT");
    await launched.waitForLine(/crazyflie_bridge.*process has/);
    await endsCleanly();
  },
);

test("crazyflie stands in front of the drone that its namespace names", async () => {
  launched = startLaunchFile("crazyflie", { sensing: "flow", namespace: "cf2" });
  await launched.waitForLine("Bridging /cf2, on flow");
  await wired({
    "/cf2/measurements/flow": { from: ["/cf2/crazyflie_bridge"], to: ["/cf2/ekf"] },
    "/cf2/cmd_safe": { from: ["/cf2/safety_filter"], to: ["/cf2/crazyflie_bridge"] },
  });
  await endsCleanly();
});

test("crazyflies starts a simulated swarm whose filters hear each other", async () => {
  const drone = (x) => `{enabled: true, initial_position: [${x}, 0, 0]}`;
  const crazyflies = writeFile(`robots: {a: ${drone(-1)}, b: ${drone(1)}}`);
  launched = startLaunchFile("crazyflies", { crazyflies, sim: "true" });
  for (const name of ["a", "b"]) await launched.waitForLine(`Bridging /simulated_${name}, on mocap`);
  const filters = ["/a/safety_filter", "/b/safety_filter"];
  await wired({
    "/poses": { from: ["/simulated_swarm"], to: ["/a/crazyflie_bridge", "/b/crazyflie_bridge"] },
    "/a/belief": { from: ["/a/ekf"], to: filters },
    "/b/belief": { from: ["/b/ekf"], to: filters },
    "/b/cmd_safe": { from: ["/b/safety_filter"], to: ["/b/crazyflie_bridge"] },
  });
  await endsCleanly();
});

test("ground_robot stands between the topics that it is given", async () => {
  launched = startLaunchFile("ground_robot", { namespace: "r1", reference_topic: "wish", safe_topic: "wheels" });
  await wired({
    "/r1/odom": { to: ["/r1/ekf"] },
    "/r1/belief": { from: ["/r1/ekf"], to: ["/r1/safety_filter"] },
    "/r1/wish": { to: ["/r1/safety_filter"] },
    "/r1/wheels": { from: ["/r1/safety_filter"], to: ["/r1/ekf"] },
  });
  await endsCleanly();
});

test("ground_robot_scan hears the lidar, and the namespace's own tf if asked", async () => {
  launched = startLaunchFile("ground_robot_scan", { namespace: "r2", remap_tf: "true" });
  await wired({
    "/r2/belief": { from: ["/r2/ekf"], to: ["/r2/safety_filter"] },
    "/r2/scan": { to: ["/r2/safety_filter"] },
    "/r2/tf_static": { to: ["/r2/safety_filter"] },
    "/r2/cmd_vel_smoothed": { to: ["/r2/safety_filter"] },
    "/r2/cmd_vel": { from: ["/r2/safety_filter"] },
  });
  await endsCleanly();
});

test("mavros_drone stands in front of MAVROS", async () => {
  launched = startLaunchFile("mavros_drone", {});
  await wired({
    "/mavros/local_position/odom": { to: ["/ekf"] },
    "/cmd_ref": { to: ["/safety_filter"] },
    "/mavros/setpoint_velocity/cmd_vel": { from: ["/safety_filter"] },
  });
  await endsCleanly();
});

test("replay follows the bag's clock, and drives nothing", async () => {
  const params_file = path.join(ROOT, "config/ground_robot.yaml");
  launched = startLaunchFile("replay", { params_file, namespace: "r3", reference_topic: "cmd_vel" });
  await wired({
    "/clock": { to: ["/r3/ekf", "/r3/safety_filter"] },
    "/r3/cmd_vel": { to: ["/r3/ekf", "/r3/safety_filter"] },
    "/r3/replay/cmd_safe": { from: ["/r3/safety_filter"] },
  });
  expect((await client.ends("/r3/cmd_vel")).from).toEqual([]);
  await endsCleanly();
});

test("simulated_base drives through the filter", async () => {
  launched = startLaunchFile("simulated_base", {});
  const [base, filter] = ["/simulated_base/simulated_base", "/simulated_base/safety_filter"];
  await wired({
    "/simulated_base/scan": { from: [base], to: [filter] },
    "/simulated_base/cmd_vel_smoothed": { from: ["/simulated_base/scripted_driver"], to: [filter] },
    "/simulated_base/cmd_vel": { from: [filter], to: [base] },
  });
  const commands = await client.subscribe("geometry_msgs/Twist", "/simulated_base/cmd_vel");
  await eventually(() => expect(commands.some(({ linear }) => linear.x > 0)).toBe(true));
  await endsCleanly();
});
