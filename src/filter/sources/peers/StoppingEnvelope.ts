/** Offsets in `segments`: the reaction distance, the braking distance on each axis, and the sides of the body's box. */
export const SEGMENT = { reaction: 0, braking: 3, box: 12, end: 24 } as const;

/**
 * The space that a robot needs to stop: `position` plus any fraction of each segment (a zonotope), padded by `radius`.
 * Coordinates that the robot lacks are zero.
 */
export class StoppingEnvelope {
  /** s. The timestamp of the belief. */
  time = -Infinity;
  readonly position = new Float64Array(3);
  readonly velocity = new Float64Array(3);
  /** s by which `velocity` lags the true one, if it is estimated from positions. */
  velocityLag = NaN;
  /** x, y and z of each segment. Only the first `segmentsLength` values are in use. */
  readonly segments = new Float64Array(SEGMENT.end);
  segmentsLength: number = SEGMENT.box;
  /** Whether the segments of the box are valid. */
  hasBox = false;
  /** m. */
  radius = NaN;
  /** Three 3 × 3 matrices. The covariance of position + t·velocity is C₀ + t·C₁ + t²·C₂. */
  readonly covariance = new Float64Array(27);
  /** m. An upper bound on the distance from `position` to the stop. */
  extent = NaN;
}
