import type { SimulationSettings } from "../../config/schema/simulation.ts";
import { trialsOf, unitOf } from "../swarm/swarmFigures.ts";
import { percent } from "./percent.ts";
import type { SimulationResult, TimelinePoint } from "./SimulationResult.ts";
import { mostByChance } from "./statistics.ts";

/** How often a filter that is outside with probability exactly δ may be accused by each test below. */
const FALSE_ALARM = 0.005;
/** s. By then in a push, the robot has crossed the room and leans on the wall. */
const SETTLING = 3;
/**
 * Numbers of runs, times δ. With fewer than the first, even a clean record may be luck. With fewer than the second, so
 * may a share well over δ. With the third, chance adds only about a third to the peak.
 */
const RUNS_FOR = { cleanRecord: 3, shareOverDelta: 10, sharpVerdict: 100 };

export interface Verdict {
  /** Undefined if these runs cannot tell. */
  keepsPromise: boolean | undefined;
  /** For the user: the answer, and the reason for it. */
  text: string;
}

/** The mean share of runs outside while the operator has the robot at a wall, if it ever does. */
export function violationAtWall(
  timeline: readonly TimelinePoint[],
  { operator, goal, swarm }: SimulationSettings,
): number | undefined {
  const leaning = goal || swarm ? [] : timeline.filter(({ time }) => time % (operator?.period ?? 5) >= SETTLING);
  return leaning.length > 0 ? leaning.reduce((sum, { violation }) => sum + violation, 0) / leaning.length : undefined;
}

/**
 * Whether the runs kept δ, allowing for sampling error. The worst of thousands of instants or spans gets Bonferroni's
 * allowance, which is wide. The mean at the wall is one figure, and gets the sharper test: it varies no more than the
 * share at one instant does.
 */
export function verdictOn(result: SimulationResult): Verdict {
  const { delta, deltaOver, duration, controlRate, atWall = 0 } = result;
  const [runs, unit] = [trialsOf(result), unitOf(result)];
  const worst = (result.spanViolation ?? result.peakViolation).value;
  const chances = Math.max(1, (duration - deltaOver) * controlRate);
  const allowed = mostByChance(runs, delta, FALSE_ALARM / chances);
  const when = deltaOver > 0 ? `within one span of ${Math.min(deltaOver, duration)} s` : "at one instant";
  const seen = worst > 0 ? `Up to ${percent(worst)} of ${unit}s were outside ${when}` : `No ${unit} was ever outside`;
  const promised = `δ = ${percent(delta)}`;
  const runsFor = (purpose: keyof typeof RUNS_FOR): number =>
    Math.ceil(RUNS_FOR[purpose] / delta / (runs / result.runs));

  if (worst > allowed) return broken(result, `${seen}, too many to be chance at ${promised}.`);
  if (atWall > mostByChance(runs, delta, FALSE_ALARM)) {
    const leaning = `On average, ${percent(atWall)} of runs were outside late in each push`;
    return broken(result, `${leaning}, too many to be chance at ${promised}.`);
  }
  if (duration < deltaOver && !result.goalReached) {
    const advice = `δ is for ${deltaOver} s: use --set simulation.duration=${deltaOver}.`;
    return { keepsPromise: undefined, text: `The runs are too short to tell. ${seen}, but ${advice}` };
  }
  if (result.runs < runsFor(worst > delta ? "shareOverDelta" : "cleanRecord")) {
    const advice = `To judge ${promised}, use --runs ${runsFor("shareOverDelta")} or more.`;
    return { keepsPromise: undefined, text: `There are too few runs to tell. ${seen}. ${advice}` };
  }
  if (worst <= delta) return { keepsPromise: true, text: `The promise is kept. ${seen}, within ${promised}.` };
  const chance = `At ${promised}, chance alone can give ${percent(allowed)}.`;
  const advice =
    result.runs < runsFor("sharpVerdict") ? ` For a sharper test, use --runs ${runsFor("sharpVerdict")}.` : "";
  return { keepsPromise: true, text: `The promise is kept within sampling error. ${seen}. ${chance}${advice}` };
}

function broken({ isDeltaForEach }: SimulationResult, reason: string): Verdict {
  const scope = isDeltaForEach
    ? " That counts the whole safe set, though this filter spends δ on each constraint."
    : "";
  return { keepsPromise: false, text: `The promise is broken. ${reason}${scope}` };
}
