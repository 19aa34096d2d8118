import { checkDrone } from "../../crazyflie/checkDrone.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { OPERATOR_PERIOD, ScriptedOperator } from "../../simulation/crazyflie/ScriptedOperator.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { BridgeClient } from "./BridgeClient.ts";
import { commandPublisher } from "./commandPublisher.ts";
import { FLIGHT_STATUS, GROUND_TRUTH } from "./interfaces.ts";

/** Flies the scripted operator. It does nothing until it hears the simulated drone, so it never flies a real one. */
export function runScriptedOperator(node: RosNode): void {
  const { parameters, clock } = node;
  const { model } = node.robot;
  checkDrone(model, parameters.crazyflie);
  const operator = new ScriptedOperator(parameters.scripted_operator);
  const bridge = new BridgeClient(node);
  const publish = commandPublisher(node, model, parameters.command.reference_topic);

  let isSimulated = false;
  let state: FlightState | undefined;
  node.subscribeRaw({ ...GROUND_TRUTH, depth: 1, expected: true }, () => (isSimulated = true));
  node.subscribe({ ...FLIGHT_STATUS, delivery: "latched", expected: true }, (status: { state: FlightState }) => {
    state = status.state;
  });
  clock.every(OPERATOR_PERIOD, () => {
    if (!isSimulated || !state) return;
    const { reference, request } = operator.step(clock.steady(), state);
    if (reference) publish(reference);
    if (request) void bridge.ask(request);
  });
}
