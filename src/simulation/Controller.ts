import type { Parameters } from "../config/Parameters.ts";
import type { Belief } from "../estimation/Belief.ts";
import type { Model } from "../model/Model.ts";
import type { Observation } from "../perception/Observation.ts";
import type { StepRecord } from "../pipeline/StepRecord.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import type { SimulatedMeasurement } from "./world/SimulatedSensor.ts";

/** The part of the step record that a baseline can give too. A run goes on only while it has a belief and a command. */
export type SimulatedStep = Pick<StepRecord, "time" | "state" | "createSnapshot"> & {
  readonly [Key in "belief" | "command"]: NonNullable<StepRecord[Key]>;
};

/** A baseline, which stands between the reference and the robot in place of the filter. One serves many runs. */
export interface Controller {
  /** Forgets everything, warm starts too: a run must not depend on the one before. Runs start at time 0. */
  reset(): void;
  /** The input to hold for the next control period. The next call may reuse the array. */
  control(time: number, belief: Belief, reference: Float64Array): Float64Array;
  /** Whether the last `control` found no input that met its constraints. */
  readonly infeasible: boolean;
  /** Whether the last `control` only repeated its input, so that it is no sample of the computing time. */
  readonly held?: boolean;
  /** Hears each measurement before the next `control`, for an estimator of its own. */
  measured?(measurement: SimulatedMeasurement): void;
  /** Likewise, what each scanner sees. */
  observed?(observation: Observation): void;
}

/** A Monte Carlo study that a baseline makes for its own tuning. */
export interface Rehearsal {
  controller: Controller;
  runs: number;
  /** Sees each step just after `control`, with the true state, which no controller may know. */
  observe: (time: number, trueState: Float64Array, belief: Belief) => void;
}

/** What a baseline is built from. Its model is the paper's, with no disturbance, bias, delay or lag. */
export interface ControllerContext {
  parameters: Parameters;
  model: Model;
  safeSet: SafeSet;
  /** s between calls of `control`. */
  period: number;
  /** Flies the scenario with this controller, on seeded noise that the reported runs never see. */
  rehearse(rehearsal: Rehearsal): void;
}
