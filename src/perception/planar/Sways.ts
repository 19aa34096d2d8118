import type { Pose } from "./Pose.ts";

/**
 * Running sums over the odometer's sway, and over where the robot was for each bit of it. An error of heading shifts a
 * place by its distance from the robot at that moment, and two such sums bound that shift for any place.
 */
export class Sways {
  /** Σ s, Σ s·x, Σ s·y and Σ s·(x² + y²). */
  total = NaN;
  x = NaN;
  y = NaN;
  squares = NaN;

  constructor() {
    this.clear();
  }

  clear(): void {
    this.total = this.x = this.y = this.squares = 0;
  }

  /** Adds the sway that has come about up to this pose. */
  extendTo({ x, y, sway }: Pose): void {
    const more = Math.max(0, sway - this.total);
    this.total += more;
    this.x += more * x;
    this.y += more * y;
    this.squares += more * (x * x + y * y);
  }

  copyFrom(other: Sways): void {
    this.total = other.total;
    this.x = other.x;
    this.y = other.y;
    this.squares = other.squares;
  }

  /** No less than Σ s·distance to `place` over what was added since `then`, by Cauchy and Schwarz. */
  swingSince(then: Sways, { x, y }: { x: number; y: number }): number {
    const sway = this.total - then.total;
    const cross = x * (this.x - then.x) + y * (this.y - then.y);
    return Math.sqrt(Math.max(0, sway * (sway * (x * x + y * y) - 2 * cross + this.squares - then.squares)));
  }
}
