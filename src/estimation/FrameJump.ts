import type { Sensor } from "../model/Sensor.ts";
import type { Belief } from "./Belief.ts";

/** x ← Ax + b: what becomes of a state when a localiser corrects the frame that it was measured in. */
export class FrameJump {
  constructor(
    /** A, by rows. */
    readonly slopes: readonly (readonly number[])[],
    readonly offset: readonly number[],
  ) {}

  move({ mean, covariance, size }: Belief): void {
    const turn = (vector: ArrayLike<number>) => this.slopes.map((row) => row.reduce((s, a, j) => s + a * vector[j], 0));
    mean.set(turn(mean).map((value, i) => value + this.offset[i]));
    const half = this.slopes.map((_, i) => turn(covariance.subarray(i * size, (i + 1) * size)));
    for (let i = 0; i < size; i++) {
      const row = turn(half.map((column) => column[i]));
      for (let j = 0; j <= i; j++) covariance[i * size + j] = covariance[j * size + i] = row[j];
    }
  }

  /** Moves a past belief, and its reading by as much, so that a rewind finds the two as far apart as they were. */
  moveWithReading({ belief, reading }: { belief: Belief; reading: { values: Float64Array } }, sensor: Sensor): void {
    const expected = () => {
      const values = new Float64Array(sensor.size);
      sensor.linearize(belief.mean, values, new Float64Array(sensor.size * belief.size));
      return values;
    };
    const before = expected();
    this.move(belief);
    expected().forEach((value, i) => (reading.values[i] += value - before[i]));
  }
}
