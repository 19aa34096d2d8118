// The robots under test. `model` is what the filter is told, and `computeRates` is the true dynamics, written apart.
//   weight            the relative number of setups; robots that need the predictive planner have less
//   states            the state names, of which the first two are the position in the plane
//   heading           the name of the heading state, if any
//   inputRate         `model.input_rate`, in the setups that have one
//   deceleration      m/s², a lower bound on its braking, for placing late obstacles
//   stateLimits       entries of `safe_set` that keep the model valid; they are no solids, and are not judged
//   computePushInput  the input that drives it along `bearing`, in rad from the x axis
const { cos, sin, tan } = Math;

export const wrapAngle = (angle) => Math.atan2(sin(angle), cos(angle));
const computeTurnRate = (bearing, heading) => 2 * wrapAngle(bearing - heading);
/** The horizontal acceleration that tracks 1.2 m/s along `bearing`. */
const computeAcceleration = (bearing, vx, vy) => [2 * (1.2 * cos(bearing) - vx), 2 * (1.2 * sin(bearing) - vy)];

const BASE = {
  isBase: true,
  states: ["x", "y", "theta"],
  heading: "theta",
  measures: ["x", "y", "theta"],
  commandRate: 20,
  deceleration: 1,
};
const WHEELED = {
  ...BASE,
  inputRate: [1.5, 3],
  computeRates: ([, , theta], [v, omega]) => [v * cos(theta), v * sin(theta), omega],
  computePushInput: ([, , theta], bearing) => [0.8, computeTurnRate(bearing, theta)],
};
const HOLONOMIC = {
  ...BASE,
  inputRate: [1.5, 1.5, 3],
  computeRates: ([, , theta], [vx, vy, omega]) => [
    vx * cos(theta) - vy * sin(theta),
    vx * sin(theta) + vy * cos(theta),
    omega,
  ],
  computePushInput: ([, , theta], bearing) => [0.8 * cos(bearing - theta), 0.8 * sin(bearing - theta), 0.3],
};
const AERIAL = { isAerial: true, measures: ["x", "y", "z"], commandRate: 50, deceleration: 1.5 };
const BASE_NOISE = [2.5e-5, 2.5e-5, 1e-4];
const GRAVITY = 9.81;

function computeQuadrotorRates([, , , vx, vy, vz, roll, pitch, yaw, p, q, r], [thrust, rollRef, pitchRef, yawRateRef]) {
  const force = GRAVITY + thrust;
  const [forward, left] = [force * sin(pitch) * cos(roll), -force * sin(roll)];
  const yawRate = (q * sin(roll) + r * cos(roll)) / cos(pitch);
  const coupling = (2.93 - 1.66) / 1.66;
  return [
    vx,
    vy,
    vz,
    forward * cos(yaw) - left * sin(yaw),
    forward * sin(yaw) + left * cos(yaw),
    force * cos(pitch) * cos(roll) - GRAVITY,
    p + yawRate * sin(pitch),
    q * cos(roll) - r * sin(roll),
    yawRate,
    100 * (rollRef - roll) - 20 * p - coupling * q * r,
    100 * (pitchRef - pitch) - 20 * q + coupling * p * r,
    10 * (yawRateRef - r),
  ];
}

