import { copyVector } from "../../model/inputVectors.ts";
import { Plan, type TerminalSet } from "./Plan.ts";
import type { Planner } from "./Planner.ts";

/** A stage with less than this fraction remaining counts as elapsed. */
const MIN_REMAINDER = 0.01;

/** The plan being executed. It is replaced only by a rollout whose violation is no greater. */
export class CommittedPlan {
  readonly #plan: Plan;
  /** The part that has not elapsed, and its rollout. */
  readonly #remainder: Plan;
  readonly #rollout: Plan;
  readonly #planner: Planner;

  constructor(planner: Planner, terminalSet: TerminalSet) {
    this.#planner = planner;
    const createPlan = () => new Plan(planner.dynamics, terminalSet);
    [this.#plan, this.#remainder, this.#rollout] = [createPlan(), createPlan(), createPlan()];
  }

  adopt(rollout: Plan): void {
    this.#plan.copyWithGains(rollout, this.#planner.tube.gains);
  }

  /** Rolls out the remainder at `time` from the planner's initial state, under feedback, and evaluates it. */
  rollOutRemainder(time: number): Plan {
    const { dynamics } = this.#planner;
    const plan = this.#plan;
    const remainder = this.#remainder;
    const last = plan.stageCount - 1;
    let stage = 0;
    let elapsed = Math.max(0, time - plan.start);
    while (stage < last && elapsed > (1 - MIN_REMAINDER) * plan.durations[stage]) elapsed -= plan.durations[stage++];
    elapsed = Math.min(Math.max(0, elapsed), (1 - MIN_REMAINDER) * plan.durations[stage]);

    remainder.copyMetadata(plan);
    remainder.start = time;
    remainder.durations[0] = elapsed;
    copyVector(plan.states[stage], remainder.states[0]);
    copyVector(plan.inputs[stage], remainder.inputs[0]);
    dynamics.advance(remainder, 0, remainder.states[1]);
    copyVector(remainder.states[1], remainder.states[0]);
    // The last terminal stage is repeated to replace the elapsed stages.
    for (let k = 0; k <= last; k++) {
      const from = Math.min(stage + k, last);
      remainder.durations[k] = plan.durations[from] - (k === 0 ? elapsed : 0);
      copyVector(plan.inputs[from], remainder.inputs[k]);
      copyVector(plan.gains[from], remainder.gains[k]);
      if (stage + k <= last || plan.terminalSet.kind !== "rest")
        dynamics.advance(remainder, k, remainder.states[k + 1]);
      else copyVector(remainder.states[k], remainder.states[k + 1]);
    }
    this.#planner.rollOut(remainder, this.#rollout, true);
    return this.#rollout;
  }
}
