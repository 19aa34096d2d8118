// Three robots of one input, with little noise. `rates` and `isInside` are the truth, and owe nothing to `parameters`.
// States are drawn from `box`. The operator asks for `push`, which sooner or later would take the robot outside.

/** Every state is read at 100 Hz. */
function withLittleNoise(model, stddev, safeSet) {
  const variance = stddev.map((one) => one ** 2);
  return {
    model: { ...model, input_min: -model.input_max, process_noise: variance, initial_variance: variance },
    sensors: { all: { measures: model.states, stddev, rate: 100 } },
    safe_set: safeSet,
    safety: { delta: 0.05 },
  };
}

const drag = (v) => 0.1 + 5 * v + 0.25 * v * v;

const acc = {
  parameters: withLittleNoise(
    {
      states: ["gap", "v", "vl"],
      inputs: ["force"],
      dynamics: { gap: "vl - v", v: "(force - 0.1 - 5*v - 0.25*v^2) / 1650", vl: "0" },
      initial_state: [100, 20, 14],
      input_max: 4856,
    },
    [0.05, 0.01, 0.01],
    { headway: { type: "formula", formula: "gap - 1.8*v" } },
  ),
  rates: ([, v, lead], force) => [lead - v, (force - drag(v)) / 1650, 0],
  isInside: ([gap, v]) => gap >= 1.8 * v,
  box: { min: [0, 5, 5], max: [120, 35, 25] },
  grid: { min: [-60, -5, 4], max: [140, 38, 26], shape: [41, 41, 12], horizon: 12 },
  push: () => 4856,
  duration: 20,
  /** Full braking is the best there is, and the headway is least once it no longer shrinks. */
  isSafeByHand([gap, v, lead]) {
    const [slice, slowing] = [0.001, (speed) => (4856 + drag(speed)) / 1650];
    for (; v - lead > 1.8 * slowing(v); v -= slice) gap -= ((v - lead) * slice) / slowing(v);
    return gap >= 1.8 * v;
  },
};

/** How far the axis gets upwards under full jerk to −3 m/s², and then at that. */
function highest(x, v, a) {
  const ramp = (a + 3) / 10;
  const at = (t) => x + v * t + (a * t * t) / 2 - (10 * t ** 3) / 6;
  const left = v + a * ramp - 5 * ramp * ramp;
  if (left > 0) return Math.max(x, at(ramp) + (left * left) / 6);
  const stop = (a + Math.sqrt(a * a + 20 * v)) / 10;
  return stop > 0 ? Math.max(x, at(stop)) : x;
}

const jerk = {
  parameters: withLittleNoise(
    { states: ["x", "v", "a"], inputs: ["j"], dynamics: { x: "v", v: "a", a: "j" }, input_max: 10 },
    [0.005, 0.005, 0.01],
    { room: { type: "box", min: [-3], max: [3] }, thrust: { type: "formula", formula: "3^2 - a^2" } },
  ),
  rates: ([, v, a], j) => [v, a, j],
  isInside: ([x, , a]) => Math.abs(x) <= 3 && Math.abs(a) <= 3,
  box: { min: [-3, -6, -3], max: [3, 6, 3] },
  grid: { min: [-4, -7, -4], max: [4, 7, 4], shape: [41, 41, 41], horizon: 3 },
  push: ([, v]) => 10 * Math.sign(v),
  duration: 6,
  isSafeByHand: ([x, v, a]) => highest(x, v, a) <= 3 && highest(-x, -v, -a) <= 3,
};

const aeroplane = {
  parameters: withLittleNoise(
    {
      states: ["x", "y", "psi"],
      inputs: ["turn"],
      dynamics: { x: "15*cos(psi)", y: "15*sin(psi)", psi: "turn" },
      angles: ["psi"],
      input_max: 0.5,
    },
    [0.1, 0.1, 0.002],
    { fence: { type: "box", min: [-150, -150], max: [150, 150] } },
  ),
  rates: ([, , psi], turn) => [15 * Math.cos(psi), 15 * Math.sin(psi), turn],
  isInside: ([x, y]) => Math.max(Math.abs(x), Math.abs(y)) <= 150,
  box: { min: [-150, -150, -Math.PI], max: [150, 150, Math.PI] },
  grid: { min: [-180, -180, -Math.PI], max: [180, 180, Math.PI], shape: [49, 49, 36], angle: 2, horizon: 10 },
  push: () => 0,
  duration: 30,
  /** It can turn away from each fence alone, on a radius of 30 m. In a corner that is not quite enough. */
  isSafeByHand([x, y, psi]) {
    const clears = (place, towards, along) => Math.sign(towards) * place + 30 * (1 - Math.abs(along)) <= 150;
    return clears(x, Math.cos(psi), Math.sin(psi)) && clears(y, Math.sin(psi), Math.cos(psi));
  },
};

export const ROBOTS = { acc, jerk, aeroplane };
