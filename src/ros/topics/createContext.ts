import type { Context } from "../../messages/Context.ts";
import type { Localiser } from "../../messages/Localiser.ts";
import { robotContext } from "../../messages/robotContext.ts";
import { type PoseWithCovarianceStamped, ROS_TYPES, type TFMessage } from "../../messages/types.ts";
import type { Model } from "../../model/Model.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** As tf2 has it: many nodes publish here at once. */
const TF_DEPTH = 100;

/** What a node needs to read and write the robot's messages, with transforms that follow /tf and /tf_static. */
export function createContext(node: RosNode, model: Model): Context {
  const context = robotContext(model, node.parameters, node.log.throttled, node.clock.monotonicClock);
  const { transforms, localiser } = context;
  const tf = { type: ROS_TYPES.TFMessage, depth: TF_DEPTH };
  node.subscribe({ ...tf, topic: "/tf" }, (message: TFMessage) => {
    // Reading the clock detects a jump, which must precede the conversion of the stamps.
    node.clock.steady();
    transforms.add(message, false);
  });
  node.subscribe({ ...tf, topic: "/tf_static", delivery: "latched" }, (message: TFMessage) => {
    transforms.add(message, true);
  });
  node.clock.onReset(() => {
    transforms.clear();
    localiser?.reset();
  });
  // Not before it is needed: on a robot with no localiser, `pose` is often of another type.
  if (localiser) localiser.onNeeded = subscribeToLocaliser.bind(undefined, node, localiser);
  return context;
}

function subscribeToLocaliser(node: RosNode, localiser: Localiser): void {
  const type = "PoseWithCovarianceStamped";
  // A node cannot have one topic in two types.
  const taken = Object.entries(node.parameters.sensors)
    .filter(([, sensor]) => sensor.type !== type)
    .map(([name, sensor]) => node.resolve(sensor.topic ?? name));
  for (const topic of localiser.topics.filter((each) => !taken.includes(node.resolve(each)))) {
    // AMCL latches its pose, and slam_toolbox does not.
    node.subscribe({ type: ROS_TYPES[type], topic, delivery: "as_offered" }, (message: PoseWithCovarianceStamped) => {
      localiser.hear(message, node.clock.steady());
    });
  }
}
