import { toMessage, createWalledGrid } from "../maps/grids.ts";
import { stopAll } from "../support/ros.ts";
import { diagonal, header, heading, launch, ON_SIM_TIME, simulatedTime, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

afterEach(stopAll);

test("the nodes follow a latched map, wait for a good one, and keep it over a bad one", async () => {
  const client = new RclpyClient();
  const maps = await client.advertise("nav_msgs/OccupancyGrid", "map", { latched: true });
  const bad = { ...toMessage(createWalledGrid(3), "map"), data: [0] };
  await maps.publish(bad);
  const robot = {
    frame: "map",
    model: { type: "differential_drive", radius: 0.2, input_min: -1, input_max: 1 },
    belief: { type: "Odometry", topic: "odom" },
    safe_set: { site: { type: "map", topic: "map" } },
    command: { type: "Twist" },
  };
  const [filter] = ["safety_filter", "markers"].map((name) => launch(name, robot, ...ON_SIM_TIME));
  const time = await simulatedTime(client);
  const odometry = await client.advertise("nav_msgs/Odometry", "odom");
  const references = await client.advertise("geometry_msgs/Twist", "cmd_ref");
  const commands = await client.subscribe("geometry_msgs/Twist", "cmd_safe");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const markers = await client.subscribe("visualization_msgs/MarkerArray", "markers");
  const pose = { pose: { orientation: heading(0) }, covariance: diagonal([1e-4, 1e-4, 0, 0, 0, 1e-4]) };
  const driveUntil = (check) =>
    eventually(async () => {
      await time.advance(0.05);
      await odometry.publish({ header: header(time.now, "map"), child_frame_id: "base_link", pose });
      await references.publish({ linear: xyz([0.5]) });
      check(statuses.at(-1).state, commands.at(-1).linear.x);
    });
  const drawnWall = () => {
    const edges = markers.at(-1).markers.find(({ ns }) => ns === "safe_set");
    return Math.max(...edges.points.map(({ x }) => x));
  };
  const refusals = () => (filter.stdout + filter.stderr).match(/Refused a grid for safe_set.site: it has 1 cells/g);

  await driveUntil((...seen) => expect([...seen, refusals()?.length]).toEqual(["waiting", 0, 1]));
  await maps.publish(toMessage(createWalledGrid(3), "map"));
  await driveUntil((...seen) => expect(seen).toEqual(["passing", 0.5]));
  await maps.publish(toMessage(createWalledGrid(0.4), "map"));
  // Only the newest grid is latched, so both nodes must have this one before the next is sent.
  await driveUntil((state) => expect([state, drawnWall()]).toEqual(["filtering", expect.closeTo(0.4)]));
  await maps.publish(bad);
  const later = time.now + 1;
  await driveUntil((state, speed) => {
    expect([time.now > later, state, speed < 0.4]).toEqual([true, "filtering", true]);
    expect(drawnWall()).toBeCloseTo(0.4);
  });
});
