import type { BagMessage } from "../read/Bag.ts";

/** Is shown each message of a bag that is used, and then the bag's end, with the `time` of its event if it has one. */
export type Copy = (recorded: Pick<BagMessage, "time"> & Partial<BagMessage>, time: number | undefined) => void;

/** Something that happened in a recording. */
export interface FeedEvent {
  /** s, on the clock that the nodes would have had. */
  readonly time: number;
  /** Hands it to the robot, once the robot's own time is `now`. Absent if only time passed. */
  readonly deliver?: (now: number) => void;
  /** Whether a step follows at once, in a feed that `setsTheSteps`. */
  readonly isAnswered?: boolean;
}

/** A recording, wired to a robot. */
export interface Feed {
  /** The robot's namespace, in a bag. */
  readonly name?: string;
  /** Otherwise they come at `safety.rate`. */
  readonly setsTheSteps?: boolean;
  /** Which topic or columns stand for what. */
  readonly routes: readonly { role: string; source: string }[];
  /** The first and the last mark the recording's start and end. */
  readonly events: Iterable<FeedEvent> | AsyncIterable<FeedEvent>;
}
