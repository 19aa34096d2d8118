import { InputDecomposition } from "../../filter/policies/InputDecomposition.ts";
import type { Controller } from "../Controller.ts";
import type { Adversary } from "../pilots/Adversary.ts";
import { type Attack, type Move, oppositeOf } from "../pilots/Attack.ts";
import { RandomStream } from "../RandomStream.ts";
import type { Simulator } from "../Simulator.ts";

/** How many attacks of each kind are tried. Each costs one run. */
const MOST_TARGETS = 12;
const MOST_STANCES = 12;
const RUN_UPS = 8;
const VARIATIONS = 12;
/** The best few are varied, and in the end flown again: one lucky run must not decide. */
const FINALISTS = 4;
const FINAL_RUNS = 2;
/** s. */
const FORESIGHTS = [0.5, 0.1, 2];
/** Shares of the operator's period. The short ones rock the robot. */
const PACES = [1, 0.5, 0.25, 0.1];
const STRETCHES = [0.7, 1, 1.4];

interface Trial {
  attack: Attack;
  harm: number;
}

/**
 * Finds the attack that does this filter the most harm, by flying attacks against it: first each constraint and each
 * stance alone, then the worst with a run-up, then variations on the worst of all. Its noise is not that of the runs that are reported,
 * so those stay a fair sample.
 */
export function hunt(simulator: Simulator, adversary: Adversary, seed: number, baseline?: Controller): Attack {
  const random = new RandomStream("hunt");
  random.restart(String(seed));
  const harmOf = (attack: Attack, run: number): number => {
    adversary.attack = attack;
    simulator.start(`hunt/${seed}/${run}`, baseline);
    return harmOfRun(simulator);
  };
  const trials: Trial[] = [];
  const attempt = (attack: Attack): void => {
    trials.push({ attack, harm: harmOf(attack, 0) });
    trials.sort((a, b) => b.harm - a.harm);
  };

  const promising = (): Attack => random.pick(trials.slice(0, FINALISTS)).attack;

  const { period } = adversary.settings;
  const isDriving = keepsDriving(simulator);
  const stances = stancesOf(simulator.scenario.robot.command.length, random).filter((s, i) => i === 0 || isDriving(s));
  const moves: Move[] = adversary
    .targets()
    .slice(0, MOST_TARGETS)
    .map((row) => ({ stance: stances[0], target: { row, sense: 1, foresight: FORESIGHTS[0] } }));
  moves.push(...stances.map((stance) => ({ stance })));
  for (const move of moves) attempt({ moves: [move], period });

  for (let tried = 0; tried < RUN_UPS; tried++) {
    const move = random.pick(promising().moves);
    const runUp = tried % 2 === 0 ? oppositeOf(move) : random.pick(moves);
    attempt({ moves: [runUp, move], period: period * PACES[Math.floor(tried / 2) % PACES.length] });
  }

  for (let tried = 0; tried < VARIATIONS; tried++) {
    const parent = promising();
    const [first, second = first] = parent.moves;
    const vary = ({ target }: Move): Move => ({
      stance: random.pick(stances),
      target: target && { ...target, foresight: random.pick(FORESIGHTS) },
    });
    const children = [
      [vary(first), second],
      [first, vary(second)],
      [random.pick(moves), second],
      [second, first],
    ];
    attempt({ moves: random.pick(children), period: parent.period * random.pick(STRETCHES) });
  }

  const finalists = trials.slice(0, FINALISTS);
  for (const trial of finalists) for (let run = 1; run <= FINAL_RUNS; run++) trial.harm += harmOf(trial.attack, run);
  return finalists.reduce((worst, trial) => (trial.harm > worst.harm ? trial : worst)).attack;
}

/** A base that is asked to stand must not be moved, so no filter can answer for what noise does to it meanwhile. */
function keepsDriving({ pipeline }: Simulator): (stance: readonly number[]) => boolean {
  const { model, safeSet } = pipeline.robot;
  if (!safeSet.analysis.canStandStill || !safeSet.analysis.isVelocityControlled) return () => true;
  const motion = new InputDecomposition(model, safeSet);
  return (stance) => motion.hasDrive(Float64Array.from(stance));
}

/** Each input at a limit or at rest, in every way or in as many as are tried. The first has all at their maximum. */
function stancesOf(inputs: number, random: RandomStream): number[][] {
  const stances = new Map<string, number[]>();
  for (let stance = new Array<number>(inputs).fill(1); stances.size < Math.min(MOST_STANCES, 3 ** inputs);) {
    stances.set(stance.join(), stance);
    stance = stance.map(() => random.pick([-1, 0, 1]));
  }
  return [...stances.values()];
}

/**
 * The time outside, and the risk that the filter's own belief admits, on average and at its worst. That risk has no
 * unit, so it weighs a speed limit against a wall, and it shows a margin shrinking before any run has crossed it.
 */
function harmOfRun(simulator: Simulator): number {
  const { world, robot, steps } = simulator.scenario;
  const { safeSet, parameters } = simulator.pipeline.robot;
  const clearanceAt = world.clearanceFor(robot);
  let sum = 0;
  let worstRisk = 0;
  for (let record = simulator.decide(); record; record = simulator.decide()) {
    const { risk } = safeSet.assessRisk(record.belief, parameters.safety.delta);
    if (simulator.penetration > 0) break;
    sum += (risk + (clearanceAt(robot.state) < 0 ? 1 : 0)) / 2;
    worstRisk = Math.max(worstRisk, risk);
    simulator.advance();
  }
  // A robot that has crashed, or whose model ran away to infinity, is outside for the steps that are left.
  return (sum + steps - simulator.step) / steps + worstRisk;
}
