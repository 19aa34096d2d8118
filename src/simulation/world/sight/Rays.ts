/** Rays from one point, in the world's frame. A planar world has endless walls, and its robot is at z = 0. */
export interface Rays {
  readonly origin: Float64Array;
  /** x, y and z of each, of unit length. */
  readonly directions: Float64Array;
  /** m along each to the first solid thing. */
  readonly lengths: Float64Array;
}
