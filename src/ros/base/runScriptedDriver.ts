import { DRIVE_KEY, vandalOf } from "../../simulation/base/vandalOf.ts";
import { Vandal } from "../../simulation/pilots/Vandal.ts";
import { commandPublisher } from "../crazyflie/commandPublisher.ts";
import { GROUND_TRUTH } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Hz, as Nav2's controller. */
const RATE = 20;

/** Holds full stick on one curve after another. It does nothing until it hears the simulated base, so it drives no real one. */
export function runScriptedDriver(node: RosNode): void {
  const { parameters, clock } = node;
  const { model } = node.robot;
  const vandal = new Vandal(model, vandalOf(parameters));
  vandal.restart(DRIVE_KEY);
  const publish = commandPublisher(node, model, parameters.command.reference_topic);

  let isSimulated = false;
  let start: number | undefined;
  node.subscribeRaw({ ...GROUND_TRUTH, depth: 1, expected: true }, () => (isSimulated = true));
  clock.every(1 / RATE, () => {
    if (!isSimulated) return;
    start ??= clock.steady();
    publish(vandal.reference(clock.steady() - start));
  });
}
