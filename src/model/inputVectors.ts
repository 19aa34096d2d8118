// Operations on inputs for the control step. None allocates.

/** Inputs that differ by no more than this are equal. */
export const INPUT_TOLERANCE = 1e-9;

/** For vectors this short, `Float64Array.set` costs more than the loop. */
export function copyVector(source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < source.length; i++) target[i] = source[i];
}

export function areEqual(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (!(Math.abs(a[i] - b[i]) <= INPUT_TOLERANCE)) return false;
  return true;
}

export function isZero(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!(Math.abs(values[i]) <= INPUT_TOLERANCE)) return false;
  return true;
}
