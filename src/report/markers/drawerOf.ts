import type { Robot } from "../../config/buildRobot.ts";
import { robotContext } from "../../messages/robotContext.ts";
import { toSeconds } from "../../messages/stamps.ts";
import { commandCodecOf } from "../../recording/write/commandCodecOf.ts";
import type { Draw } from "../../recording/write/RobotWriter.ts";
import { thinned } from "../../simulation/study/thinned.ts";
import { MarkerStream } from "./MarkerStream.ts";
import { seenMarkers } from "./seenMarkers.ts";
import { StepMarkers } from "./StepMarkers.ts";

/** Draws for a recording what the markers node would publish, but with less of what was seen: `seen` has all. */
export function drawerOf(robot: Robot): Draw {
  const { model, parameters } = robot;
  const context = robotContext(model, parameters, () => undefined);
  const markers = new StepMarkers(robot, context, commandCodecOf(robot));
  const stream = new MarkerStream(parameters.frame);
  return (step, seen) => {
    const around = () => (seen ? seenMarkers(thinned(seen)) : []);
    return stream.next(markers.draw({ now: toSeconds(step.header.stamp), step, isFresh: true, around }));
  };
}
