import type { Model } from "../../../model/Model.ts";
import type { Rays } from "./Rays.ts";

/** Where a sensor truly sits on its robot. It shares no code with the transforms of the readers. */
export class Mount {
  readonly #model: Model;
  readonly #offset: Float64Array;
  /** Of each beam, on the body. */
  readonly #directions: Float64Array;
  readonly #attitude: number[];

  /** `mount` is as in the `perception` block, and `directions` are in the sensor's frame. */
  constructor(model: Model, mount: readonly number[], directions: Float64Array) {
    const [x, y, z, ...angles] = mount.length === 3 ? [mount[0], mount[1], 0, 0, 0, mount[2]] : mount;
    this.#model = model;
    this.#offset = Float64Array.of(x, y, z);
    this.#directions = new Float64Array(directions.length);
    rotate(angles, directions, this.#directions);
    this.#attitude = attitudeStatesOf(model);
  }

  /** Sets the rays' origin and directions for a robot in that state. */
  aim(state: Float64Array, { origin, directions }: Rays): void {
    const angles = this.#attitude.map((index) => (index < 0 ? 0 : state[index]));
    const offset = new Float64Array(3);
    rotate(angles, this.#offset, offset);
    rotate(angles, this.#directions, directions);
    this.#model.computePosition(state, origin.fill(0));
    for (let axis = 0; axis < 3; axis++) origin[axis] += offset[axis];
  }
}

/** The states that hold roll, pitch and yaw; −1 for an angle that stays 0. */
export function attitudeStatesOf({ stateNames, heading = -1 }: Model): number[] {
  return [stateNames.indexOf("roll"), stateNames.indexOf("pitch"), heading];
}

/** Each of a flat list of vectors: about x by the roll, then about y by the pitch, then about z by the yaw. */
function rotate(angles: readonly number[], vectors: Float64Array, out: Float64Array): void {
  const [cosRoll, cosPitch, cosYaw] = angles.map(Math.cos);
  const [sinRoll, sinPitch, sinYaw] = angles.map(Math.sin);
  for (let i = 0; i < vectors.length; i += 3) {
    const left = cosRoll * vectors[i + 1] - sinRoll * vectors[i + 2];
    const up = sinRoll * vectors[i + 1] + cosRoll * vectors[i + 2];
    const forward = cosPitch * vectors[i] + sinPitch * up;
    out[i] = cosYaw * forward - sinYaw * left;
    out[i + 1] = sinYaw * forward + cosYaw * left;
    out[i + 2] = cosPitch * up - sinPitch * vectors[i];
  }
}
