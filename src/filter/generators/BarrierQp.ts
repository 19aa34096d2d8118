import { copyVector, INPUT_TOLERANCE } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import type { AnalyticBraking } from "../backup/AnalyticBraking.ts";
import type { SteeringLimiter } from "../policies/SteeringLimiter.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";
import { addInputRateRows } from "./inputRateRows.ts";
import type { CommandGenerator } from "./CommandGenerator.ts";
import { PrioritizedQp } from "./PrioritizedQp.ts";
import type { TurningCircleAvoidance } from "./TurningCircleAvoidance.ts";

export interface BarrierQpOptions {
  /** Whether corrections must be attainable at `model.input_rate`. */
  limitsInputRate: boolean;
  limiter?: SteeringLimiter;
  avoidance?: TurningCircleAvoidance;
}

/** Proposes the input that is nearest to the desired one and satisfies every barrier condition. */
export class BarrierQp implements CommandGenerator {
  readonly #model: Model;
  readonly #rows: AnalyticBraking;
  readonly #options: BarrierQpOptions;
  readonly #qp: PrioritizedQp;
  readonly #turn: Float64Array;
  readonly #drive: Float64Array;
  readonly #velocity = new Float64Array(2);

  constructor(model: Model, rows: AnalyticBraking, options: BarrierQpOptions) {
    this.#model = model;
    this.#rows = rows;
    this.#options = options;
    this.#turn = new Float64Array(model.input.length);
    this.#drive = this.#turn.slice();
    this.#qp = new PrioritizedQp(model, rows);
  }

  configure(settings: SafetySettings): void {
    this.#qp.configure(settings);
    this.#options.avoidance?.configure(settings);
  }

  generateCommand(context: StepContext, start: Float64Array, out: Float64Array, result: ValidationResult): boolean {
    const { solver, barriers } = this.#rows;
    const { table } = barriers;
    const { limitsInputRate, limiter, avoidance } = this.#options;
    const isSteered = avoidance?.generateCommand(context, start, out, result) ?? false;
    const target = isSteered ? out : start;
    const isFeasible = this.#qp.solve(context, target, table.size);
    const isBinding = solver.activeCount > 0 && solver.active[0] < table.size;
    if (!isBinding) return isSteered;
    if (limitsInputRate)
      this.#qp.solve(context, target, addInputRateRows(this.#model, context.predicted, solver, table.size));
    for (let i = 0; i < solver.activeCount && solver.active[i] < table.size; i++) {
      result.addActiveConstraint(table.at(solver.active[i]).name);
    }
    this.#rows.acceptOptimum(isFeasible);
    if (limiter && this.#turnsTooFar(context, limiter)) this.#scaleDrive(context, limiter, out);
    else copyVector(solver.solution, out);
    return true;
  }

  #turnsTooFar(context: StepContext, limiter: SteeringLimiter): boolean {
    const { solver, barriers } = this.#rows;
    if (limiter.isExceededBy(context, solver.solution)) return true;
    if (limiter.addedSide === 0) return false;
    const drive = this.#drive;
    const velocity = this.#velocity;
    context.motion?.extractTurn(context.reference, this.#turn);
    for (let k = 0; k < drive.length; k++) drive[k] = context.reference[k] - this.#turn[k];
    context.motion?.computeEffect(drive, velocity);
    const maxClosingSpeed =
      Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2) * Math.sin(limiter.getWallAngle(limiter.addedSide));
    for (let i = 0; i < solver.activeCount && solver.active[i] < barriers.table.size; i++) {
      const { obstacleKind, isAffine } = barriers.table.at(solver.active[i]).form;
      const isWall = isAffine || obstacleKind === "face" || obstacleKind === "wall";
      let closingSpeed = 0;
      for (let k = 0; k < drive.length; k++)
        closingSpeed -= solver.gains[solver.active[i] * drive.length + k] * drive[k];
      if (isWall && closingSpeed > maxClosingSpeed) return true;
    }
    return false;
  }

  /** The same problem along the reference's drive alone. A negative multiple of it backs the base out of a margin. */
  #scaleDrive({ reference, motion }: StepContext, limiter: SteeringLimiter, out: Float64Array): void {
    const { gains, bounds } = this.#rows.solver;
    const turn = this.#turn.fill(0);
    if (limiter.limit > 0) motion?.extractTurn(reference, turn);
    let scale = 1;
    for (let row = 0; row < this.#rows.barriers.table.size; row++) {
      let rate = 0;
      for (let k = 0; k < turn.length; k++) rate += gains[row * turn.length + k] * (reference[k] - turn[k]);
      if (rate < -INPUT_TOLERANCE) scale = Math.min(scale, bounds[row] / rate);
    }
    for (let k = 0; k < out.length; k++) out[k] = turn[k] + Math.max(scale, -1) * (reference[k] - turn[k]);
  }
}
