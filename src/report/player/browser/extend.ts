import type { Run, Take } from "../format.ts";

/** How much of a live run is kept, for each robot. */
const MOST = { frames: 12_000, sights: 1500 };

/** Adds to the robot of the same name, as `Update` describes. */
export function extend({ robots }: Run, more: Take): void {
  const known = robots.find(({ name }) => name === more.name);
  const robot = known ?? { name: more.name, frames: [], sights: [] };
  if (!known) robots.push(robot);
  const goesBack = (more.frames.at(0)?.time ?? Infinity) < (robot.frames.at(-1)?.time ?? -Infinity);
  robot.frames = (goesBack ? more.frames : robot.frames.concat(more.frames)).slice(-MOST.frames);
  robot.sights = (goesBack ? more.sights : robot.sights.concat(more.sights)).slice(-MOST.sights);
}
