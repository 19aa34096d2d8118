import type { MotionField } from "../config/schema/sensorTopic.ts";
import type { Localised, Warn } from "../estimation/specs.ts";
import type { Model } from "../model/Model.ts";
import type { MonotonicClock } from "../pipeline/MonotonicClock.ts";
import type { TransformBuffer } from "./TransformBuffer.ts";
import type { MotionMessage } from "./types.ts";

/** What it takes to read and write one robot's messages. */
export interface Context {
  model: Model;
  /** The world frame: that of the belief and the safe set. */
  frame: string;
  /** The robot's body frame. Default: the child frame of incoming Odometry, and otherwise `DEFAULT_BASE_FRAME`. */
  baseFrame?: string;
  /** Converts stamps to monotonic time, which each `now` is in too. Without it, stamps are used as they are. */
  clock?: MonotonicClock;
  transforms: TransformBuffer;
  /** See `Localiser`. Without it, transforms count as exact. */
  localiser?: {
    places(message: MotionMessage, fields: readonly MotionField[], time: number): boolean;
    follow(source: string, time: number): Localised;
  };
  warn: Warn;
}

export const DEFAULT_BASE_FRAME = "base_link";
