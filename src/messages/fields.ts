import { MOTION_FIELDS, type MotionField } from "../config/schema/sensorTopic.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { ModelSpec } from "../model/specs.ts";

export const POSE_FIELDS = MOTION_FIELDS.slice(0, 6);
const TWIST_FIELDS = MOTION_FIELDS.slice(6);

const FIELDS_OF_TYPE = {
  PoseStamped: POSE_FIELDS,
  PoseWithCovarianceStamped: POSE_FIELDS,
  TwistWithCovarianceStamped: TWIST_FIELDS,
  Odometry: MOTION_FIELDS,
};
export type MotionType = keyof typeof FIELDS_OF_TYPE;

/** The state that holds each quantity of a pose or twist, where the model leaves no doubt. */
export function statesByField(spec: ModelSpec): Partial<Record<MotionField, string>> {
  const among = (...names: (string | undefined)[]) =>
    names.map((name) => name?.trim()).find((name) => name !== undefined && spec.states.includes(name));
  const hasAll = (...names: string[]) => names.every((name) => spec.states.includes(name));
  // `vx` may as well be a body velocity, so it is the dynamics that tell, and not the name.
  const rateOf = (state: string | undefined) => (state === undefined ? undefined : among(spec.dynamics[state]));

  const [x, y, z] = ["x", "y", "z"].map((axis, i) =>
    spec.position ? among(spec.position[i]) : among(axis, `p${axis}`),
  );
  const [vx, vy, vz] = [x, y, z].map(rateOf);
  const greek = ["phi", "theta", "psi"].filter((name) => spec.states.includes(name));
  const [phi, theta, psi] = greek.length === 3 ? greek : [];
  const planarHeading = greek.length === 1 && y !== undefined ? greek[0] : undefined;
  const yaw = among("yaw", "heading", psi, planarHeading);
  const [p, q, r] = hasAll("p", "q", "r") ? ["p", "q", "r"] : [];
  // A boat's `v` is its sway.
  const isForwardSpeed = (name: string) =>
    x !== undefined &&
    yaw !== undefined &&
    termsOf(spec, x).some((term) => term === `${name}*cos(${yaw})` || term === `cos(${yaw})*${name}`);
  return {
    ...{ x, y, z, vx, vy, vz, roll: among("roll", phi), pitch: among("pitch", theta), yaw },
    body_vx: among(...["v", "speed"].filter(isForwardSpeed)),
    ...{ roll_rate: among(p), pitch_rate: among(q), yaw_rate: among(r, rateOf(yaw)) },
  };
}

/** Whether one of these inputs moves the robot along the world's x or y, whichever way it faces. */
export function actsAlongWorldAxes(spec: ModelSpec, inputs: readonly string[]): boolean {
  const { x, y, vx, vy, yaw } = statesByField(spec);
  return [x, y, vx, vy].some((state) => {
    const names = state === undefined ? [] : termsOf(spec, state).flatMap((term) => term.split(/[^\p{L}\d_]+/u));
    return !names.some((name) => name === yaw) && inputs.some((input) => names.includes(input));
  });
}

/** A state's dynamics, cut at each sign. A minus stays with its term. */
function termsOf(spec: ModelSpec, state: string): string[] {
  return spec.dynamics[state].replace(/\s/g, "").split(/\+|(?=-)/);
}

interface FieldRequest {
  /** The block of the parameters, for errors. */
  key: string;
  type: MotionType;
  /** What the message must give: formulas of the states. */
  wanted: readonly string[];
  /** The user's own choice. */
  fields?: readonly MotionField[];
}

/** The quantity of the message that gives each wanted value. */
export function chooseFields(spec: ModelSpec, { key, type, wanted, fields }: FieldRequest): readonly MotionField[] {
  const offered = FIELDS_OF_TYPE[type];
  const states = statesByField(spec);
  const refuse = (reason: string) =>
    new ParameterError(`${key}.${fields ? "fields" : "type"}`, `${reason}. ${type} carries ${offered.join(", ")}.`);
  if (fields && fields.length !== wanted.length) {
    throw refuse(`expected one field for each of ${wanted.join(", ")}, but found ${fields.length}`);
  }
  return wanted.map((formula, i) => {
    const field = fields?.[i] ?? MOTION_FIELDS.find((candidate) => states[candidate] === formula.trim());
    if (field === undefined) throw refuse(`cannot tell which part of the message is "${formula}": set ${key}.fields`);
    if (!offered.includes(field)) throw refuse(`"${formula}" needs ${field}, which this type lacks`);
    return field;
  });
}
