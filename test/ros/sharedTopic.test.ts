import { stopAll } from "../support/ros.ts";
import { diagonal, header, heading, launch, ON_SIM_TIME, simulatedTime, stamped, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

afterEach(stopAll);

test("the filter leaves a base's topic to others while it is idle or paused", async () => {
  const changes = ["belief.type:=Odometry", "belief.topic:=odom", "frame:=odom", "command.reference_topic:=asked"];
  launch("safety_filter", "config/ground_robot.yaml", ...ON_SIM_TIME, ...changes.flatMap((change) => ["-p", change]));
  const client = new RclpyClient();
  const time = await simulatedTime(client);
  const odometry = await client.advertise("nav_msgs/Odometry", "odom");
  const references = await client.advertise("geometry_msgs/Twist", "asked");
  const commands = await client.subscribe("geometry_msgs/Twist", "cmd_vel");
  const statuses = await client.subscribe("belief_cbf/SafetyStatus", "safety_status");
  const pose = { pose: { orientation: heading(0) }, covariance: diagonal([1e-3, 1e-3, 0, 0, 0, 0.01]) };
  const send = async (isAsked) => {
    await odometry.publish({ header: header(time.now, "odom"), child_frame_id: "base_link", pose });
    if (isAsked) await references.publish({ linear: xyz([0.25]) });
    await time.advance(0.1);
  };
  const drives = () =>
    eventually(async () => {
      await send(true);
      expect([statuses.at(-1).state, commands.at(-1).linear.x]).toEqual(["passing", 0.25]);
    });
  const commandsIn = async (steps, isAsked) => {
    const before = commands.length;
    for (let step = 0; step < steps; step++) {
      await send(isAsked);
      await stamped(statuses, time.now);
    }
    return commands.length - before;
  };
  const pause = (data) => client.call("std_srvs/srv/SetBool", "/safety_filter/pause", { data });

  await drives();
  expect(await commandsIn(30, false)).toBeGreaterThan(15);
  expect(commands.at(-1).linear.x).toBe(0);
  expect(await commandsIn(5, false)).toBe(0);

  await drives();
  expect((await pause(true)).success).toBe(true);
  await eventually(() => expect(commands.at(-1).linear.x).toBe(0));
  expect(await commandsIn(5, true)).toBe(0);
  expect(statuses.at(-1).state).toBe("paused");
  await pause(false);
  await drives();
});
