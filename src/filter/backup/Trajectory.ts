import { Pose } from "../../perception/planar/Pose.ts";

export const MAX_POSES = 128;

/** The motion of a robot that holds one command and then brakes. Poses are planar, and relative to the first. */
export class Trajectory {
  /** The command that it starts with. */
  readonly command: Float64Array;
  /** The first pose, in the fixed frame. */
  readonly start = new Pose();

  count = 0;
  readonly times = new Float64Array(MAX_POSES);
  readonly states: readonly Float64Array[];
  readonly x = new Float64Array(MAX_POSES);
  readonly y = new Float64Array(MAX_POSES);
  readonly cos = new Float64Array(MAX_POSES).fill(1);
  readonly sin = new Float64Array(MAX_POSES);
  /** m. No part of the body has travelled further than this by each pose. */
  readonly sweptDistance = new Float64Array(MAX_POSES);

  /** A gentle stop begins later, and uses only `safety.braking_share` of the input rates. */
  constructor(
    { size, input }: { size: number; input: readonly unknown[] },
    readonly isGentle: boolean,
  ) {
    const memory = new Float64Array(MAX_POSES * size);
    this.command = new Float64Array(input.length);
    this.states = Array.from({ length: MAX_POSES }, (_, i) => memory.subarray(i * size, (i + 1) * size));
  }
}
