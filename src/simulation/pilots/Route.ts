/** m between the places on a route that a pursuer chooses from. */
const STRIDE = 0.02;

/** A path of straight legs in the plane, and how far along it a pursuer has come. */
export class Route {
  readonly #corners: readonly ArrayLike<number>[];
  /** m along the path to each corner. */
  readonly #marks = [0];
  readonly #point = new Float64Array(2);
  #progress = 0;
  #leg = 0;

  constructor(corners: readonly ArrayLike<number>[]) {
    this.#corners = corners;
    for (let i = 1; i < corners.length; i++) {
      const length = Math.hypot(corners[i][0] - corners[i - 1][0], corners[i][1] - corners[i - 1][1]);
      this.#marks.push(this.#marks[i - 1] + length);
    }
  }

  restart(): void {
    this.#progress = this.#leg = 0;
  }

  /** m of the path beyond the pursued point. */
  left(): number {
    return this.#marks[this.#marks.length - 1] - this.#progress;
  }

  /** The first point that is `lookAhead` or more away, and never one before the last. The next call reuses the array. */
  pursue(x: number, y: number, lookAhead: number): Float64Array {
    const point = this.#place();
    while (this.left() > 0 && Math.hypot(point[0] - x, point[1] - y) < lookAhead) {
      this.#progress += STRIDE;
      this.#place();
    }
    return point;
  }

  #place(): Float64Array {
    const marks = this.#marks;
    while (this.#leg < marks.length - 2 && marks[this.#leg + 1] <= this.#progress) this.#leg++;
    const leg = this.#leg;
    const share = this.left() > 0 ? (this.#progress - marks[leg]) / (marks[leg + 1] - marks[leg]) : 1;
    for (let axis = 0; axis < 2; axis++) {
      this.#point[axis] = (1 - share) * this.#corners[leg][axis] + share * this.#corners[leg + 1][axis];
    }
    return this.#point;
  }
}
