/** What one ray says of the space along it. */
export const RAY = {
  /** Nothing: its reading is missing, or the robot's own body is in the way. */
  unseen: 0,
  /** It is free as far as its end. */
  clear: 1,
  /** It is free up to something at its end. */
  hit: 2,
} as const;

/** m. Ends are kept in single precision. */
export const RANGE_ROUNDING = 1e-5;

/**
 * What one sensor saw at one instant, as rays from its origin. Coordinates are those of the level body: from the
 * robot's position at `stamp`, with x along its heading and z up. Its maker reuses it for the sensor's next message.
 */
export class Observation {
  /** s. */
  stamp = NaN;
  /** rad. The heading at `stamp` in the fixed frame, where the message's source knows it; otherwise NaN. */
  heading = NaN;
  readonly origin = new Float64Array(3);
  /** rad. The angle that each ray stands for: a scanner's increment, or the cone of a Range. */
  spread = 0;
  /** Whether the rays lie side by side in one plane, in order, so that they show the space between them too. */
  isFan = false;
  /** m. A return at this range is from something too close to measure, which may be anywhere nearer. */
  nearest = 0;
  /** Of a cloud that was reduced to a fan: the least and the most rise per metre at which its sensor has seen. */
  lowestSlope = Infinity;
  highestSlope = -Infinity;
  count = 0;
  /** x, y and z of each ray's end. An unseen ray's end gives only its direction. */
  ends = new Float32Array(0);
  /** A value of `RAY` for each. */
  kinds = new Uint8Array(0);

  /** `sensor` is an index into the `perception` block. */
  constructor(readonly sensor: number) {}

  /** Makes room for that many rays, whose contents are then undefined. */
  resize(count: number): void {
    this.count = count;
    if (count <= this.kinds.length) return;
    this.ends = new Float32Array(3 * count);
    this.kinds = new Uint8Array(count);
  }
}
