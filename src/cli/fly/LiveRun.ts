import type { ChildProcess } from "node:child_process";

/** The nodes of a live run, by the names of their executables, each after its namespace if it has one. */
export interface Cast {
  /** It prints one event a line. */
  observer: string;
  robot: string;
  /** Each group starts once the observer has seen these topics. */
  stages: readonly { after: readonly string[]; nodes: readonly string[] }[];
}

/** One run of live nodes: tells its progress, and decides when and how it has ended. */
export abstract class LiveRun<Event extends { topic: string } = { topic: string }> {
  abstract readonly cast: Cast;
  readonly ended: Promise<void>;
  hasEnded = false;
  failure: string | undefined;
  signal: NodeJS.Signals | undefined;
  lastRefusal = "";
  /** With --record, it is given each line of a `bag_observer`. */
  record: ((line: string) => void) | undefined;
  #resolve = (): void => undefined;

  constructor() {
    this.ended = new Promise((resolve) => (this.#resolve = resolve));
  }

  abstract add(event: Event): void;

  /** `seconds` have passed since the start. */
  abstract checkTime(seconds: number): void;

  /** The ROS arguments that one node of the cast has beyond those of all. */
  argumentsOf?(node: string): string[];

  /** Is given the observer's process, to which it may send messages. */
  meet?(observer: ChildProcess): void;

  fail(failure: string): void {
    if (!this.hasEnded) this.failure = failure;
    this.end();
  }

  interrupt(signal: NodeJS.Signals): void {
    if (!this.hasEnded) this.signal = signal;
    this.end();
  }

  protected end(): void {
    this.hasEnded = true;
    this.#resolve();
  }
}
