/** A gain smaller than this counts as none: following it would take an enormous input for no benefit. */
export const NEGLIGIBLE_GAIN = 1e-8;

/** Numbers beyond this could overflow when squared and summed. */
export const LARGEST_VALUE = 1e100;

/** A row is enforced once it is short by this share of the size of its terms. */
export const ENFORCED_SHORTFALL = 1e-12;

/** A row is reported as violated once it is short by this share of the size of its terms. */
export const REPORTED_SHORTFALL = 1e-9;

/** A row within this angle, in radians, of the span of the binding rows offers no new direction to move in. */
export const PARALLEL_ANGLE = 1e-8;

/** An elimination pivot that has shrunk to this share of its first value is rounding error. */
export const SINGULAR_PIVOT = 1e-13;

/** The rounding error of a sum, as a share of the size of its terms. */
export const ROUNDING = 1e-15;

/** Bounds the iterations of each stage of a solve, and so its time. */
export function iterationLimit(inputs: number): number {
  return 50 * (inputs + 1);
}
