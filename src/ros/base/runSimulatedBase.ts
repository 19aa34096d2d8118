import { robotContext } from "../../messages/robotContext.ts";
import { checkBase } from "../../simulation/base/checkBase.ts";
import { DRIVE_KEY } from "../../simulation/base/vandalOf.ts";
import { Scenario } from "../../simulation/Scenario.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { publishLockstep } from "../topics/publishLockstep.ts";
import { subscribeToCommands } from "../topics/subscribeToCommands.ts";
import { BaseDrivers } from "./BaseDrivers.ts";

/** A base in `simulation.world`. It obeys the safe command, and sends odometry, scans, tf and its true pose. */
export function runSimulatedBase(node: RosNode): void {
  const { parameters, clock } = node;
  const { x, y, heading } = checkBase(parameters, node.robot.model);
  const { world, robot, tickRate } = new Scenario(parameters);
  const context = robotContext(node.robot.model, parameters, node.log.throttled);
  const drivers = new BaseDrivers(node, context.baseFrame);
  world.restart(DRIVE_KEY);

  // Like many real bases, it holds its last command for ever.
  subscribeToCommands(node, { context, topic: parameters.command.safe_topic }, (command) => {
    robot.command.set(command);
  });

  let start: number | undefined;
  const stampOf = (time: number) => clock.fromSteady((start ?? 0) + time);
  clock.every(1 / tickRate, () => {
    start ??= clock.steady();
    while (world.time + 0.5 / tickRate < clock.steady() - start) {
      world.tick();
      drivers.publishTruth(stampOf(world.time), [robot.state[x], robot.state[y], robot.state[heading]]);
      robot.sense(world.time, (measurement) => {
        drivers.publishOdometry(stampOf(measurement.stamp), measurement);
      });
      robot.look(world.time, (sighting) => {
        drivers.publishSighting(stampOf(sighting.stamp), sighting);
      });
    }
  });
  if (clock.simulated) publishLockstep(node);
}
