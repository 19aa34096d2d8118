import { CommandCodec } from "../../messages/CommandCodec.ts";
import { type Context, DEFAULT_BASE_FRAME } from "../../messages/Context.ts";
import { toSeconds, toStamp } from "../../messages/stamps.ts";
import type { Header, Time } from "../../messages/types.ts";
import { CommandCdr } from "../../messages/cdr/CommandCdr.ts";
import type { Clock } from "../runtime/Clock.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";

/** s. A reference's stamp further than this from our clock is not repeated: controllers judge a command's age by it. */
const STAMP_TOLERANCE = 0.1;
/** So many answers with no command of our own in between show that references come faster than the control rate. */
const FAST_STREAM = 10;

/** Publishes the filter's commands. Their stamps never go back, unless the clock itself does. */
export class SafeCommands {
  readonly #clock: Clock;
  readonly #publisher: Publisher<never>;
  readonly #cdr: CommandCdr;
  readonly #header: Header;
  readonly #isInWorldFrame: boolean;
  #answersInARow = 0;

  constructor(node: RosNode, context: Context) {
    const { command } = node.parameters;
    const { rosType, components, isInWorldFrame } = new CommandCodec(context, command);
    this.#clock = node.clock;
    this.#publisher = node.publisher(rosType, command.safe_topic, { typeParameter: "command.type", sole: true });
    this.#cdr = new CommandCdr(command.type, components);
    this.#isInWorldFrame = isInWorldFrame;
    const frame = isInWorldFrame ? context.frame : (context.baseFrame ?? DEFAULT_BASE_FRAME);
    this.#header = { stamp: toStamp(0), frame_id: frame };
    node.clock.onReset(() => (this.#header.stamp = toStamp(0)));
  }

  /** An answer to a `reference` carries its stamp where it can, so that the sender can match the two. */
  publish(input: Float64Array, reference?: Header): void {
    const header = this.#header;
    const stamp = this.#stampFor(reference, this.#clock.now());
    header.stamp.sec = stamp.sec;
    header.stamp.nanosec = stamp.nanosec;
    if (reference?.frame_id && !this.#isInWorldFrame) header.frame_id = reference.frame_id;
    this.#publisher.publish(this.#cdr.write(input, header));
  }

  #stampFor(reference: Header | undefined, now: number): Time {
    const last = this.#header.stamp;
    const isNear = (stamp: Time) => toSeconds(stamp) > 0 && Math.abs(toSeconds(stamp) - now) <= STAMP_TOLERANCE;
    if (reference && isNear(reference.stamp) && secondsBetween(last, reference.stamp) > 0) {
      this.#answersInARow++;
      return reference.stamp;
    }
    // A gap in a fast stream is a stall. References are on their way, and a later stamp would bar theirs.
    if (this.#answersInARow >= FAST_STREAM && isNear(last)) return last;
    this.#answersInARow = 0;
    const clockWasSetBack = toSeconds(last) > now + STAMP_TOLERANCE;
    const present = toStamp(now);
    return secondsBetween(last, present) > 0 || clockWasSetBack ? present : last;
  }
}

/** Exact to the nanosecond, which the difference of two doubles is not. */
function secondsBetween(from: Time, to: Time): number {
  return to.sec - from.sec + (to.nanosec - from.nanosec) / 1e9;
}
