/** s. The range is compared with what it was this long ago, as its cone takes a few readings to cross an edge. */
const WINDOW = 0.05;
/** s. The rate of climb is taken over about this long. After a longer gap, a change of range says nothing. */
const MEMORY = 0.2;
/** A change of range is a step beyond this many m, and this share of the range, which tilting can change it by. */
const STEP = { least: 0.05, share: 0.08 };
/** The edge is crossed once a reading moves the floor by less than `steady` m, or after `longest` s. */
const CROSSING = { steady: 0.02, longest: 0.3 };
/** s until the onboard height has followed the range over a step. */
const SETTLING = 1;
/** m. A floor this near to the one of the takeoff is that one, so that errors do not add up. */
const SAME_FLOOR = 0.08;

export interface HeightReading {
  time: number;
  /** m. The onboard height, which follows the range with a lag. */
  z: number;
  /** m, along the body's axis. */
  range: number;
}

interface Sample {
  time: number;
  height: number;
  range: number;
}

/** The Flow deck's height is the distance to whatever is below. This tells a step in the floor from a climb. */
export class FloorTracker {
  /** m. How much higher the floor is here than where the drone took off. */
  level = 0;
  #samples: Sample[] = [];
  /** The onboard height less the range, before the last step. */
  #offset = 0;
  #settledAt = -Infinity;
  #crossing: { from: Sample; climb: number; level: number } | undefined;

  reset(): void {
    this.level = 0;
    this.#samples = [];
    this.#settledAt = -Infinity;
    this.#crossing = undefined;
  }

  /** Whether the height comes from the bare range, which is too long in a tilt. */
  isSettling(time: number): boolean {
    return time < this.#settledAt;
  }

  /** The height as it would be over a flat floor; undefined over an edge. */
  heightOf({ time, z, range }: HeightReading): number | undefined {
    this.#samples = this.#samples.filter((sample) => sample.time < time && sample.time >= time - MEMORY);
    this.#crossing ??= this.#edgeAt(time, range);
    if (this.#crossing) {
      const { from, climb, level: before } = this.#crossing;
      const level = from.height + climb * (time - from.time) - (range + this.#offset);
      this.#crossing.level = level;
      if (!(Math.abs(level - before) < CROSSING.steady) && time - from.time < CROSSING.longest) return undefined;
      this.level = Math.abs(level) < SAME_FLOOR ? 0 : level;
      this.#samples = [{ time: from.time, height: from.height, range: from.height - level - this.#offset }];
      this.#settledAt = time + SETTLING;
      this.#crossing = undefined;
    }
    const height = this.level + (this.isSettling(time) ? range + this.#offset : z);
    this.#samples.push({ time, height, range });
    return height;
  }

  #edgeAt(time: number, range: number): { from: Sample; climb: number; level: number } | undefined {
    const from = this.#samples.findLast((sample) => sample.time <= time - WINDOW);
    if (!from) return undefined;
    const [oldest] = this.#samples;
    const last = from === oldest ? this.#samples[this.#samples.length - 1] : from;
    const climb = last === oldest ? 0 : (last.height - oldest.height) / (last.time - oldest.time);
    const unexplained = range - from.range - climb * (time - from.time);
    if (Math.abs(unexplained) <= STEP.least + STEP.share * Math.min(range, from.range)) return undefined;
    this.#offset = from.height - this.level - from.range;
    return { from, climb, level: NaN };
  }
}
