// Keys are spelt as in the parameter file, so that an error can name the key at fault.

export const FILTER_METHODS = ["bcbf", "published", "state_cbf", "none"] as const;
export type FilterMethod = (typeof FILTER_METHODS)[number];

export interface SafetySettings {
  method: FilterMethod;
  /** The accepted probability of being outside the safe set: at any one time, or at all within `delta_over`. */
  delta: number;
  /** s, or 0. The control step always receives 0, with the equivalent instantaneous δ. */
  delta_over: number;
  /** `constraint` is the paper's choice, and the only one under `published`. */
  delta_applies_to: "safe_set" | "constraint";
  /** The fraction of δ that `bcbf` reserves for model error. */
  reserve: number;
  /** The accepted probability that one measurement moves the belief past its barrier (Theorem 3). 0.5 adds nothing. */
  epsilon: number;
  /** s. `bcbf` always keeps the margin that it would need this long after the last measurement. */
  blind_time: number;
  /** 1/s. How fast the robot may close in on a constraint: every pole of the barrier condition is at −gain. */
  gain: number;
  /** The fraction of the available deceleration that `bcbf` plans to brake with. */
  braking_share: number;
  /** Whether `bcbf` plans ahead. With `auto`, it does wherever the closed form's argument does not hold. */
  look_ahead: "auto" | "always" | "never";
  /** s. The planning horizon. By default it adapts to what the robot needs. */
  horizon?: number;
  /** With `perception`: whether the robot may move into space that it has not seen free. Default: `blocked`. */
  unseen?: "blocked" | "free";
  /** m round its body that the user declares free where it starts. */
  free_at_start?: number;
  /** m. The standard deviation of its dead reckoning after one metre. */
  drift?: number;
  /** rad. The maximum angle by which a base is steered away from the requested course. 0 only slows it. */
  steering_limit: number;
  /** Hz. Commands are renewed at least this often. */
  rate: number;
  /** s. The filter brakes once the newest belief, measurement or reference is older than its timeout. */
  belief_timeout: number;
  measurement_timeout: number;
  reference_timeout: number;
}

/** For a file that states no δ. */
export const UNSTATED_RISK = { delta: 0.01, delta_over: 60 };

export const DEFAULT_DRIFT = 0.02;

export const DEFAULT_SAFETY: SafetySettings = {
  method: "bcbf",
  delta: 0.05,
  delta_over: 0,
  delta_applies_to: "safe_set",
  reserve: 0.3,
  epsilon: 0.5,
  blind_time: 0.3,
  gain: 4,
  braking_share: 0.6,
  look_ahead: "auto",
  steering_limit: 1.6,
  rate: 100,
  belief_timeout: 0.25,
  measurement_timeout: 0.5,
  reference_timeout: 0.5,
};
