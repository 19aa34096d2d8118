import type { SwarmSettings } from "../../config/schema/swarm.ts";
import type { Figures, Share } from "../study/SimulationResult.ts";
import { shareOfRuns, spreadOf } from "../study/statistics.ts";
import { figuresOf, type Tally } from "../study/Tally.ts";

/** How many flights a run adds to a tally. */
export function judgedOf(swarm: SwarmSettings | undefined): number {
  return swarm ? swarm.count - swarm.unfiltered : 1;
}

/** What the counts and shares are of. */
export function unitOf({ swarm }: Figures): string {
  return swarm ? "flight" : "run";
}

/** How many independent trials the figures are worth. It takes two to touch, so two flights count as one. */
export function trialsOf({ runs, swarm }: Pick<Figures, "runs" | "swarm">): number {
  return swarm ? Math.max(runs, Math.floor(swarm.flights / 2)) : runs;
}

/** The figures that are different for a swarm. */
export function swarmFigures(tally: Tally, settings: SwarmSettings, hasSpan: boolean): Partial<Figures> {
  const flights = tally.runs;
  const runs = flights / judgedOf(settings);
  const swarm = { robots: settings.count, flights, touched: tally.touchedPeer, leastGap: spreadOf(tally.leastGap) };
  const trials = trialsOf({ runs, swarm });
  const widened = ({ value }: Share): Share => ({ ...shareOfRuns(value * trials, trials), value });
  const apart = figuresOf(tally, { hasGoal: settings.task === "swap", lands: false, hasSpan });
  return {
    runs,
    swarm,
    collisionShare: widened(apart.collisionShare),
    peakViolation: widened(apart.peakViolation),
    spanViolation: apart.spanViolation && widened(apart.spanViolation),
    goalReached: apart.goalReached && widened(apart.goalReached),
  };
}
