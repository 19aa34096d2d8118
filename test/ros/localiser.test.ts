import { diagonal, header, heading, launch, ON_SIM_TIME, simulatedTime, xyz } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const client = new RclpyClient();
const ROBOT = {
  frame: "map",
  model: { type: "differential_drive" },
  sensors: { odom: { type: "Odometry", measures: ["x", "y", "theta"], stddev: 0.01, rate: 10 } },
  safe_set: { room: { type: "box", min: [-20, -20], max: [20, 20] } },
};
launch("ekf", ROBOT, ...ON_SIM_TIME);

test("`ekf` counts the covariance that AMCL latched before it listened, and then that of slam_toolbox", async () => {
  const time = await simulatedTime(client);
  const type = "geometry_msgs/PoseWithCovarianceStamped";
  const amcl = await client.advertise(type, "amcl_pose", { latched: true });
  const slam = await client.advertise(type, "pose");
  const odom = await client.advertise("nav_msgs/Odometry", "odom");
  const tf = await client.advertise("tf2_msgs/TFMessage", "/tf");
  const beliefs = await client.subscribe("belief_cbf/Belief", "belief");
  const report = (x, sigma) => ({
    header: header(time.now, "map"),
    pose: { pose: { position: xyz([x]), orientation: heading(0) }, covariance: diagonal(Array(6).fill(sigma ** 2)) },
  });
  const settlesAt = (x, sigma, send = () => {}) =>
    eventually(async () => {
      const transform = { translation: xyz([x]), rotation: heading(0) };
      await tf.publish({ transforms: [{ header: header(time.now + 1, "map"), child_frame_id: "odom", transform }] });
      await odom.publish({ header: header(time.now, "odom"), child_frame_id: "base_link" });
      await send();
      await time.advance(0.05);
      const { mean, covariance } = beliefs.at(-1);
      expect([mean[0], Math.sqrt(covariance[0])]).toEqual([expect.closeTo(x, 2), expect.closeTo(sigma, 1)]);
    }, 50);

  await amcl.publish(report(1, 0.6));
  await settlesAt(1, 0.6);
  await settlesAt(3, 0.9, () => slam.publish(report(3, 0.9)));
});
