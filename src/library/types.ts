import type { z } from "zod";
import type { parametersSchema } from "../config/schema/parameters.ts";
import type { FilterStatus as StepStatus } from "../filter/FilterStatus.ts";

export interface FilterStatus extends StepStatus {
  /** Seconds until growing uncertainty leaves no safe position; Infinity if that is not forecast. */
  timeToEmpty: number;
}

/** What a parameter file holds under `ros__parameters`, less the blocks that concern only nodes and simulation. */
export type RobotParameters = Pick<
  z.input<typeof parametersSchema>,
  "format" | "frame" | "model" | "sensors" | "perception" | "safe_set" | "peers" | "safety" | "estimator"
> & { command?: Partial<z.input<typeof parametersSchema>["command"]> };

export interface BeliefFilterOptions {
  /** Hears of outliers, late measurements, clock jumps and dropped references. `kind` is the same for each repeat. */
  onWarning?: (kind: string, message: string) => void;
}

/** A Gaussian over `stateNames`. */
export interface GaussianBelief {
  mean: number[];
  covariance: number[][];
}

export interface MeasurementOptions {
  /** When it was measured, if that was before it arrived. */
  stamp?: number;
  /** One for each value, in place of the sensor's `stddev`. */
  variances?: ArrayLike<number>;
}

export interface ObservationOptions {
  /** When it was seen. Default: the stamp in the message's header, or without one the present. */
  stamp?: number;
  /** Of a flying robot's body in the fixed frame, at that time. Default: level, and facing as the belief says. */
  orientation?: { x: number; y: number; z: number; w: number };
}

/** `late` is older than that sensor's last message. `onWarning` hears why one was not read. */
export type ObservationOutcome = "read" | "late" | "invalid";

export interface PeerOptions {
  /** When the belief held, if that was before it arrived. */
  stamp?: number;
  /** m. Of a ball that holds the peer. Default: `peers.radius`, or else the peer has this robot's shape. */
  radius?: number;
  /** False for one that does not keep clear of this robot, which then does all the avoiding. Default: true. */
  runsFilter?: boolean;
  /** The peer's `stateNames`, if they are not this robot's. */
  stateNames?: readonly string[];
}

export interface MovingObstacle {
  /** A cylinder is upright and endless. */
  type: "sphere" | "cylinder";
  center: readonly number[];
  radius: number;
  /** Default: at rest. */
  velocity?: readonly number[];
  /** Of a tracker's estimate: rows over the position, then the velocity. Default: exactly known. */
  covariance?: readonly (readonly number[])[];
  /** The most that it may accelerate, m/s². Default: 0. */
  acceleration?: number;
  /** s after which it is forgotten unless it is set again. Default: never. */
  lifetime?: number;
}
