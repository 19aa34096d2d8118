import { InputError } from "../../input/InputError.ts";
import type { Context } from "../../messages/Context.ts";
import { IN_FORCE, obstaclesInForce } from "../../messages/obstaclesInForce.ts";
import { toHeader } from "../../messages/stamps.ts";
import { obstacleInputs } from "../../messages/tracks/obstacleInputs.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import { writeObstacles } from "../../messages/cdr/writeObstacles.ts";
import { writeTracks } from "../../messages/cdr/writeTracks.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Each message is a change to the last, so none may be pushed out of the queue. */
const DEPTH = 100;
/** s. A fast tracker's changes are reported together. */
const REPORT_DELAY = 0.1;

/** Keeps the safe set up to date from the topics of obstacles, and tells what is in force on two others. */
export function followObstacles(node: RosNode, context: Context, safeSet: SafeSet): void {
  const { clock, log } = node;
  const latched = { depth: 1, latched: true };
  const exact = node.publisher(IN_FORCE.exact.type, IN_FORCE.exact.topic, latched);
  const tracked = node.publisher(IN_FORCE.tracked.type, IN_FORCE.tracked.topic, latched);
  const writer = new CdrWriter();
  let isReportDue = false;
  const report = () => {
    isReportDue = false;
    const [header, now] = [toHeader(clock.now(), context.frame), clock.steady()];
    exact.publish(writeObstacles(writer, { header, obstacles: obstaclesInForce(safeSet, now) }));
    tracked.publish(writeTracks(writer, header, safeSet.tracks.listAlive(now), now));
    // A replaced obstacle becomes active again when its track expires, which no message announces.
    if (safeSet.tracks.all.some((track) => track.replacesObstacle && track.expiresAt < Infinity)) scheduleReport();
  };
  const scheduleReport = () => {
    if (!isReportDue) clock.after(REPORT_DELAY, report);
    isReportDue = true;
  };

  for (const { topic, type, key, read } of obstacleInputs(context, node.parameters.tracks)) {
    let hasArrived = false;
    if (key) node.robot.supervisor.awaitInput(`${key} was never heard on ${topic}.`, () => hasArrived);
    const apply = (message: never) => {
      try {
        safeSet.updateObstacles(read(message, clock.steady()));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        log.throttled(`${topic}: ${error.message}`, `Refused a whole update of the obstacles: ${error.message}`);
        return;
      }
      hasArrived = true;
      scheduleReport();
    };

    // Until /clock starts, a stamp means nothing.
    const early: never[] = [];
    clock.onReset(() => {
      early.splice(0).forEach(apply);
    });
    // Each Odometry says all there is to say of its obstacle.
    const delivery = key ? { depth: 1, expected: true } : ({ depth: DEPTH, delivery: "as_offered" } as const);
    node.subscribe({ type, topic, ...delivery }, (message: never) => {
      if (clock.started) apply(message);
      else if (key) early[0] = message;
      else if (early.length < DEPTH) early.push(message);
      else throw new InputError(`${DEPTH} others already wait for /clock to start.`);
    });
  }
  report();
}
