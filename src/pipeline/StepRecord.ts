import type { Belief } from "../estimation/Belief.ts";
import type { Other } from "../filter/sources/peers/specs.ts";
import type { FilterState, FilterStatus } from "../filter/FilterStatus.ts";
import type { Seen } from "../perception/Memory.ts";
import type { TrackSummary } from "../safeSet/tracks/Tracks.ts";

/**
 * What one step of the pipeline did, and why. Read it before the pipeline is given anything new, which changes it.
 * Expensive values are methods, and are computed on request.
 */
export interface StepRecord {
  /** s, monotonic. */
  readonly time: number;
  readonly state: FilterState;
  /** Finite and within the limits. There is none while paused or idle, or while stopping takes a belief and none has come. */
  readonly command: Float64Array | undefined;
  /** Only while it is fresh. */
  readonly reference: Float64Array | undefined;
  /** The newest, however old. */
  readonly belief: Belief | undefined;

  getStatus(): FilterStatus;
  /** The reason for `state`, as a sentence. */
  getCause(): string;
  /** The clearance from each constraint, beyond the robot's radius. Empty if the step enforced none. */
  listMargins(): { name: string; margin: number }[];
  /** s until growing uncertainty leaves no safe position; Infinity if that is not forecast. */
  getTimeToEmpty(): number;
  /** The stored obstacle points and free space, if the robot has `perception`. */
  getSeen(): Seen | undefined;
  /** The peers, as plain data. */
  listOthers(): Other[];
  /** A deep copy. It omits the margins, of which a step may have thousands. */
  createSnapshot(): StepSnapshot;
}

/** A step record as plain data, which shares nothing with the pipeline and can be sent to another thread. */
export interface StepSnapshot extends FilterStatus {
  time: number;
  cause: string;
  command: number[] | undefined;
  reference: number[] | undefined;
  /** The belief over the model's position. Both lists are empty if there is no belief, or no position. */
  position: { mean: number[]; covariance: number[][] };
  /** rad. The believed heading, of a robot that has a footprint or `perception`. */
  heading?: number;
  /** The δ in force for each instant, which can change while running. */
  delta: number;
  timeToEmpty: number;
  /** The positions along the backup trajectory, as a flat list. Empty for the closed form. */
  plan: number[];
  /** The tracked obstacles, if there are any. */
  tracks?: TrackSummary[];
}
