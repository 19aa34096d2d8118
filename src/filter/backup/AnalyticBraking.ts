import { areEqual, copyVector, INPUT_TOLERANCE } from "../../model/inputVectors.ts";
import type { Model } from "../../model/Model.ts";
import { QpSolver } from "../../optimize/qp/QpSolver.ts";
import type { LocalConstraints } from "../../safeSet/LocalConstraints.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import { Barriers } from "../barrier/Barriers.ts";
import { BrakingAuthority } from "../barrier/BrakingAuthority.ts";
import { CbfConstraintBuilder } from "../barrier/CbfConstraintBuilder.ts";
import { checkRelativeDegree } from "../barrier/checkRelativeDegree.ts";
import { ConstraintCullingRadius } from "../barrier/ConstraintCullingRadius.ts";
import { relaxOtherCorners } from "../barrier/relaxOtherCorners.ts";
import { Margins } from "../barrier/Margins.ts";
import { UnionMemberSelector } from "../barrier/UnionMemberSelector.ts";
import type { Method } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import type { StepContext } from "../StepContext.ts";
import type { BackupPolicy, NamedMargin } from "./BackupPolicy.ts";

/** The fraction of the guard margin that noise takes while a base steers along a constraint. */
const NOISE_DEPTH = 0.2;

export interface AnalyticBrakingOptions {
  method: Method;
  /** Gives distant constraints a row too, which changes no result. For benchmarks and tests. */
  keepsFarRows?: boolean;
}

/**
 * The closed form: the backup is to brake, and each constraint becomes one linear condition gains·u ≥ bound on the
 * command. Each stage of `prepareStep` reuses its result in the next step.
 */
export class AnalyticBraking implements BackupPolicy {
  isFeasible = true;
  readonly barriers: Barriers;
  readonly margins: Margins;
  /** Its first `barriers.table.size` rows are this step's conditions. */
  solver: QpSolver;

  readonly #model: Model;
  readonly #method: Method;
  readonly #isVelocityControlledBase: boolean;
  readonly #braking: BrakingAuthority | undefined;
  readonly #culling: ConstraintCullingRadius;
  readonly #neighbourhood: LocalConstraints;
  readonly #builder: CbfConstraintBuilder;
  readonly #unions: UnionMemberSelector;
  /** The solver's capacity for rows that stand for limits of the robot. */
  readonly #spareRowCount: number;
  readonly #turn: Float64Array;
  readonly #optimum: Float64Array;
  #hasOptimum = false;
  /** A row with a greater bound has the guard point deep inside its margin. */
  #deepBound = NaN;

