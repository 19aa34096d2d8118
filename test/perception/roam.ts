import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { Simulator } from "../../src/simulation/Simulator.ts";

/** Runs of a scenario: how many touched something, and the median of how far each went and strayed from its start. */
export function roam(file: string, runs: number, ...overrides: string[]) {
  const simulator = new Simulator(readParameterFile(file, { overrides }), () => 0);
  const { robot, gapAt } = simulator.scenario;
  const each = Array.from({ length: runs }, (_, run) => {
    simulator.start(`roam ${run}`);
    const start = robot.state.slice(0, 2);
    const result = { distance: 0, furthest: 0, gap: Infinity, nearestAt: "" };
    let last = start;
    for (let record = simulator.decide(); record; record = simulator.decide()) {
      simulator.advance();
      const here = robot.state.slice(0, 2);
      result.distance += Math.hypot(here[0] - last[0], here[1] - last[1]);
      result.furthest = Math.max(result.furthest, Math.hypot(here[0] - start[0], here[1] - start[1]));
      last = here;
      const gap = gapAt!(robot.state);
      if (gap >= result.gap || result.gap < 0) continue;
      result.gap = gap;
      result.nearestAt = `${record.time.toFixed(1)} s: ${[...robot.state].map((value) => value.toFixed(2)).join(" ")}`;
    }
    return result;
  });
  const median = (key: "distance" | "furthest") => each.map((run) => run[key]).sort((a, b) => a - b)[runs >> 1];
  return {
    each,
    touches: each.filter(({ gap }) => gap < 0).map(({ nearestAt }) => nearestAt),
    distance: median("distance"),
    furthest: median("furthest"),
  };
}