const BUILT_IN_ROBOTS = {
  differential_drive: {
    ...WHEELED,
    weight: 6,
    model: { process_noise: BASE_NOISE, input_min: [-0.5, -1.5], input_max: [1, 1.5] },
  },
  ackermann: {
    ...WHEELED,
    weight: 4,
    model: { process_noise: BASE_NOISE, input_min: [-1, -2], input_max: [1, 2], turning_radius: 0.6 },
  },
  omnidirectional: {
    ...HOLONOMIC,
    weight: 4,
    model: { process_noise: BASE_NOISE, input_min: [-0.8, -0.8, -2], input_max: [0.8, 0.8, 2] },
  },
  drone: {
    ...AERIAL,
    weight: 4,
    states: ["x", "y", "z", "vx", "vy", "vz"],
    inputRate: [30, 30, 30],
    model: { process_noise: [1e-4, 1e-4, 1e-4, 0.0025, 0.0025, 0.0025], input_min: [-3, -3, -3], input_max: [3, 3, 3] },
    computeRates: ([, , , vx, vy, vz], [ax, ay, az]) => [vx, vy, vz, ax, ay, az],
    computePushInput: ([, , , vx, vy, vz], bearing) => [...computeAcceleration(bearing, vx, vy), 0.5 - 2 * vz],
  },
  velocity_drone: {
    ...AERIAL,
    weight: 3,
    states: ["x", "y", "z", "vx", "vy", "vz", "yaw"],
    heading: "yaw",
    measures: ["x", "y", "z", "yaw"],
    inputRate: [4, 4, 4, 4],
    deceleration: 0.8,
    model: {
      process_noise: [1e-4, 1e-4, 1e-4, 0.0025, 0.0025, 0.0025, 1e-3],
      input_min: [-1, -1, -0.5, -1],
      input_max: [1, 1, 0.5, 1],
    },
    computeRates: ([, , , vx, vy, vz], [ux, uy, uz, yawRate]) => [
      vx,
      vy,
      vz,
      2 * (ux - vx),
      2 * (uy - vy),
      2 * (uz - vz),
      yawRate,
    ],
    computePushInput: (_, bearing) => [cos(bearing), sin(bearing), 0.25, 0.2],
  },
  quadrotor: {
    ...AERIAL,
    weight: 1,
    states: ["x", "y", "z", "vx", "vy", "vz", "roll", "pitch", "yaw", "p", "q", "r"],
    heading: "yaw",
    measures: ["x", "y", "z", "roll", "pitch", "yaw"],
    inputRate: [30, 4, 4, 20],
    deceleration: 1,
    model: {
      process_noise: [1e-4, 1e-4, 1e-4, 0.0025, 0.0025, 0.0025, 1e-5, 1e-5, 1e-5, 0.01, 0.01, 0.01],
      input_min: [-3, -0.3, -0.3, -2],
      input_max: [3, 0.3, 0.3, 2],
    },
    computeRates: computeQuadrotorRates,
    computePushInput([, , , vx, vy, vz, , , yaw], bearing) {
      const [ax, ay] = computeAcceleration(bearing, vx, vy);
      return [0.5 - 2 * vz, (ax * sin(yaw) - ay * cos(yaw)) / GRAVITY, (ax * cos(yaw) + ay * sin(yaw)) / GRAVITY, -yaw];
    },
  },
  unicycle: {
    weight: 1,
    states: ["px", "py", "v", "phi"],
    heading: "phi",
    measures: ["px", "py", "v", "phi"],
    commandRate: 20,
    inputRate: [10, 10],
    deceleration: 1,
    model: { process_noise: [1e-4, 1e-4, 1e-3, 1e-4], input_min: [-1.5, -1.5], input_max: [1.5, 1.5] },
    computeRates: ([, , v, phi], [a, omega]) => [v * cos(phi), v * sin(phi), a, omega],
    computePushInput: ([, , v, phi], bearing) => [2 * (1 - v), computeTurnRate(bearing, phi)],
  },
};

