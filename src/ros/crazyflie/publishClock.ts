import { ROS_TYPES } from "../../messages/types.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { inNamespace, publishLockstep, speakersOf } from "../topics/publishLockstep.ts";
import { crazyswarmTopics } from "./interfaces.ts";

/** Hz. The simulated drone sends neither mocap nor flow less often. */
const READING_RATE = 50;

/**
 * Publishes /clock at the pace of real time, but holds it while the bridge, the estimator or the filter of any of these
 * drones is stalled. A drone's `name` is the namespace of its nodes, from this node's.
 */
export function publishClock(node: RosNode, drones: readonly { name: string; droneName: string }[]): void {
  const { crazyflie, sensors } = node.parameters;
  const sensor = crazyflie.sensing === "mocap" ? "mocap" : "height";
  const measurements = Object.entries(sensors)
    .filter(([name]) => name === sensor)
    .map(([name, { topic = name }]) => ({ type: ROS_TYPES.Measurement, topic }));
  const speakers = drones.flatMap(({ name, droneName }) =>
    [{ rate: READING_RATE, topics: [...measurements, crazyswarmTopics(droneName).setpoint] }, ...speakersOf(node)].map(
      ({ rate, topics }) => ({ rate, topics: topics.map((topic) => inNamespace(name, topic)) }),
    ),
  );
  publishLockstep(node, speakers);
}
