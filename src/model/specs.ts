// Keys are spelt as in the parameter file, so that an error can name the key at fault.

/** One number for all, or one for each. */
export type Numbers = number | readonly number[];

/** A robot ẋ = f(x) + g(x)u + w, as formulas. */
export interface ModelSpec {
  states: readonly string[];
  inputs: readonly string[];
  constants?: Readonly<Record<string, number>>;
  /** Formulas that other formulas may use by name, in any order. */
  definitions?: Readonly<Record<string, string>>;
  /** The rate of change of each state, by name. */
  dynamics: Readonly<Record<string, string>>;
  /** States that wrap at ±π. */
  angles?: readonly string[];
  /** One to three formulas: the point that shapes apply to. Default: the states x, y, z or px, py, pz. */
  position?: readonly string[];
  /** Additional points of the body that shapes apply to, each with as many formulas as the position. */
  points?: Readonly<Record<string, readonly string[]>>;
  /** A point that the filter guards in place of `position`, because the inputs steer it better. */
  guard_point?: readonly string[];
  /** A formula of constants: the additional clearance that the guard point needs to protect the body. */
  guard_margin?: string;
  /** Inputs that are taken at their last value, not chosen, where they move the guard point's velocity directly. */
  held_inputs?: readonly string[];
  /** A law that makes the robot safe, as a formula of the states for each input, by name. One left out is zero. */
  backup?: Readonly<Record<string, string>>;
  /** m. Shapes are kept this far from `position`, and from each of `points`. */
  radius?: number;
  /** m. The body's outline about `position`, with x ahead: x1, y1, x2, y2, …, or the string that Nav2 takes. */
  footprint?: string | readonly number[];
  /** Spectral density of w for each state: the variance that it adds each second. */
  process_noise: Numbers;
  /** Spectral density of each input while it is unknown: in takeoff, in landing, or in a bag without commands. */
  unknown_input_noise?: Numbers;
  input_min?: Numbers;
  input_max?: Numbers;
  /** How fast each real input can change, per second. The limit acts after the delay, and before the lag. */
  input_rate?: Numbers;
  /** m, or a formula of constants. The second input, a yaw rate, is at most the first, a speed, over this. */
  turning_radius?: number | string;
  /** The cost of changing each input. */
  input_weights?: Numbers;
  initial_state?: Numbers;
  initial_variance?: Numbers;
  /** s from sending a command until it starts to act. */
  delay?: number;
  /** s. Time constant with which the real input then follows it. */
  lag?: number;
  /**
   * A slowly changing unknown, such as wind, added to the rates of these states and estimated.
   * `gust` is the size of a sudden change to detect.
   */
  disturbance?: { states: readonly string[]; density: Numbers; initial_variance: Numbers; gust?: Numbers };
  /** By state: the bounds on an external input that adds to its rate, and the range in which that input keeps the state. */
  unknown_rates?: Readonly<Record<string, { min?: number; max?: number; lowest?: number; highest?: number }>>;
}

/** A sensor z = (1 + scale)·ℓ(x) + bias + v. */
export interface SensorSpec {
  /** ℓ, one formula of the states for each value. */
  measures: readonly string[];
  stddev: Numbers;
  /** Hz. */
  rate: number;
  /** Mahalanobis distance beyond which a measurement is an outlier. */
  gate?: number;
  /** An error that is correlated in time (first-order Gauss–Markov), and estimated. */
  bias?: { stddev: Numbers; time_constant: number };
  /** The same for an error in proportion to the value. It is allowed for, but never estimated. */
  scale?: { stddev: Numbers; time_constant: number };
}
