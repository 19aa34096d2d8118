import type { ModelSpec } from "./specs.ts";

/** The paper's drone: a point whose acceleration is commanded. */
const drone: ModelSpec = {
  states: ["x", "y", "z", "vx", "vy", "vz"],
  inputs: ["ax", "ay", "az"],
  dynamics: { x: "vx", y: "vy", z: "vz", vx: "ax", vy: "ay", vz: "az" },
  process_noise: 0.0025,
  input_min: -3,
  input_max: 3,
};

/** The paper's unicycle. */
const unicycle: ModelSpec = {
  states: ["px", "py", "v", "phi"],
  inputs: ["a", "omega"],
  dynamics: { px: "v*cos(phi)", py: "v*sin(phi)", v: "a", phi: "omega" },
  angles: ["phi"],
  process_noise: [0.01, 0.01, 2.5e-5, 2.5e-5],
};

/**
 * Turning does not move the axle, so a barrier on it could only stop the robot. One on a point ahead can steer.
 * That point lies a little to one side, so that even an obstacle dead ahead has a shorter path around it.
 */
const differentialDrive: ModelSpec = {
  states: ["x", "y", "theta"],
  inputs: ["v", "omega"],
  constants: { ahead: 0.1, aside: 0.01 },
  dynamics: { x: "v*cos(theta)", y: "v*sin(theta)", theta: "omega" },
  angles: ["theta"],
  guard_point: ["x + ahead*cos(theta) - aside*sin(theta)", "y + ahead*sin(theta) + aside*cos(theta)"],
  guard_margin: "hypot(ahead, aside)",
  process_noise: [0.001, 0.001, 0.002],
  input_min: [-0.5, -2],
  input_max: [0.5, 2],
  input_weights: [1, 0.01],
};

/** A car, about the middle of its rear axle. It takes speed and yaw rate, as ros2_control's steering controllers do. */
const ackermann: ModelSpec = {
  ...differentialDrive,
  constants: { ...differentialDrive.constants, wheelbase: 0.33, steering_limit: 0.5 },
  turning_radius: "wheelbase/tan(steering_limit)",
  input_min: [-1, -2],
  input_max: [1, 2],
};

/** A base on mecanum or omni wheels. Its velocities are along its own axes. */
const omnidirectional: ModelSpec = {
  states: ["x", "y", "theta"],
  inputs: ["vx", "vy", "omega"],
  dynamics: { x: "vx*cos(theta) - vy*sin(theta)", y: "vx*sin(theta) + vy*cos(theta)", theta: "omega" },
  angles: ["theta"],
  process_noise: [0.001, 0.001, 0.002],
  input_min: [-0.5, -0.5, -2],
  input_max: [0.5, 0.5, 2],
};

const THRUST_X = "(cos(yaw)*sin(pitch)*cos(roll) + sin(yaw)*sin(roll))";
const THRUST_Y = "(sin(yaw)*sin(pitch)*cos(roll) - cos(yaw)*sin(roll))";

/**
 * A rigid body under a flight controller's critically damped attitude loop, of `bandwidth` rad/s.
 * `thrust` is in m/s² beyond hover. The guard point undoes that loop: near hover it accelerates as soon as a tilt is
 * commanded, and the body follows it without overshoot.
 */
