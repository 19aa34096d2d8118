import { BeliefFilter } from "../../src/index.ts";
import { gaussian } from "../support/noise.ts";

export const RECTANGLE = [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165];
const [TICK, PERIOD, SCAN, DELAY, LAG] = [0.01, 5, 10, 5, 0.1];

/** A row of posts, as x, y and radius. */
export const wall = (x0, y0, x1, y1) => {
  const count = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / 0.05);
  return Array.from({ length: count + 1 }, (_, i) => [
    x0 + ((x1 - x0) * i) / count,
    y0 + ((y1 - y0) * i) / count,
    0.05,
  ]);
};

/** A base among round posts, with physics and geometry of its own, guarded through the library. */
export class Rover {
  filter: BeliefFilter;
  cautions: string[] = [];
  pose = [0, 0, 0];
  /** The least distance so far from the outline to a post. */
  clearance = Infinity;
  command: number[] = [];
  time = 0;
  /** What the localiser makes of the pose, and the driver of a scan. */
  locate = (pose: number[]) => pose;
  spoil = (ranges: number[]): number[] | undefined => ranges;
  /** What the wheels are given. */
  obey = (command: number[]) => command;

  #ticks = 0;
  #sent: number[][] = [];
  #ramp = [0, 0, 0];
  #real = [0, 0, 0];
  #noise = gaussian(1);
  #late: { ranges: number[] | undefined; stamp: number } | undefined;
  #outline: number[][];
  #options;

  constructor(
    public posts: number[][],
    options: Partial<Record<"model" | "safety" | "safe_set", { type?: string } & Record<string, unknown>>> &
      Record<string, unknown> = {},
  ) {
    const { model = {}, safety = {}, safe_set = {} } = options;
    const inputs = model.type === "omnidirectional" ? 3 : 2;
    const whole = {
      ...{ type: "differential_drive", footprint: RECTANGLE, input_min: -1.5, input_max: 1.5 },
      ...{ input_rate: Array(inputs).fill(2), delay: DELAY * TICK, lag: LAG, ...model },
    };
    this.#options = { view: 1.5 * Math.PI, range: 8, nearest: 0.05, at: 0, twist: (u) => [u[0], 0, u[1]], ...options };
    if (inputs === 3) this.#options.twist = (u) => u;
    this.filter = new BeliefFilter(
      {
        model: whole,
        perception: { scan: { type: "LaserScan", stddev: 0.01, rate: 10, mount: [this.#options.at, 0, 0] } },
        safety: { delta: 0.001, ...safety },
        safe_set,
      },
      { onWarning: (key, text) => key === "caution" && this.cautions.push(text) },
    );
    const corners = whole.footprint;
    this.#outline = corners.flatMap((x, i) => {
      if (i % 2 === 1) return [];
      const [y, nextX, nextY] = [1, 2, 3].map((j) => corners[(i + j) % corners.length]);
      return Array.from({ length: 40 }, (_, j) => [x + ((nextX - x) * j) / 40, y + ((nextY - y) * j) / 40]);
    });
  }

  drive(seconds: number, reference: number[], each?: () => void): this {
    for (let i = 0; i < Math.round(seconds / TICK); i++, this.time = ++this.#ticks * TICK) {
      if (this.#ticks % PERIOD === 0) {
        this.#control(reference);
        each?.();
      }
      this.#sent.push(this.obey(this.command));
      this.#move(this.#sent.length > DELAY ? this.#sent.shift()! : []);
    }
    return this;
  }

  #control(reference: number[]): void {
    const { filter, time } = this;
    const { view, range, nearest } = this.#options;
    const covariance = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1e-4 : 0)));
    filter.setBelief(time, { mean: this.locate(this.pose), covariance });
    if (this.#ticks % SCAN === 0) this.#late = { ranges: this.spoil(this.#scan()), stamp: time };
    else if (this.#late?.ranges) {
      const { ranges, stamp } = this.#late;
      const angles = { angle_min: -view / 2, angle_increment: view / (ranges.length - 1) };
      filter.observe(time, "scan", { ...angles, range_min: nearest, range_max: range, ranges }, { stamp });
    }
    this.command = filter.filter(time, reference)!;
    for (const [x, y, radius] of this.#postsFromBody(1)) {
      for (const [a, b] of this.#outline) {
        this.clearance = Math.min(this.clearance, Math.sqrt((x - a) ** 2 + (y - b) ** 2) - radius);
      }
    }
  }

  #postsFromBody(within: number): number[][] {
    const [px, py, heading] = this.pose;
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    return this.posts
      .map(([x, y, radius]) => [cos * (x - px) + sin * (y - py), cos * (y - py) - sin * (x - px), radius])
      .filter(([x, y, radius]) => Math.hypot(x, y) - radius < within);
  }

  #scan(): number[] {
    const { view, range, nearest, at } = this.#options;
    const { sqrt, min } = Math;
    const posts = this.#postsFromBody(range + 1);
    return Array.from({ length: 361 }, (_, i) => {
      const [cos, sin] = [Math.cos(view * (i / 360 - 0.5)), Math.sin(view * (i / 360 - 0.5))];
      let least = Infinity;
      for (const post of posts) {
        const along = cos * (post[0] - at) + sin * post[1];
        const inside = post[2] ** 2 - (cos * post[1] - sin * (post[0] - at)) ** 2;
        if (along > 0 && inside > 0) least = min(least, along - sqrt(inside));
      }
      return least < nearest ? -Infinity : least + 0.01 * this.#noise();
    });
  }

  #move(command: number[]): void {
    command.forEach((value, k) => {
      this.#ramp[k] += Math.min(Math.max(value - this.#ramp[k], -2 * TICK), 2 * TICK);
      this.#real[k] += (this.#ramp[k] - this.#real[k]) * (1 - Math.exp(-TICK / LAG));
    });
    const [ahead, left, turn] = this.#options.twist(this.#real);
    const [x, y, heading] = this.pose;
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    this.pose = [x + TICK * (cos * ahead - sin * left), y + TICK * (sin * ahead + cos * left), heading + TICK * turn];
  }
}
