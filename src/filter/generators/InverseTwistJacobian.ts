import { copyVector } from "../../model/inputVectors.ts";
import type { TwistJacobian } from "../../model/TwistJacobian.ts";

const SQUARED_NORM_TOLERANCE = 1e-9;

/** For each twist component (forward, lateral, yaw), the minimum-norm input that produces one unit of it alone. */
export class InverseTwistJacobian {
  /** Zero for a component that cannot be produced independently. */
  readonly inputs: readonly Float64Array[];
  readonly isHolonomic: boolean;
  /** Views of the rows of the Jacobian. */
  readonly #rows: Float64Array[];
  readonly #scratch: Float64Array;

  constructor({ values }: TwistJacobian) {
    const inputCount = values.length / 3;
    this.#rows = [0, 1, 2].map((row) => values.subarray(row * inputCount, (row + 1) * inputCount));
    this.inputs = this.#rows.map((row) => row.slice());
    this.#scratch = new Float64Array(inputCount);
    this.update();
    this.isHolonomic = this.inputs.slice(0, 2).every((input) => input.some((value) => value !== 0));
  }

  /** Call it after the Jacobian has changed. */
  update(): void {
    const second = this.#scratch;
    for (let motion = 0; motion < 3; motion++) {
      const input = this.inputs[motion];
      const first = this.#rows[(motion + 1) % 3];
      copyVector(this.#rows[motion], input);
      copyVector(this.#rows[(motion + 2) % 3], second);
      removeProjection(first, second);
      removeProjection(first, input);
      removeProjection(second, input);
      const squared = dot(input, input);
      for (let k = 0; k < input.length; k++) input[k] = squared > SQUARED_NORM_TOLERANCE ? input[k] / squared : 0;
    }
  }
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** Makes `vector` orthogonal to `direction`. */
function removeProjection(direction: Float64Array, vector: Float64Array): void {
  const squared = dot(direction, direction);
  const coefficient = squared > SQUARED_NORM_TOLERANCE ? dot(direction, vector) / squared : 0;
  for (let k = 0; k < vector.length; k++) vector[k] -= coefficient * direction[k];
}
