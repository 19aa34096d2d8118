interface InputLimits {
  readonly inputMin: Float64Array;
  readonly inputMax: Float64Array;
  readonly turningRadius: number;
}

/** Limits a car's yaw rate to speed / turningRadius. Other robots' inputs are unchanged. */
export function limitTurn({ turningRadius = 0 }: { turningRadius?: number }, input: Float64Array): void {
  if (turningRadius === 0) return;
  const maxYawRate = Math.abs(input[0]) / turningRadius;
  if (Math.abs(input[1]) > maxYawRate) input[1] = maxYawRate === 0 ? 0 : Math.sign(input[1]) * maxYawRate;
}

/** Clamps each input to its limits, and a car's yaw rate to its turning radius. */
export function clampInput(limits: InputLimits, input: Float64Array): void {
  const { inputMin, inputMax } = limits;
  for (let k = 0; k < input.length; k++) {
    if (input[k] < inputMin[k]) input[k] = inputMin[k];
    else if (input[k] > inputMax[k]) input[k] = inputMax[k];
  }
  limitTurn(limits, input);
}

/**
 * Scales a velocity input uniformly into its limits, which preserves the curvature. A limit of zero, as of a base with
 * no reverse, is clamped instead: scaling would cancel the turn too.
 */
export function scaleIntoLimits(limits: InputLimits, input: Float64Array): void {
  let excess = 1;
  for (let k = 0; k < input.length; k++) {
    const limit = input[k] < 0 ? limits.inputMin[k] : limits.inputMax[k];
    if (limit !== 0) excess = Math.max(excess, input[k] / limit);
  }
  for (let k = 0; k < input.length; k++) input[k] /= excess;
  clampInput(limits, input);
}
