import { cloud } from "../messages/perceptionBench.ts";
import { stopAll } from "../support/ros.ts";
import {
  diagnosis,
  diagonal,
  header,
  heading,
  launch,
  ON_SIM_TIME,
  simulatedTime,
  transform,
  xyz,
} from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const ROBOT = {
  frame: "odom",
  model: { type: "differential_drive", radius: 0.2, delay: 0.05, lag: 0.1 },
  belief: { type: "Odometry", topic: "odom" },
  perception: { scan: { type: "LaserScan", rate: 10 }, camera: { type: "PointCloud2", mount: [0, 0, 0.3, 0, 0, 0] } },
};
const bearings = (count, from, step) => Array.from({ length: count }, (_, i) => ((from + i * step) * Math.PI) / 180);

/** From a scanner that faces backwards, so that a wall ahead is in the middle of its ranges. */
function scanOf(wall) {
  const ranges = bearings(180, 180, 2).map((angle) => (Math.cos(angle) > 0.3 ? wall / Math.cos(angle) : Infinity));
  return { angle_min: 0, angle_increment: Math.PI / 90, range_min: 0.05, range_max: 8, ranges };
}

function cloudOf(distance, z) {
  const message = cloud(bearings(61, -60, 2).map((angle) => [distance, distance * Math.tan(angle), z]));
  return { ...message, data: [...message.data] };
}

afterEach(stopAll);

test("the node stops for what a scan or a cloud shows, and for a sensor that is malformed or silent", async () => {
  launch("safety_filter", ROBOT, ...ON_SIM_TIME);
  const client = new RclpyClient();
  const time = await simulatedTime(client);
  const mounts = await client.advertise("tf2_msgs/TFMessage", "/tf_static", { latched: true });
  const odometry = await client.advertise("nav_msgs/Odometry", "odom");
  const scans = await client.advertise("sensor_msgs/LaserScan", "scan", { best_effort: true });
  const clouds = await client.advertise("sensor_msgs/PointCloud2", "camera");
  const references = await client.advertise("geometry_msgs/Twist", "cmd_ref");
  const commands = await client.subscribe("geometry_msgs/Twist", "cmd_safe");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const diagnostics = await client.subscribe("diagnostic_msgs/DiagnosticArray", "/diagnostics");
  await mounts.publish({ transforms: [transform("base_link", "laser", [0, 0, 0.2], Math.PI)] });

  const pose = { pose: { orientation: heading(0) }, covariance: diagonal([1e-4, 1e-4, 0, 0, 0, 1e-4]) };
  const showUntil = (scan, points, state, isRight) =>
    eventually(async () => {
      await time.advance(0.05);
      await odometry.publish({ header: header(time.now, "odom"), child_frame_id: "base_link", pose });
      if (scan) await scans.publish({ ...scan, header: header(time.now, "laser") });
      await clouds.publish({ ...points, header: header(time.now, "camera") });
      await references.publish({ linear: xyz([0.5]) });
      expect([statuses.at(-1).state, isRight(commands.at(-1).linear.x)]).toEqual([state, true]);
    });
  const [open, floor] = [scanOf(Infinity), cloudOf(3, -0.3)];
  const drives = () => showUntil(open, floor, "passing", (speed) => speed === 0.5);

  await drives();
  await showUntil(undefined, floor, "stale_belief", (speed) => speed === 0);
  await drives();
  await showUntil(open, { ...floor, width: 62 }, "stale_belief", (speed) => speed === 0);
  await diagnosis(diagnostics, "safety_filter: perception camera", ({ level, message }) => {
    expect([level, message]).toEqual([2, expect.stringContaining("62 × 1 points take 992")]);
  });
  await drives();
  await showUntil(scanOf(0.3), floor, "filtering", (speed) => speed < 0.4);
  await drives();
  await showUntil(open, cloudOf(0.3, -0.1), "filtering", (speed) => speed < 0.4);
});