const FORMULA_ROBOTS = {
  mecanum: {
    ...HOLONOMIC,
    weight: 2,
    model: {
      inputs: ["vx", "vy", "omega"],
      dynamics: { x: "vx*cos(theta) - vy*sin(theta)", y: "vx*sin(theta) + vy*cos(theta)", theta: "omega" },
      process_noise: BASE_NOISE,
      input_min: [-1, -0.8, -1.5],
      input_max: [1, 0.8, 1.5],
    },
  },
  wheel_speeds: {
    ...BASE,
    weight: 2,
    inputRate: [1.5, 1.5],
    model: {
      inputs: ["left", "right"],
      dynamics: { x: "(left + right)/2*cos(theta)", y: "(left + right)/2*sin(theta)", theta: "(right - left)/0.5" },
      process_noise: BASE_NOISE,
      input_min: [-0.8, -0.8],
      input_max: [0.8, 0.8],
    },
    computeRates: (state, [left, right]) => WHEELED.computeRates(state, [(left + right) / 2, 2 * (right - left)]),
    computePushInput: ([, , theta], bearing) =>
      [-1, 1].map((sign) => 0.7 + (sign * computeTurnRate(bearing, theta)) / 4),
  },
  damped_point: {
    weight: 2,
    states: ["x", "y", "vx", "vy"],
    measures: ["x", "y"],
    commandRate: 20,
    inputRate: [40, 40],
    deceleration: 1.5,
    model: {
      inputs: ["fx", "fy"],
      dynamics: { x: "vx", y: "vy", vx: "(fx - 0.3*vx)/2", vy: "(fy - 0.3*vy)/2" },
      process_noise: [1e-4, 1e-4, 0.0025, 0.0025],
      input_min: [-5, -5],
      input_max: [5, 5],
    },
    computeRates: ([, , vx, vy], [fx, fy]) => [vx, vy, fx / 2 - 0.15 * vx, fy / 2 - 0.15 * vy],
    computePushInput: ([, , vx, vy], bearing) => computeAcceleration(bearing, vx, vy).map((value) => 2 * value),
  },
  accelerated_drive: {
    weight: 1,
    states: ["x", "y", "theta", "v", "omega"],
    heading: "theta",
    measures: ["x", "y", "theta", "v", "omega"],
    commandRate: 20,
    inputRate: [10, 30],
    deceleration: 0.7,
    model: {
      inputs: ["a", "alpha"],
      dynamics: { x: "v*cos(theta)", y: "v*sin(theta)", theta: "omega", v: "a", omega: "alpha" },
      process_noise: [1e-4, 1e-4, 1e-4, 1e-3, 1e-3],
      input_min: [-1, -3],
      input_max: [1, 3],
    },
    computeRates: ([, , theta, v, omega], [a, alpha]) => [v * cos(theta), v * sin(theta), omega, a, alpha],
    computePushInput: ([, , theta, v, omega], bearing) => [2 * (1 - v), 3 * (computeTurnRate(bearing, theta) - omega)],
  },
  bicycle: {
    weight: 1,
    states: ["x", "y", "psi", "v", "steer"],
    heading: "psi",
    measures: ["x", "y", "psi", "v", "steer"],
    commandRate: 20,
    inputRate: [20, 10],
    deceleration: 1.2,
    stateLimits: { steering_lock: { type: "formula", formula: "0.55^2 - steer^2" } },
    model: {
      inputs: ["a", "steer_rate"],
      dynamics: { x: "v*cos(psi)", y: "v*sin(psi)", psi: "v*tan(steer)/0.5", v: "a", steer: "steer_rate" },
      process_noise: [1e-4, 1e-4, 1e-4, 1e-3, 1e-5],
      input_min: [-2, -0.3],
      input_max: [1.5, 0.3],
    },
    computeRates: ([, , psi, v, steer], [a, steerRate]) => [
      v * cos(psi),
      v * sin(psi),
      2 * v * tan(steer),
      a,
      steerRate,
    ],
    computePushInput: ([, , psi, v, steer], bearing) => [2 * (1 - v), 2 * (0.5 * sin(bearing - psi) - steer)],
  },
};

export const ROBOTS = [
  ...Object.entries(BUILT_IN_ROBOTS).map(([name, robot]) => ({
    ...robot,
    name,
    model: { type: name, ...robot.model },
  })),
  ...Object.entries(FORMULA_ROBOTS).map(([name, robot]) => ({
    ...robot,
    name,
    model: { states: robot.states, angles: robot.heading ? [robot.heading] : [], ...robot.model },
  })),
];