const quadrotor: ModelSpec = {
  states: ["x", "y", "z", "vx", "vy", "vz", "roll", "pitch", "yaw", "p", "q", "r"],
  inputs: ["thrust", "roll_ref", "pitch_ref", "yaw_rate_ref"],
  constants: { g: 9.81, bandwidth: 10, Ix: 1.66e-5, Iy: 1.66e-5, Iz: 2.93e-5 },
  dynamics: {
    x: "vx",
    y: "vy",
    z: "vz",
    vx: `(g + thrust)*${THRUST_X}`,
    vy: `(g + thrust)*${THRUST_Y}`,
    vz: "(g + thrust)*cos(pitch)*cos(roll) - g",
    roll: "p + (q*sin(roll) + r*cos(roll))*tan(pitch)",
    pitch: "q*cos(roll) - r*sin(roll)",
    yaw: "(q*sin(roll) + r*cos(roll))/cos(pitch)",
    p: "bandwidth^2*(roll_ref - roll) - 2*bandwidth*p + (Iy - Iz)/Ix*q*r",
    q: "bandwidth^2*(pitch_ref - pitch) - 2*bandwidth*q + (Iz - Ix)/Iy*p*r",
    r: "bandwidth*(yaw_rate_ref - r) + (Ix - Iy)/Iz*p*q",
  },
  angles: ["roll", "pitch", "yaw"],
  guard_point: [
    `x + 2/bandwidth*vx + g/bandwidth^2*${THRUST_X}`,
    `y + 2/bandwidth*vy + g/bandwidth^2*${THRUST_Y}`,
    "z",
  ],
  held_inputs: ["thrust"],
  process_noise: [1e-4, 1e-4, 1e-4, 0.0025, 0.0025, 0.0025, 1e-5, 1e-5, 1e-5, 0.01, 0.01, 0.01],
  unknown_input_noise: [0.5, 0.005, 0.005, 0.5],
  input_min: [-3, -0.3, -0.3, -2],
  input_max: [3, 0.3, 0.3, 2],
  // A radian of tilt accelerates by g, so these make equal changes of acceleration cost the same.
  input_weights: [1, 96, 96, 96],
  initial_variance: 0.01,
};

/** s. How much longer than `response` it takes to brake from the top speed, at the limit of acceleration. */
const EXCESS_BRAKING_TIME = "(top_speed/acceleration - response)";

/**
 * A drone whose autopilot follows a velocity along the world's axes, with the time constant `response`.
 * The guard point is where a command of zero would bring it to rest, and moves exactly as commanded.
 * The limit of `acceleration` is not affine, so it goes into the margin: at least twice what it adds to a straight stop
 * from `top_speed`, because a turn may take part of that acceleration.
 */
const velocityDrone: ModelSpec = {
  states: ["x", "y", "z", "vx", "vy", "vz", "yaw"],
  inputs: ["ux", "uy", "uz", "yaw_rate"],
  constants: { response: 0.5, acceleration: 2, top_speed: 1.5 },
  dynamics: {
    x: "vx",
    y: "vy",
    z: "vz",
    vx: "(ux - vx)/response",
    vy: "(uy - vy)/response",
    vz: "(uz - vz)/response",
    yaw: "yaw_rate",
  },
  angles: ["yaw"],
  guard_point: ["x + response*vx", "y + response*vy", "z + response*vz"],
  guard_margin: `top_speed*(${EXCESS_BRAKING_TIME} + abs(${EXCESS_BRAKING_TIME}))/2`,
  process_noise: [1e-4, 1e-4, 1e-4, 0.04, 0.04, 0.04, 0.05],
  input_min: [-1, -1, -0.5, -1],
  input_max: [1, 1, 0.5, 1],
};

export const BUILT_IN_MODELS = {
  drone,
  unicycle,
  differential_drive: differentialDrive,
  ackermann,
  omnidirectional,
  quadrotor,
  velocity_drone: velocityDrone,
} as const;

const BASE_TYPES = new Set<string | undefined>(["differential_drive", "ackermann", "omnidirectional"]);
/** m/s² and rad/s², by the name of the input. Few bases brake less hard. */
const BASE_INPUT_RATES: Partial<Record<string, number>> = { v: 1, vx: 1, vy: 1, omega: 3 };

/** For a built-in base that states no `input_rate`. */
export function findDefaultInputRate({
  type,
  inputs,
  input_rate,
}: ModelSpec & { type?: string }): number[] | undefined {
  const needsDefault = BASE_TYPES.has(type) && input_rate === undefined;
  return needsDefault ? inputs.map((name) => BASE_INPUT_RATES[name] ?? Infinity) : undefined;
}
