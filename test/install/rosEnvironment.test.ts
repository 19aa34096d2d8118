import { start, startRclpy } from "../support/ros.ts";

const PUBLISH = `
const rcl = require("./dist/ros/rclnodejs.js").loadRclnodejs();
rcl.init().then(() => {
  const node = new rcl.Node("talker");
  const publisher = node.createPublisher("belief_cbf/msg/Belief", "belief");
  node.createService("crazyflie_interfaces/srv/Takeoff", "takeoff", (request, response) => {
    setInterval(() => publisher.publish({ state_names: ["z"], mean: [request.height] }), 50);
    response.send(response.template);
  });
  node.spin();
});`;

const LISTEN = `
import rclpy
from belief_cbf.msg import Belief
from crazyflie_interfaces.srv import Takeoff
from motion_capture_tracking_interfaces.msg import NamedPoseArray
from tf2_msgs.msg import TFMessage
rclpy.init()
node = rclpy.create_node("listener")
node.create_subscription(Belief, "belief", lambda m: print("heard", m.state_names[0], m.mean[0]), 1)
client = node.create_client(Takeoff, "takeoff")
node.create_timer(0.2, lambda: client.call_async(Takeoff.Request(height=1.25)))
rclpy.spin(node)`;

test("rclnodejs and rclpy exchange our messages and the stand-ins", async () => {
  start(process.execPath, ["-e", PUBLISH]);
  expect(await startRclpy(["-c", LISTEN]).waitForLine("heard")).toBe("heard z 1.25");
});
