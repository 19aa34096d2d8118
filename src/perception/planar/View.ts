import { Pose } from "./Pose.ts";
import { Sways } from "./Sways.ts";

/** Directions about a sensor are sorted into this many bins, of 0.45° to 0.9° each. */
export const BINS = 512;
const QUARTER = BINS / 4;

/** The bins are even along a diamond, not a circle, which spares an arc tangent. Bin 0 starts straight ahead. */
export function binOf(x: number, y: number): number {
  const rise = y / (Math.abs(x) + Math.abs(y));
  return (QUARTER * (x >= 0 ? 4 + rise : 2 - rise)) & (BINS - 1);
}

/** x and y of the unit vector along the middle of each bin. */
export const DIRECTIONS = Float64Array.from(
  Array.from({ length: BINS }, (_, bin) => {
    const turn = (bin + 0.5) / QUARTER;
    const [x, y] = [Math.abs(turn - 2) - 1, turn > 3 ? turn - 4 : 1 - Math.abs(turn - 1)];
    return [x / Math.hypot(x, y), y / Math.hypot(x, y)];
  }).flat(),
);

/** The space that one observation showed to be free. */
export class View {
  /** The sensor's place, with the body's heading. */
  readonly pose = new Pose();
  /** m, for each bin; 0 where it saw nothing. */
  readonly ranges = new Float32Array(BINS);
  /** As they stood when it was taken in. */
  readonly sways = new Sways();

  copyFrom(other: View): void {
    this.pose.copyFrom(other.pose);
    this.ranges.set(other.ranges);
    this.sways.copyFrom(other.sways);
  }

  /** x and y of each corner of what it shows. It allocates. */
  corners(): number[] {
    const { x, y, cos, sin } = this.pose;
    const corners: number[] = [];
    this.ranges.forEach((range, bin) => {
      if (range === 0 && bin > 0 && this.ranges[bin - 1] === 0) return;
      const [ahead, left] = [range * DIRECTIONS[2 * bin], range * DIRECTIONS[2 * bin + 1]];
      corners.push(x + cos * ahead - sin * left, y + sin * ahead + cos * left);
    });
    return corners;
  }
}
