/** A place and a heading in the plane. */
export class Pose {
  x = NaN;
  y = NaN;
  heading = NaN;
  cos = NaN;
  sin = NaN;
  /** m. How far the robot had travelled when it was here. */
  travel = NaN;
  /** rad/m. Times `safety.drift`, it is how far the heading may have drifted by then. */
  sway = NaN;

  constructor() {
    this.clear();
  }

  clear(): void {
    this.x = this.y = this.heading = this.sin = this.travel = this.sway = 0;
    this.cos = 1;
  }

  copyFrom(other: Pose): void {
    this.x = other.x;
    this.y = other.y;
    this.heading = other.heading;
    this.cos = other.cos;
    this.sin = other.sin;
    this.travel = other.travel;
    this.sway = other.sway;
  }

  /** To be called once `heading` has been written. */
  face(): void {
    this.cos = Math.cos(this.heading);
    this.sin = Math.sin(this.heading);
  }

  /** Moves it by a step in its own frame: ahead, to the left, and a turn. */
  move(step: Float64Array): void {
    this.x += this.cos * step[0] - this.sin * step[1];
    this.y += this.sin * step[0] + this.cos * step[1];
    this.heading += step[2];
    this.face();
  }

  /** Writes the step that leads from here to there. */
  stepTo(there: Pose, step: Float64Array): void {
    const x = there.x - this.x;
    const y = there.y - this.y;
    const turn = there.heading - this.heading;
    step[0] = this.cos * x + this.sin * y;
    step[1] = this.cos * y - this.sin * x;
    step[2] = turn - 2 * Math.PI * Math.round(turn / (2 * Math.PI));
  }
}
