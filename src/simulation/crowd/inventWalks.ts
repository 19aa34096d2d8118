import type { PeopleSettings } from "../../config/schema/people.ts";
import type { RandomStream } from "../RandomStream.ts";
import type { Walk } from "./Walk.ts";

/** s between the moments of a walk, and the least that one lasts. */
const STEP = 0.2;
const SHORTEST = 2;
/** m and s. A walker weaves by up to so much, over so long. That takes up to 0.5 m/s². */
const WEAVE = { width: 0.4, period: 5.6 };
/** m between two who talk. */
const APART = 0.9;

/** People for a run of so many seconds. They take no notice of the robot, or of each other. */
export function inventWalks(settings: PeopleSettings, duration: number, random: RandomStream): Walk[] {
  const { walkers, talkers, min, max, speed } = settings;
  const between = (low: number, high: number) => low + (high - low) * random.uniform();
  const at = (shares: number[]) => shares.map((share, axis) => min[axis] + share * (max[axis] - min[axis]));
  const walks: Walk[] = [];
  const add = (moments: Walk["moments"]) => walks.push({ name: `stranger ${walks.length + 1}`, moments });

  for (let pair = 0; pair < talkers; pair++) {
    const [x, y] = at([between(0.25, 0.75), between(0.25, 0.75)]);
    const angle = between(0, Math.PI);
    for (const off of [-APART / 2, APART / 2]) {
      add([0, duration + STEP].map((t) => ({ t, x: x + off * Math.cos(angle), y: y + off * Math.sin(angle) })));
    }
  }
  for (let walker = 0; walker < walkers; walker++) {
    // When one leaves the area, the next comes in.
    for (let start = NaN; !(start > duration);) {
      const [axis, side] = [random.pick([0, 1]), random.pick([0, 1])];
      const [from, to] = [side, 1 - side].map((end) => at([random.uniform(), random.uniform()].with(axis, end)));
      const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
      const length = Math.hypot(dx, dy);
      const seconds = Math.max(SHORTEST, length / (speed * between(0.7, 1.3)));
      const [weave, phase] = [between(0, WEAVE.width) / length, between(0, 2 * Math.PI)];
      const first = Number.isNaN(start) ? -between(0, seconds) : start;
      const moments = [];
      for (let t = Math.max(first, -STEP); t <= Math.min(first + seconds, duration + STEP); t += STEP) {
        const [along, across] = [(t - first) / seconds, weave * Math.sin(phase + (2 * Math.PI * t) / WEAVE.period)];
        moments.push({ t, x: from[0] + along * dx - across * dy, y: from[1] + along * dy + across * dx });
      }
      if (moments.length > 1) add(moments);
      start = first + seconds;
    }
  }
  return walks;
}
