import { buildRobot } from "../../config/buildRobot.ts";
import type { Fit } from "../fit/fitRobot.ts";
import { Bag, type BagMessage } from "../read/Bag.ts";
import { Replay, type ReplayOptions } from "../replay/Replay.ts";
import { beliefTopic, fromNanoseconds, inputTopic, REPLAYED_COMMANDS, toNanoseconds } from "../topics.ts";
import type { BagWriter } from "./BagWriter.ts";
import { type Destination, RobotWriter } from "./RobotWriter.ts";

const BODY_FRAME = "replay/base_link";

/** Replays a recording once more, and writes the inputs that it used beside what the filter made of them. */
export async function recordReplay(
  options: ReplayOptions,
  destination: Destination,
  saturation?: Fit["saturation"],
): Promise<void> {
  const { recording, stored } = options;
  const { bag } = destination;
  const robot = buildRobot(options.robot.parameters);
  const { parameters } = robot;
  const isBag = recording instanceof Bag;
  const copier = new Copier(bag);
  const retime = asBagTime(parameters.estimator.history);
  const replay = new Replay({ ...options, robot, copy: copier.hold, retime });
  const { pipeline } = replay.robot;
  const { name = "", routes } = replay.feed;
  pipeline.saturation = saturation;

  if (isBag) bag.advanceTo(recording.start);
  const origin = stored?.origin ?? { source: isBag ? "nodes" : "log" };
  let started: RobotWriter | undefined;
  // A log's first time is known only once its first row has been read.
  const writer = (now?: number) => {
    if (!isBag) bag.advanceTo(toNanoseconds(replay.robot.origin));
    started ??= new RobotWriter({ ...destination, robot, name, origin, bodyFrame: BODY_FRAME });
    if (now !== undefined) bag.advanceTo(isBag ? copier.timeOf(now) : toNanoseconds(now));
    return started;
  };
  if (isBag) writer();
  else {
    pipeline.listener = {
      measured: (measurement, now) => {
        writer(now).addReading(measurement);
      },
      driven: (now, input) => {
        writer(now).addCommand(inputTopic(parameters), now, input);
      },
      asked: (now, reference) => {
        writer(now).addCommand(parameters.command.reference_topic, now, reference);
      },
    };
  }

  const belief = routes.some(({ role }) => role === "belief") ? undefined : beliefTopic(parameters);
  for await (const record of replay.steps())
    writer(pipeline.clock.toSource(record.time)).addStep(
      record,
      { command: REPLAYED_COMMANDS, belief },
      pipeline.clock,
    );
  copier.release();
}

/** Copies a bag's messages at their own times. Each is held back until the steps that come before it are written. */
class Copier {
  readonly #bag: BagWriter;
  #held: { recorded: Partial<BagMessage> & { time: bigint }; time: number | undefined } | undefined;

  constructor(bag: BagWriter) {
    this.#bag = bag;
  }

  readonly hold: NonNullable<ReplayOptions["copy"]> = (recorded, time) => {
    this.release();
    this.#held = { recorded, time };
  };

  release(): void {
    const { channel, time, data } = this.#held?.recorded ?? {};
    this.#held = undefined;
    if (time !== undefined) this.#bag.advanceTo(time);
    if (channel && data) this.#bag.add({ ...channel, topic: channel.topic.replace(/^\/?/, "/") }, data);
  }

  /** The recorder's time for one on the nodes' clock. */
  timeOf(now: number): bigint {
    const { recorded, time = now } = this.#held ?? {};
    return recorded ? recorded.time - toNanoseconds(Math.max(0, time - now)) : 0n;
  }
}

/** A log's times as a bag can hold them: in whole ns, from zero or later, and never going back far. */
function asBagTime(history: number): (time: number) => number {
  let [shift, latest] = [0, 0];
  return (time) => {
    if (time + shift < Math.max(0, latest - history)) shift = latest - time;
    latest = Math.max(latest, time + shift);
    return fromNanoseconds(toNanoseconds(Math.max(0, time + shift)));
  };
}
