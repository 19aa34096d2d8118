/** One way to hold the sticks. Plain data, so that it can cross threads. */
export interface Move {
  /** Where each input is held, unless the target decides: 1 at its maximum, -1 at its minimum, 0 at rest. */
  readonly stance: readonly number[];
  readonly target?: Target;
}

/** A constraint that decides every input which has an effect on it. */
export interface Target {
  /** In the safe set's table. */
  readonly row: number;
  /** 1 presses at it. -1 backs away, for a run-up. */
  readonly sense: number;
  /** s. An input is judged by what it does to the constraint in this time. */
  readonly foresight: number;
}

/** Moves made in turn, over and over. They go by the clock, so that all runs are in trouble at the same instant. */
export interface Attack {
  readonly moves: readonly Move[];
  /** s that each lasts. */
  readonly period: number;
}

export function oppositeOf({ stance, target }: Move): Move {
  return { stance: stance.map((side) => -side), target: target && { ...target, sense: -target.sense } };
}

/** In words, for a user who wants to know what broke the filter. */
export function describeAttack(
  { moves, period }: Attack,
  names: { inputs: readonly string[]; constraints: readonly string[] },
): string {
  const words = moves.map(({ stance, target }) => {
    if (target) return `${target.sense > 0 ? "presses at" : "backs away from"} ${names.constraints[target.row]}`;
    const held = stance.map((side, i) => `${names.inputs[i]} at ${["its minimum", "rest", "its maximum"][side + 1]}`);
    return `holds ${held.join(" and ")}`;
  });
  return moves.length === 1 ? words[0] : `${words.join(", then ")}, for ${Number(period.toPrecision(3))} s each`;
}
