import { FIGURE_LEGEND, figureTable } from "../../simulation/study/figureTable.ts";
import type { Share, SimulationResult } from "../../simulation/study/SimulationResult.ts";
import { findingsOf, promiseOf } from "../../simulation/study/findings.ts";
import { verdictOn } from "../../simulation/study/verdict.ts";

/** The object that --json prints. Keys that do not apply to the scenario are left out. */
export function jsonOf(result: SimulationResult, cautions: readonly string[]): object {
  const verdict = verdictOn(result);
  const interval = (share: Share | undefined): number[] | undefined => share && [share.low, share.high];
  return {
    scenario: result.scenario,
    method: result.method,
    delta: result.delta,
    delta_over: result.deltaOver || undefined,
    epsilon: result.epsilon,
    seed: result.seed,
    runs: result.runs,
    robots: result.swarm?.robots,
    flights: result.swarm?.flights,
    keeps_promise: verdict.keepsPromise ?? null,
    verdict: verdict.text,
    cautions,
    collisions: result.collisions,
    collision_share: result.collisionShare.value,
    peak_violation: result.peakViolation.value,
    span_violation: result.spanViolation?.value,
    belief_unsafe: result.beliefUnsafe.value,
    infeasible: result.infeasible.value,
    mean_input_norm: result.inputNorm.mean,
    step_us: result.stepMicroseconds.mean,
    goal_reached: result.goalReached?.value,
    time_to_goal: result.goalReached && (result.timeToGoal?.mean ?? null),
    touches: result.touches,
    people: result.people && { touched: result.people.touched, at_fault: result.people.atFault },
    touched_robot: result.swarm?.touched,
    least_gap: result.swarm?.leastGap.min,
    distance: result.distance?.mean,
    standoff: result.standoff?.mean,
    attack: result.attack,
    landed_in_time: result.landedInTime?.value,
    landed_at: result.landedAt?.mean,
    empty_at: result.emptyAt?.mean,
    confidence_95: {
      collision_share: interval(result.collisionShare),
      peak_violation: interval(result.peakViolation),
      span_violation: interval(result.spanViolation),
      belief_unsafe: interval(result.beliefUnsafe),
      infeasible: interval(result.infeasible),
      goal_reached: interval(result.goalReached),
      landed_in_time: interval(result.landedInTime),
    },
    stddev: {
      input_norm: result.inputNorm.stddev,
      step_us: result.stepMicroseconds.stddev,
      time_to_goal: result.timeToGoal?.stddev,
      distance: result.distance?.stddev,
      standoff: result.standoff?.stddev,
      landed_at: result.landedAt?.stddev,
      empty_at: result.emptyAt?.stddev,
    },
  };
}

/** Results of one scenario and seed, side by side. */
export function textOf(results: readonly SimulationResult[], cautions: readonly string[]): string {
  const [{ scenario, runs, duration, seed, swarm }] = results;
  const { columns, rows } = figureTable(results);
  const grid = [["", ...columns], ...rows.map(({ label, cells }) => [label, ...cells])];
  const widths = grid[0].map((_, column) => Math.max(...grid.map((row) => row[column].length)));
  const lines = grid.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
  const title = `${scenario}: ${runs} run${runs === 1 ? "" : "s"}${swarm ? ` with ${swarm.robots} robots,` : ""} of up to ${duration} s, ${promiseOf(results[0])}, seed ${seed}`;
  const paragraphs = [[title], lines, [FIGURE_LEGEND], cautions.map((text) => `Caution: ${text}`), findingsOf(results)];
  return `${paragraphs.flatMap((paragraph) => (paragraph.length > 0 ? paragraph.join("\n") : [])).join("\n\n")}\n`;
}
