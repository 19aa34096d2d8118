import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { FILTER_STEP, type FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import { readSeen, SEEN, type SeenMessage } from "../../messages/cdr/writeSeen.ts";
import { toSeconds } from "../../messages/stamps.ts";
import type { PoseStamped } from "../../messages/types.ts";
import type { DriveEvent, DriveStep } from "../../simulation/base/DriveLog.ts";
import { GROUND_TRUTH } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Seconds' worth of messages, so that a stall loses none. */
const DEPTH = 300;

/** Prints what it sees of a simulated base, one DriveEvent a line, for `bcbf fly` to judge. */
export function observeDrive(node: RosNode): void {
  const { model } = node.robot;
  const emit = (event: DriveEvent): void => {
    process.stdout.write(`${JSON.stringify(event)}\n`);
  };
  node.subscribe({ ...GROUND_TRUTH, depth: DEPTH, delivery: "reliable" }, ({ header, pose }: PoseStamped) => {
    const { x, y } = pose.position;
    const heading = new RigidTransform(pose.position, pose.orientation).angles.z;
    emit({ topic: "ground_truth", time: toSeconds(header.stamp), position: [x, y], heading });
  });
  node.subscribe({ ...FILTER_STEP, depth: DEPTH }, (step: FilterStepMessage) => {
    emit({
      topic: "step",
      time: toSeconds(step.header.stamp),
      state: step.state as DriveStep["state"],
      cause: step.cause,
      reference: step.reference.length > 0 ? Array.from(step.reference) : undefined,
      position: Array.from(step.position),
      heading: model.heading === undefined ? undefined : step.belief.mean[model.heading],
      plan: Array.from(step.plan),
    });
  });
  node.subscribe({ ...SEEN, depth: 1 }, (seen: SeenMessage) => {
    emit({ topic: "seen", time: toSeconds(seen.header.stamp), seen: readSeen(seen) });
  });
}
