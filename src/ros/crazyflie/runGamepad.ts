import { checkDrone } from "../../crazyflie/checkDrone.ts";
import { Gamepad, type Joy } from "../../crazyflie/Gamepad.ts";
import { toVector, ZERO } from "../../geometry/vectors.ts";
import { toHeader } from "../../messages/stamps.ts";
import { ROS_TYPES, type TwistStamped } from "../../messages/types.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { BridgeClient } from "./BridgeClient.ts";

/** s. */
const PERIOD = 0.02;

/** Publishes velocities from `joy`, and takes off and lands at its buttons. */
export function runGamepad(node: RosNode): void {
  const { parameters, clock, log } = node;
  const { model } = node.robot;
  checkDrone(model, parameters.crazyflie);
  const gamepad = new Gamepad(parameters.gamepad);
  const bridge = new BridgeClient(node);
  const publisher = node.publisher<TwistStamped>(ROS_TYPES.TwistStamped, parameters.command.velocity_topic);

  node.subscribe({ type: "sensor_msgs/msg/Joy", topic: "joy", expected: true }, (joy: Joy) => {
    const missing = gamepad.whatIsMissing(joy);
    if (missing) log.throttled("layout", `This gamepad has no ${missing}: set the parameters under gamepad.`);
    const request = gamepad.read(joy, clock.steady());
    if (request) void bridge.ask(request);
  });
  clock.every(PERIOD, () => {
    const velocity = gamepad.reference(clock.steady());
    if (!velocity) return;
    const header = toHeader(clock.now(), parameters.frame);
    publisher.publish({ header, twist: { linear: toVector(velocity), angular: ZERO } });
  });
}
