import type { Attack } from "../pilots/Attack.ts";
import type { Figures, SamplePath, Spread, TimelinePoint, WorstStep } from "./SimulationResult.ts";
import {
  addMoments,
  addStepCounts,
  noMoments,
  noStepCounts,
  shareOfRuns,
  shareOfSteps,
  spreadOf,
  type Moments,
  type StepCounts,
} from "./statistics.ts";

/** Timelines and sample paths are thinned to this many points. */
const MAX_POINTS = 600;

const COUNTS = ["runs", "collisions", "touches", "touchedPeer", "touchedPerson", "atFault", "landedInTime"] as const;
const STEP_COUNTS = ["beliefUnsafe", "infeasible"] as const;
const MOMENTS = [
  "inputNorm",
  "stepMicroseconds",
  "timeToGoal",
  "distance",
  "standoff",
  "landedAt",
  "emptyAt",
  "leastGap",
] as const;

/** The sums over some runs from which every figure follows. Plain data, whose size does not depend on their number. In a swarm, each judged robot's flight counts as a run. */
export interface Tally
  extends
    Record<(typeof COUNTS)[number], number>,
    Record<(typeof STEP_COUNTS)[number], StepCounts>,
    Record<(typeof MOMENTS)[number], Moments> {
  /** How many runs were outside at each step. */
  outside: Uint32Array;
  /** How many had been outside within `safety.delta_over` before each step. */
  latelyOutside: Uint32Array;
  /** The rest is kept for spans of this many steps. */
  stepsPerSpan: number;
  spanSteps: Float64Array;
  marginSum: Float64Array;
  worstMargin: Float64Array;
  clearanceSum: Float64Array;
  paths: SamplePath[];
  worst: WorstStep;
  attack?: { plan: Attack; words: string };
}

export function emptyTally(steps: number): Tally {
  const stepsPerSpan = Math.ceil(steps / MAX_POINTS);
  const spans = Math.ceil(steps / stepsPerSpan);
  return {
    runs: 0,
    collisions: 0,
    touches: 0,
    touchedPerson: 0,
    atFault: 0,
    touchedPeer: 0,
    landedInTime: 0,
    beliefUnsafe: noStepCounts(),
    infeasible: noStepCounts(),
    inputNorm: noMoments(),
    stepMicroseconds: noMoments(),
    timeToGoal: noMoments(),
    distance: noMoments(),
    standoff: noMoments(),
    landedAt: noMoments(),
    emptyAt: noMoments(),
    leastGap: noMoments(),
    outside: new Uint32Array(steps),
    latelyOutside: new Uint32Array(steps),
    stepsPerSpan,
    spanSteps: new Float64Array(spans),
    marginSum: new Float64Array(spans),
    worstMargin: new Float64Array(spans).fill(Infinity),
    clearanceSum: new Float64Array(spans),
    paths: [],
    worst: { run: 0, step: 0, clearance: Infinity },
  };
}

/** Rounding depends on the order of the parts, so callers must keep to one order. */
export function addTally(total: Tally, part: Tally): void {
  for (const key of COUNTS) total[key] += part[key];
  for (const key of STEP_COUNTS) addStepCounts(total[key], part[key]);
  for (const key of MOMENTS) addMoments(total[key], part[key]);
  for (let step = 0; step < total.outside.length; step++) {
    total.outside[step] += part.outside[step];
    total.latelyOutside[step] += part.latelyOutside[step];
  }
  for (let span = 0; span < total.spanSteps.length; span++) {
    total.spanSteps[span] += part.spanSteps[span];
    total.marginSum[span] += part.marginSum[span];
    total.worstMargin[span] = Math.min(total.worstMargin[span], part.worstMargin[span]);
    total.clearanceSum[span] += part.clearanceSum[span];
  }
  if (part.worst.clearance < total.worst.clearance) total.worst = part.worst;
  total.attack ??= part.attack;
  total.paths.push(...part.paths);
}

export function figuresOf(tally: Tally, scenario: { hasGoal: boolean; lands: boolean; hasSpan: boolean }): Figures {
  const { runs, collisions } = tally;
  const mayHaveEmptied = scenario.lands && tally.landedAt.count + tally.emptyAt.count > 0;
  return {
    runs,
    collisions,
    collisionShare: shareOfRuns(collisions, runs),
    peakViolation: shareOfRuns(largest(tally.outside), runs),
    spanViolation: scenario.hasSpan ? shareOfRuns(largest(tally.latelyOutside), runs) : undefined,
    beliefUnsafe: shareOfSteps(tally.beliefUnsafe),
    infeasible: shareOfSteps(tally.infeasible),
    inputNorm: spreadOf(tally.inputNorm),
    stepMicroseconds: spreadOf(tally.stepMicroseconds),
    goalReached: scenario.hasGoal ? shareOfRuns(tally.timeToGoal.count, runs) : undefined,
    timeToGoal: spreadIfAny(tally.timeToGoal),
    touches: tally.distance.count > 0 ? tally.touches : undefined,
    distance: spreadIfAny(tally.distance),
    standoff: spreadIfAny(tally.standoff),
    attack: tally.attack?.words,
    landedInTime: mayHaveEmptied ? shareOfRuns(tally.landedInTime, runs) : undefined,
    landedAt: spreadIfAny(tally.landedAt),
    emptyAt: spreadIfAny(tally.emptyAt),
  };
}

export function timelineOf(tally: Tally, period: number): TimelinePoint[] {
  const points: TimelinePoint[] = [];
  tally.spanSteps.forEach((steps, span) => {
    if (steps === 0) return;
    const first = span * tally.stepsPerSpan;
    points.push({
      time: first * period,
      violation: largest(tally.outside.subarray(first, first + tally.stepsPerSpan)) / tally.runs,
      meanMargin: tally.marginSum[span] / steps,
      worstMargin: tally.worstMargin[span],
      meanClearance: tally.clearanceSum[span] / steps,
    });
  });
  return points;
}

function largest(counts: Uint32Array): number {
  return counts.reduce((most, count) => Math.max(most, count), 0);
}

function spreadIfAny(moments: Moments): Spread | undefined {
  return moments.count > 0 ? spreadOf(moments) : undefined;
}
