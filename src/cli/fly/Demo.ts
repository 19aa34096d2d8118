import { LiveRun } from "./LiveRun.ts";

/** One run of `bcbf fly`, which ends by itself with a verdict. */
export abstract class Demo<Event extends { topic: string } = { topic: string }> extends LiveRun<Event> {
  /** Plays the same scenario to its end, without ROS. */
  abstract playInOneProcess(): void;

  /** What happened, as labelled rows and as the text of an SVG file. Undefined if the robot never set off. */
  abstract summary(): { rows: [label: string, value: string][]; picture: string } | undefined;

  /** The verdict if there is no failure. */
  abstract readonly success: string;
}
