import type { Seen } from "../../perception/Memory.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";

/** s. Shorter than anything is remembered. */
const PERIOD = 0.5;
const MOST_POINTS = 4000;
const MOST_VIEWS = 16;
const MOST_CORNERS = 180;
/** m. */
const FINEST_CELL = 0.04;

/** All that the robot saw in a replay, thinned for drawing to a size that does not grow with the recording's length. */
export class Sightings {
  /** One for each cell of a grid, which coarsens as it fills. */
  #points = new Map<string, number[]>();
  #cell = FINEST_CELL;
  /** The free space at moments that are evenly spread. */
  #views: number[][] = [];
  #stride = 1;
  #looks = 0;
  #lookedAt = -Infinity;

  add(record: Pick<StepRecord, "time" | "getSeen">): void {
    if (record.time - this.#lookedAt < PERIOD) return;
    this.#lookedAt = record.time;
    const { points = [], free = [] } = record.getSeen() ?? {};
    for (let i = 0; i < points.length; i += 3) this.#keep(points.slice(i, i + 3));
    while (this.#points.size > MOST_POINTS) this.#coarsen();
    const outline = free.at(-1);
    if (!outline || this.#looks++ % this.#stride !== 0) return;
    this.#views.push(fewerCorners(outline));
    if (this.#views.length <= MOST_VIEWS) return;
    this.#views = this.#views.filter((_, i) => i % 2 === 0);
    this.#stride *= 2;
  }

  get seen(): Seen {
    return { points: [...this.#points.values()].flat(), free: this.#views };
  }

  #keep(point: number[]): void {
    this.#points.set(point.map((coordinate) => Math.round(coordinate / this.#cell)).join(), point);
  }

  #coarsen(): void {
    const points = this.#points.values();
    this.#points = new Map();
    this.#cell *= 1.5;
    for (const point of points) this.#keep(point);
  }
}

function fewerCorners(outline: readonly number[]): number[] {
  const stride = Math.ceil(outline.length / 2 / MOST_CORNERS);
  return outline.filter((_, i) => (i >> 1) % stride === 0);
}
