import { buildModel } from "../../config/buildRobot.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { droneName } from "../../crazyflie/specs.ts";
import { toArray } from "../../geometry/vectors.ts";
import { CommandCodec } from "../../messages/CommandCodec.ts";
import { toSeconds } from "../../messages/stamps.ts";
import type { Header, PoseStamped } from "../../messages/types.ts";
import type { FlightEvent, FlightStep } from "../../simulation/crazyflie/FlightLog.ts";
import { CdrReader } from "../../messages/cdr/CdrReader.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToBelief } from "../topics/subscribeToBelief.ts";
import { crazyswarmTopics, FLIGHT_STATUS, GROUND_TRUTH, SAFETY_STATUS } from "./interfaces.ts";

/** Seconds' worth of messages, so that a stall loses none. */
const DEPTH = 300;
/** s. */
const FLUSH_PERIOD = 0.05;

/** Prints what it sees of a simulated flight, one FlightEvent a line, for `bcbf fly` to judge. */
export function observeFlight(node: RosNode): void {
  const { parameters, clock } = node;
  const model = buildModel(parameters);
  const context = createContext(node, model);
  let lines = "";
  const emit = (event: FlightEvent): void => {
    lines += `${JSON.stringify(event)}\n`;
  };
  clock.every(FLUSH_PERIOD, () => {
    if (lines) process.stdout.write(lines);
    lines = "";
  });

  node.subscribe({ ...GROUND_TRUTH, depth: DEPTH, delivery: "reliable" }, ({ header, pose }: PoseStamped) => {
    emit({ topic: "ground_truth", time: toSeconds(header.stamp), position: toArray(pose.position) });
  });
  node.subscribe(
    { ...FLIGHT_STATUS, delivery: "latched" },
    ({ header, state, reason }: { header: Header; state: FlightState; reason: string }) => {
      emit({ topic: "flight_status", time: toSeconds(header.stamp), state, reason });
    },
  );
  let position: FlightStep["position"] = { mean: [], covariance: [] };
  subscribeToBelief(node, context, (belief) => {
    position = model.projectBelief(belief);
    emit({ topic: "belief", time: clock.fromSteady(belief.time) });
  });
  const reader = new CdrReader();
  node.subscribeRaw({ ...SAFETY_STATUS, depth: DEPTH }, (bytes) => {
    const time = reader.open(bytes).seconds();
    reader.string(parameters.frame);
    emit({ topic: "step", time, state: reader.string() as FlightStep["state"], position });
  });

  const { command, crazyflie } = parameters;
  const type = new CommandCodec(context, command).rosType;
  const counted = [
    ["cmd_ref", { type, topic: command.reference_topic }],
    ["cmd_ref", { type: ROS_TYPES.TwistStamped, topic: command.velocity_topic }],
    ["cmd_safe", { type, topic: command.safe_topic }],
    ["cmd_vel_legacy", crazyswarmTopics(droneName(crazyflie, node.namespace)).setpoint],
  ] as const;
  for (const [topic, source] of counted) {
    node.subscribeRaw({ ...source, depth: DEPTH }, () => {
      emit({ topic, time: clock.now() });
    });
  }
}
