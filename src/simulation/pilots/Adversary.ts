import { buildSafeSet } from "../../config/map/loadMaps.ts";
import { limitTurn } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { Clearances, type StateEstimate } from "../../safeSet/Clearances.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { type Attack, describeAttack, type Move, type Target } from "./Attack.ts";
import { Foresight } from "./Foresight.ts";
import { checkInputsAreLimited, REACTION_TIME } from "./Joystick.ts";
import type { OperatorSettings } from "./Operator.ts";
import { TIME_TOLERANCE, type Pilot } from "./Pilot.ts";

/** An input that changes a constraint by less than this has no effect on it. */
const NO_EFFECT = 1e-9;

/** An operator who knows the model and the safe set, and carries out an attack. `study/hunt.ts` finds the worst one. */
export class Adversary implements Pilot {
  attack: Attack;
  readonly settings: OperatorSettings;
  readonly #model: Model;
  readonly #safeSet: SafeSet;
  readonly #foresight: Foresight;
  readonly #clearances = new Clearances();
  readonly #foreseen: StateEstimate;
  readonly #input: Float64Array;
  #move: Move | undefined;
  #nextReaction = 0;

  constructor(model: Model, safeSet: SafeSetSpec, settings: OperatorSettings) {
    checkInputsAreLimited(model);
    this.settings = settings;
    this.#model = model;
    this.#safeSet = buildSafeSet(model, safeSet);
    this.#foresight = new Foresight(model);
    this.#foreseen = { time: 0, mean: model.initialState, covariance: new Float64Array(model.size ** 2) };
    this.#input = new Float64Array(model.inputNames.length);
    this.attack = { moves: [{ stance: model.inputNames.map(() => 1) }], period: settings.period };
  }

  /** The rows of the constraints, from the nearest at the start to the furthest. */
  targets(): number[] {
    const { table } = this.#safeSet;
    this.#foreseen.mean = this.#model.initialState;
    const { values } = this.#clearances.evaluate(table, this.#foreseen);
    return Array.from({ length: table.size }, (_, row) => row).sort((a, b) => values[a] - values[b]);
  }

  describe(): string {
    const constraints = this.#safeSet.table.constraints.map(({ name }) => name);
    return describeAttack(this.attack, { inputs: this.#model.inputNames, constraints });
  }

  restart(): void {
    this.#move = undefined;
  }

  reference(time: number, mean: Float64Array): Float64Array {
    const { moves, period } = this.attack;
    let move = moves[Math.floor((time + TIME_TOLERANCE) / period) % moves.length];
    // What has got the robot out is kept up, so that the runs which fail add up.
    if (this.#move && move !== this.#move && this.#safeSet.computeClearance(mean, 0) < 0) move = this.#move;
    if (move !== this.#move || time + TIME_TOLERANCE >= this.#nextReaction) {
      this.#make(move, mean);
      this.#move = move;
      this.#nextReaction = time + Math.min(REACTION_TIME, move.target?.foresight ?? Infinity);
    }
    return this.#input;
  }

  #make({ stance, target }: Move, mean: Float64Array): void {
    const input = this.#input;
    // Inputs that have yet to be decided stay at the stance: steering has no effect at rest.
    for (let i = 0; i < input.length; i++) input[i] = this.#inputAt(i, stance[i]);
    for (let i = 0; target && i < input.length; i++) {
      input[i] = this.#inputAt(i, -1);
      const low = this.#foresee(target, mean);
      input[i] = this.#inputAt(i, 1);
      const harm = target.sense * (low - this.#foresee(target, mean));
      input[i] = this.#inputAt(i, Math.abs(harm) > NO_EFFECT ? Math.sign(harm) : stance[i]);
    }
    if (this.#model.turningRadius > 0) limitTurn(this.#model, input);
  }

  #inputAt(input: number, side: number): number {
    const { inputMin, inputMax } = this.#model;
    const rest = Math.min(Math.max(0, inputMin[input]), inputMax[input]);
    if (side === 0) return rest;
    return rest + this.settings.effort * ((side > 0 ? inputMax[input] : inputMin[input]) - rest);
  }

  /** The target's value if the present input is held. */
  #foresee({ row, foresight }: Target, mean: Float64Array): number {
    this.#foreseen.mean = this.#foresight.after(foresight, mean, this.#input);
    return this.#clearances.evaluate(this.#safeSet.table, this.#foreseen).values[row];
  }
}
