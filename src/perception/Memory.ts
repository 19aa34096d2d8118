import type { Belief } from "../estimation/Belief.ts";
import type { InputHistory } from "../estimation/InputHistory.ts";
import type { Observation } from "./Observation.ts";

/** What is remembered, in the fixed frame, for display. */
export interface Seen {
  /** x, y and z of each obstacle point, one after another. */
  points: number[];
  /** The space that is known to be free: outlines, each of x and y one after another. */
  free: number[][];
}

/** What the robot knows of its surroundings from its own sensors. */
export interface Memory {
  /** Of a memory that also reckons the robot's motion from the commands that were sent. */
  reckonBy?(commands: InputHistory): void;
  /** Hears every belief, so that it knows how the robot has moved since each observation. It allocates nothing. */
  follow(belief: Belief): void;
  /** Returns false if it cannot be placed, as before the first belief. */
  observe(observation: Observation): boolean;
  /** False before a sensor's first observation, and from when its newest one is erased until the next. */
  hasObservation(sensor: number): boolean;
  /** Starts anew: `safety.free_at_start` then applies at the next position. */
  reset(): void;
  /** It allocates. */
  seen(): Seen;
}