  constructor(model: Model, safeSet: SafeSet, context: StepContext, { method, keepsFarRows }: AnalyticBrakingOptions) {
    const { table, analysis } = safeSet;
    const { trim } = context.brake;
    this.#model = model;
    this.#method = method;
    this.#isVelocityControlledBase = analysis.isGroundVehicle && analysis.isVelocityControlled;
    this.#braking = method.plansBraking ? new BrakingAuthority(model, trim) : undefined;
    this.#culling = new ConstraintCullingRadius(model, safeSet, { method, isDisabled: keepsFarRows ?? false });
    this.#neighbourhood = safeSet.createLocalConstraints();
    this.barriers = new Barriers(model, table, method);
    safeSet.setObstacleCheck(({ form }, key) => {
      checkRelativeDegree(form, key);
    });
    this.margins = new Margins(model, context.risk);
    this.#builder = new CbfConstraintBuilder();
    this.#unions = new UnionMemberSelector(table);
    this.#spareRowCount = 2 * trim.length + 2;
    [this.#turn, this.#optimum] = [trim.slice(), trim.slice()];
    this.solver = this.#createSolver(table.size);
  }

  configure(settings: SafetySettings): void {
    this.#deepBound = NOISE_DEPTH * this.#model.guardMargin * settings.gain;
    this.#braking?.configure(settings);
    this.#culling.configure(settings);
    this.barriers.configure(settings);
    this.margins.configure(settings);
    this.#builder.configure(settings);
  }

  reset(): void {
    this.#unions.reset();
  }

  prepareStep(context: StepContext, desired: Float64Array): boolean {
    const { predicted } = context;
    const { covariance } = this.#method.isPublished ? context.delay.predictPresent() : predicted.belief;
    const braking = this.#braking?.update(predicted);
    const table = this.#neighbourhood.query(this.#culling.computeRegion(context, braking));
    if (table.size + this.#spareRowCount > this.solver.bounds.length) this.solver = this.#createSolver(2 * table.size);
    const { solver } = this;
    this.isFeasible = true;
    this.#hasOptimum = false;

    const barriers = this.barriers.evaluate(table, predicted, covariance, braking);
    const margins = this.margins.computeMargins(barriers, this.#unions.selected, predicted);
    const slack = this.#builder.writeRows(barriers, margins, braking, solver);
    if (!slack) return false;
    if (this.#model.footprint) relaxOtherCorners(table, slack, margins, solver);
    this.#unions.selectMembers(table, solver, slack, desired);
    return true;
  }

  /** Records that the solver's solution satisfies every row or, if that is infeasible, violates them least by priority. */
  acceptOptimum(isFeasible: boolean): void {
    this.isFeasible = isFeasible;
    // A base can always stop at once, so it trades no constraint for another.
    this.#hasOptimum = !this.#isVelocityControlledBase;
    copyVector(this.solver.solution, this.#optimum);
  }

  findViolation(context: StepContext, command: Float64Array, isStrict: boolean): string | undefined {
    if (this.#hasOptimum && areEqual(command, this.#optimum)) return undefined;
    const { gains, bounds } = this.solver;
    const { table } = this.barriers;
    const inputCount = command.length;
    const hasTurnLimit = this.#isVelocityControlledBase && this.#model.guardMargin > 0;
    for (let row = 0; row < table.size; row++) {
      let slack = -bounds[row];
      for (let k = 0; k < inputCount; k++) slack += gains[row * inputCount + k] * command[k];
      const isSatisfied = slack >= -INPUT_TOLERANCE && !(hasTurnLimit && bounds[row] > this.#deepBound);
      if (!isSatisfied && !this.#isTolerated(context, row, command, isStrict)) return table.at(row).name;
    }
    return undefined;
  }

  getBackupCommand(context: StepContext): Float64Array {
    return context.computeStopCommand();
  }

  computeFallbackCommand(context: StepContext): Float64Array {
    return context.computeStopCommand();
  }

  listMargins(): NamedMargin[] {
    return this.barriers.table.constraints.map(({ name }, row) => ({ name, margin: this.margins.values[row] }));
  }

  /** For a row that the command does not simply satisfy. */
  #isTolerated(context: StepContext, row: number, command: Float64Array, isStrict: boolean): boolean {
    const { motion } = context;
    const isParked = motion !== undefined && !motion.isCoasting && this.barriers.table.at(row).form.isOnPosition;
    if (isParked && !motion.isRolling && !motion.hasDrive(command)) return true;
    if (isStrict && !isParked) return false;

    const { gains, bounds } = this.solver;
    const stop = context.computeStopCommand();
    const turn = this.#turn;
    if (isParked) motion.extractTurn(command, turn);
    let atCommand = INPUT_TOLERANCE;
    let atStop = 0;
    let atTurn = 0;
    let atOptimum = 0;
    for (let k = 0, at = row * command.length; k < command.length; k++, at++) {
      atCommand += gains[at] * command[k];
      atStop += gains[at] * stop[k];
      atTurn += gains[at] * turn[k];
      atOptimum += gains[at] * this.#optimum[k];
    }
    if (isStrict && atCommand < bounds[row]) return false;
    // Swinging the guard point out must not pay for driving the body further in, or it would ratchet through the wall.
    if (isParked && bounds[row] > this.#deepBound && atCommand < atTurn) return false;
    const isNoWorseThanTurning = isParked && !motion.isRolling && atCommand >= atTurn;
    return (
      atCommand >= Math.min(bounds[row], atStop) || isNoWorseThanTurning || (this.#hasOptimum && atCommand >= atOptimum)
    );
  }

  #createSolver(rowCount: number): QpSolver {
    const { inputMin, inputMax, inputWeights } = this.#model;
    const capacity = rowCount + this.#spareRowCount;
    return new QpSolver({ lower: inputMin, upper: inputMax, weights: inputWeights, capacity });
  }
}
