import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";
import { readParameterFile } from "../../../dist/config/readParameterFile.js";
import { packagePath } from "../../../dist/setup/paths.js";

/** What a case may say. */
const DEFAULTS = {
  plant: "rotorpy", // or "crazyflow"
  sensing: "mocap", // or "flow"; it picks the shipped file
  set: [], // changes to that file, each "key=value"
  seed: 1, // of the sensors' noise and of the operator's aims
  wind: [0, 0, 0], // m/s
  thrustError: undefined, // true hover thrust / crazyflie.hover_thrust − 1; without it, the plant's own mass decides
  thrustStep: undefined, // { at, loss }: this share of thrust is lost, `at` s after the bridge starts to steer
  dragFactor: 1, // on the plant's own drag
  headingError: 0, // degrees from x at which the drone faced when it was switched on
  flowScale: 1, // measured / true velocity
  radioLatency: 0.01, // s
  sensorLatency: 0.01, // s; readings are stamped on arrival, as crazyswarm2 stamps them
  operator: "push", // with the full input; or "centred" sticks; or "none"
  aims: undefined, // of the pushes, in turn, such as [[1, 0, 0], [-1, 0, 0]]; without it, faces and corners
  turnEvery: 4, // s
  duration: 24, // s behind the filter
};

/** Two walls, an edge, two corners, and the floor or the ceiling, in a seeded order. */
function facesAndCorners(seed) {
  const generator = mersenne(seed);
  const [x, y, z] = [0, 1, 2].map(() => 2 * uniformInt(generator, 0, 1) - 1);
  const aims = [
    [x, 0, 0],
    [-x, y, 1],
    [x, -y, -1],
    [0, y, 0],
    [-x, -y, 0],
    [0, 0, z],
  ];
  return Array.from({ length: aims.length }, () => aims.splice(uniformInt(generator, 0, aims.length - 1), 1)[0]);
}

/** A case with nothing left out, with its file, its `parameters`, its `pushes` in m/s² and the plant's `conditions`. */
export function completeCase(given) {
  const unknown = Object.keys(given).find((key) => !(key in DEFAULTS));
  if (unknown) throw new Error(`A case has no "${unknown}". It has ${Object.keys(DEFAULTS).join(", ")}.`);
  const whole = { ...DEFAULTS, ...given };
  if (!["push", "centred", "none"].includes(whole.operator)) throw new Error(`"${whole.operator}" is no operator.`);
  const file = packagePath("config", `crazyflie_${whole.sensing}.yaml`);
  const parameters = readParameterFile(file, { overrides: whole.set });
  const { input_min: least, input_max: most } = parameters.model;
  const aims = whole.operator === "push" ? (whole.aims ?? facesAndCorners(whole.seed)) : [];
  const pushes = aims.map((aim) => aim.map((share, axis) => Math.abs(share) * (share < 0 ? least : most)[axis]));
  const conditions = {
    plant: whole.plant,
    sensing: whole.sensing,
    seed: whole.seed,
    wind: whole.wind,
    hover_thrust: whole.thrustError === undefined ? null : parameters.crazyflie.hover_thrust * (1 + whole.thrustError),
    thrust_step: whole.thrustStep ?? null,
    drag_factor: whole.dragFactor,
    heading_error: whole.headingError,
    flow_scale: whole.flowScale,
    radio_latency: whole.radioLatency,
    sensor_latency: whole.sensorLatency,
  };
  return { ...whole, file, parameters, pushes, conditions };
}
