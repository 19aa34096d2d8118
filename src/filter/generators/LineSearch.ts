import { clampInput } from "../../model/inputLimits.ts";
import { copyVector, isZero } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { BackupPolicy } from "../backup/BackupPolicy.ts";
import type { CommandValidator } from "../CommandValidator.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";

const BISECTION_ITERATIONS = 7;
/** m. A change of yaw rate costs as much as a change in the speed of a point at this radius. */
const TURN_RADIUS = 0.3;

/**
 * The last resort: bisects between a rejected command and the backup's. It only takes away. A base that may be steered
 * gets the nearest of the same arc slower, the same turn slower, and a straighter path.
 */
export class LineSearch {
  readonly #model: Model;
  readonly #backup: BackupPolicy;
  readonly #validator: CommandValidator;
  readonly #isPlanarBase: boolean;
  readonly #rejected: Float64Array;
  readonly #stop: Float64Array;
  readonly #turn: Float64Array;
  readonly #drive: Float64Array;
  /** The result of `#bisect`. */
  readonly #trial: Float64Array;
  readonly #change: Float64Array;
  readonly #turnChange: Float64Array;
  #maySteer = false;
  #minCost = NaN;

  constructor(model: Model, backup: BackupPolicy, validator: CommandValidator, isPlanarBase: boolean) {
    this.#model = model;
    this.#backup = backup;
    this.#validator = validator;
    this.#isPlanarBase = isPlanarBase;
    [this.#rejected, this.#stop, this.#turn, this.#drive, this.#trial, this.#change, this.#turnChange] = Array.from(
      { length: 7 },
      () => new Float64Array(model.input.length),
    );
  }

  configure({ steering_limit }: SafetySettings): void {
    this.#maySteer = this.#isPlanarBase && steering_limit > 0;
  }

  /** Replaces the rejected command in `out` by a valid one. */
  findValidCommand(context: StepContext, out: Float64Array): void {
    const { result } = this.#validator;
    const rejected = this.#rejected;
    const turn = this.#turn;
    const drive = this.#drive;
    result.isFallback = true;
    copyVector(out, rejected);
    if (this.#validator.validateCommand(context, rejected)) return;
    result.addActiveConstraint(result.blockingConstraint);
    copyVector(this.#backup.getBackupCommand(context), this.#stop);
    this.#minCost = Infinity;
    this.#bisect(context, this.#stop, rejected);
    this.#keepIfNearer(context, out);
    if (!this.#maySteer) return;

    context.motion?.extractTurn(rejected, turn);
    for (let k = 0; k < drive.length; k++) drive[k] = rejected[k] - turn[k];
    if (isZero(drive) || (isZero(turn) && this.#model.turningRadius === 0)) return;
    if (this.#model.turningRadius > 0) drive[1] = 0;
    else if (this.#validator.validateCommand(context, turn)) {
      this.#bisect(context, turn, rejected);
      this.#keepIfNearer(context, out);
    }
    if (this.#validator.validateCommand(context, drive)) this.#bisect(context, drive, rejected);
    else this.#bisect(context, this.#stop, drive);
    this.#keepIfNearer(context, out);
  }

  /** Writes `#trial`: the valid command that is furthest from `valid` towards `invalid`. */
  #bisect(context: StepContext, valid: Float64Array, invalid: Float64Array): void {
    const trial = this.#trial;
    let fraction = 0;
    for (let i = 0, step = 0.5; i < BISECTION_ITERATIONS; i++, step /= 2) {
      for (let k = 0; k < trial.length; k++) trial[k] = valid[k] + (fraction + step) * (invalid[k] - valid[k]);
      clampInput(this.#model, trial);
      if (this.#validator.validateCommand(context, trial)) fraction += step;
    }
    for (let k = 0; k < trial.length; k++) trial[k] = valid[k] + fraction * (invalid[k] - valid[k]);
    clampInput(this.#model, trial);
  }

  #keepIfNearer({ motion }: StepContext, nearest: Float64Array): void {
    const change = this.#change;
    const turn = this.#turnChange;
    for (let k = 0; k < change.length; k++) change[k] = this.#trial[k] - this.#rejected[k];
    motion?.extractTurn(change, turn);
    let cost = 0;
    for (let k = 0; k < change.length; k++) cost += (change[k] - turn[k]) ** 2 + (TURN_RADIUS * turn[k]) ** 2;
    if (cost >= this.#minCost) return;
    this.#minCost = cost;
    copyVector(this.#trial, nearest);
  }
}
