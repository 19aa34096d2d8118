import type { Robot } from "../../config/buildRobot.ts";
import { withFileAndLine } from "../../config/validate.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";
import { Bag } from "../read/Bag.ts";
import type { CsvLog } from "../read/CsvLog.ts";
import type { NamedStoredRobot } from "../StoredRobot.ts";
import { BagFeed } from "./BagFeed.ts";
import { csvFeed, type CsvFeedOptions } from "./csvFeed.ts";
import type { Copy, Feed } from "./Feed.ts";
import { OwnFeed } from "./OwnFeed.ts";
import { ReplayedRobot } from "./ReplayedRobot.ts";

/** s. After this long with nothing recorded, steps lengthen with the silence, so a leap of years is quickly crossed. */
const LONG_SILENCE = 10;

export interface ReplayOptions extends CsvFeedOptions {
  recording: Bag | CsvLog;
  /** The recording's obstacles are put into its safe set, so it serves one replay. */
  robot: Robot;
  /** What a bag of ours says of this robot. */
  stored?: NamedStoredRobot;
  copy?: Copy;
}

/**
 * Runs a recording through the estimator and the filter. The robot moves as it was recorded, whatever the filter says.
 *
 *     const replay = new Replay({ recording: openRecording(path), robot: readRobot(file) });
 *     for await (const { time, belief } of replay.steps()) console.log(time, belief.mean);
 */
export class Replay {
  readonly robot: ReplayedRobot;
  readonly feed: Feed;
  /** s. Known once the steps have run out. */
  duration = 0;

  constructor(options: ReplayOptions) {
    const { robot: built } = options;
    [this.robot, this.feed] = withFileAndLine(built.parameters, () => {
      const robot = new ReplayedRobot(built);
      return [robot, feedOf(options, robot)];
    });
  }

  /** Each control step from the first belief on, at `safety.rate`. Their times are monotonic. Call it once. */
  async *steps(): AsyncGenerator<StepRecord, void> {
    const { robot } = this;
    const { safety, estimator } = robot.parameters;
    const { clock } = robot.pipeline;
    const { setsTheSteps = false } = this.feed;
    let now: number | undefined;
    let due = 0;
    for await (const { time: sourceTime, deliver, isAnswered } of this.feed.events) {
      let time = clock.toMonotonic(sourceTime);
      if (now === undefined) {
        now = due = robot.origin = time;
      } else if (time < now - estimator.history) {
        const when = `After ${(now - robot.origin).toFixed(2)} s`;
        robot.warn("time", `${when}, time goes back by ${(now - time).toFixed(2)} s. The estimate starts afresh.`);
        clock.recordJump(time - now, now);
        time = due = now;
        robot.restart(now);
      }
      while (!setsTheSteps && due < time) {
        const record = robot.step(due);
        if (record.belief) yield record;
        const step = due - now > LONG_SILENCE ? (due - now) / 10 : 1 / safety.rate;
        // At an absurd time, a period is too small to add.
        due += Math.max(step, 2 * Number.EPSILON * Math.abs(due));
      }
      now = Math.max(now, time);
      clock.advanceTo(now);
      due = Math.min(due, now + 1 / safety.rate);
      deliver?.(now);
      const answer = isAnswered ? robot.step(now) : undefined;
      if (answer?.belief) yield answer;
    }
    now ??= 0;
    const last = setsTheSteps ? undefined : robot.step(now);
    if (last?.belief) yield last;
    robot.finish(now);
    this.duration = now - robot.origin;
  }
}

function feedOf(options: ReplayOptions, robot: ReplayedRobot): Feed {
  const { recording, name, stored, copy } = options;
  if (!(recording instanceof Bag)) return csvFeed(recording, robot, options);
  if (stored && stored.origin.source !== "nodes") return new OwnFeed(recording, robot, stored, copy);
  return new BagFeed(recording, robot, name ?? (stored?.name || undefined), copy);
}
