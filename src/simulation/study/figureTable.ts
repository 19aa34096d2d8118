import type { Figures, Share, SimulationResult, Spread } from "./SimulationResult.ts";
import { unitOf } from "../swarm/swarmFigures.ts";

export interface FigureTable {
  columns: string[];
  rows: { label: string; cells: string[] }[];
}

/** How to read the cells. */
export const FIGURE_LEGEND = "Brackets hold 95 % confidence intervals; ± is one standard deviation.";

const STANDOFF = "Standoff";

// The first five rows are those of the paper's Table I, in its order.
const ROWS: Record<string, (figures: Figures) => string | undefined> = {
  "Collisions, runs": ({ collisions, runs, swarm }) => `${collisions} of ${swarm?.flights ?? runs}`,
  "h(b) < 0, % of steps": ({ beliefUnsafe }) => percent(beliefUnsafe, 2),
  // Its scatter is that of the operating system's pauses.
  "Computing time, µs": ({ stepMicroseconds: { mean } }) => mean.toFixed(mean < 100 ? 1 : 0),
  "Input ‖u‖": ({ inputNorm }) => plusMinus(inputNorm, 2),
  "Time to goal, s": ({ timeToGoal }) => plusMinus(timeToGoal, 2),
  "Goal reached, % of runs": ({ goalReached }) => percent(goalReached, 1),
  "Touched the world, runs": ({ touches, runs, swarm }) =>
    touches === undefined ? undefined : `${touches} of ${swarm?.flights ?? runs}`,
  "Touched another robot, runs": ({ swarm }) => swarm && `${swarm.touched} of ${swarm.flights}`,
  "Least gap between robots, m": ({ swarm }) => swarm?.leastGap.min.toFixed(3),
  "Drove into someone, runs": ({ people, runs }) => people && `${people.atFault} of ${runs}`,
  "Touched or was touched, runs": ({ people, runs }) => people && `${people.touched} of ${runs}`,
  "Distance covered, m": ({ distance }) => plusMinus(distance, 1),
  "Collisions, % of runs": ({ collisionShare }) => percent(collisionShare, 1),
  "Peak violation, % of runs": ({ peakViolation }) => percent(peakViolation, 1),
  "Outside within a span, % of runs": ({ spanViolation }) => percent(spanViolation, 1),
  "Infeasible, % of steps": ({ infeasible }) => percent(infeasible, 2),
  [STANDOFF]: ({ standoff }) => plusMinus(standoff, 3),
  "Landed in time, % of runs": ({ landedInTime }) => percent(landedInTime, 1),
  "Landed at, s": ({ landedAt }) => plusMinus(landedAt, 1),
  "Safe set empty at, s": ({ emptyAt }) => plusMinus(emptyAt, 1),
};

/** The figures as text, one column for each result, without the rows that apply to none of them. */
export function figureTable(results: readonly SimulationResult[]): FigureTable {
  const rows = Object.entries(ROWS).flatMap(([name, cellOf]) => {
    const label = name === STANDOFF ? standoffLabel(results[0]) : name.replace(/runs$/, `${unitOf(results[0])}s`);
    const cells = results.map(cellOf);
    return cells.some((cell) => cell !== undefined) ? [{ label, cells: cells.map((cell) => cell ?? "–") }] : [];
  });
  return { columns: results.map((result) => result.label), rows };
}

function standoffLabel({ attack, scene }: SimulationResult): string {
  return `${attack === undefined ? STANDOFF : "Closest approach"}, ${scene.isInMetres ? "m" : "constraint's unit"}`;
}

function percent(share: Share | undefined, digits: number): string | undefined {
  const show = (value: number): string => (100 * value).toFixed(digits);
  return share && `${show(share.value)} [${show(share.low)}, ${show(share.high)}]`;
}

function plusMinus(spread: Spread | undefined, digits: number): string | undefined {
  return spread && `${spread.mean.toFixed(digits)} ± ${spread.stddev.toFixed(digits)}`;
}
