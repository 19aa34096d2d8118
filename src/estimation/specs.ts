import type { Belief } from "./Belief.ts";
import type { FrameJump } from "./FrameJump.ts";

// Keys are spelt as in the parameter file.

export interface EstimatorSettings {
  /** s. How long a command holds; after that the input is unknown. */
  input_timeout: number;
  /** s. How late a measurement may be and still be fused at its own time. */
  history: number;
}

export const DEFAULT_ESTIMATOR: EstimatorSettings = { input_timeout: 0.5, history: 1 };

/** s. How long the last transform of a localiser holds. */
export const LOCALISER_TIMEOUT = 5;

/** One reading of one sensor. The estimator copies what it needs, so the object may be reused. */
export interface Measurement {
  /** Index into the model's sensors. */
  sensor: number;
  /** s. When it was measured. Zero means when it arrived. */
  stamp: number;
  /** NaN means not measured. */
  values: ArrayLike<number>;
  /** One for each value, in place of the configured noise. Zero means unknown, never certain. */
  variances?: ArrayLike<number>;
  /** Row-major, in place of `variances`. */
  covariance?: ArrayLike<number>;
  localised?: Localised;
}

/** What goes with a reading that a localiser's transform has brought into the world. */
export interface Localised {
  /** How that transform has changed since the last such reading. */
  jump?: FrameJump;
  /** Adds the localiser's error to a belief. */
  widen?: (belief: Belief) => void;
}

export type MeasurementOutcome = "fused" | "outlier" | "late" | "invalid";

/** `kind` is the same for every repeat of one trouble, so that a node can throttle by it. */
export type Warn = (kind: string, message: string) => void;
