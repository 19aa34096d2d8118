import { existsSync, readFileSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { listenOnUdp } from "../../src/ros/runtime/listenOnUdp.ts";
import { stopAll } from "../support/ros.ts";
import { diagonal, header, heading, launch, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const ROBOT = {
  frame: "odom",
  model: { type: "differential_drive", radius: 0.2 },
  belief: { type: "Odometry", topic: "odom" },
  safe_set: { wall: { type: "half_space", normal: [1, 0], offset: 20 } },
  safety: { belief_timeout: 5, measurement_timeout: 5, reference_timeout: 5 },
};

/** The shared-memory ports that a process listens on. It holds a lock file for each. */
function portsOf(pid) {
  const files = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      return [];
    }
  });
  return files.flatMap((file) => /^(\/dev\/shm\/\w+_port\d+)_el$/.exec(file)?.[1] ?? []);
}

afterEach(stopAll);

test("a node still hears after Fast DDS has deleted its shared-memory ports, as it may after a freeze", async () => {
  const node = launch("safety_filter", ROBOT);
  await node.waitForLine("Filtering");
  for (const port of portsOf(node.process.pid)) rmSync(port);

  const client = new RclpyClient();
  const odometry = await client.advertise("nav_msgs/Odometry", "odom");
  const references = await client.advertise("geometry_msgs/Twist", "cmd_ref");
  const commands = await client.subscribe("geometry_msgs/Twist", "cmd_safe");
  const pose = { pose: { orientation: heading(0) }, covariance: diagonal([1e-4, 1e-4, 0, 0, 0, 1e-4]) };
  await eventually(async () => {
    await odometry.publish({ header: header(Date.now() / 1000, "odom"), child_frame_id: "base_link", pose });
    await references.publish({ linear: xyz([0.2]) });
    expect(commands.at(-1).linear.x).toBe(0.2);
  });
});

test.each([
  ["jazzy", "FASTRTPS_DEFAULT_PROFILES_FILE"],
  ["kilted", "FASTDDS_DEFAULT_PROFILES_FILE"],
])("%s is given the profile in %s", (ROS_DISTRO, name) => {
  const added = listenOnUdp({ ROS_DISTRO }, { takesClouds: true });
  expect(Object.keys(added)).toEqual([name]);
  expect(existsSync(added[name] ?? "")).toBe(true);
});

test("only ROS that is confined to one computer announces itself more often", () => {
  const announcesOften = (ROS_AUTOMATIC_DISCOVERY_RANGE) => {
    const [file] = Object.values(listenOnUdp({ ROS_AUTOMATIC_DISCOVERY_RANGE }, { takesClouds: false }));
    return readFileSync(file, "utf8").includes("leaseAnnouncement");
  };
  expect(["LOCALHOST", "SUBNET", undefined].map(announcesOften)).toEqual([true, false, false]);
});

test.each([
  [{ FASTRTPS_DEFAULT_PROFILES_FILE: "mine.xml" }, false],
  [{ FASTDDS_BUILTIN_TRANSPORTS: "LARGE_DATA" }, false],
  [{ ROS_DISCOVERY_SERVER: "127.0.0.1:11811" }, false],
  [{ ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST" }, true],
])("Fast DDS is left alone with %j, if taking clouds is %s", (env, takesClouds) => {
  expect(listenOnUdp({ ROS_DISTRO: "jazzy", ...env }, { takesClouds })).toEqual({});
});
