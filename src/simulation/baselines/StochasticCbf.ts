import type { Belief } from "../../estimation/Belief.ts";
import type { Compiled } from "../../expression/compile.ts";
import type { Model } from "../../model/Model.ts";
import { wrapAngle } from "../../model/numbers.ts";
import { QpSolver } from "../../optimize/qp/QpSolver.ts";
import type { SafeSet } from "../../safeSet/SafeSet.ts";
import type { Controller } from "../Controller.ts";
import type { SimulatedMeasurement } from "../world/SimulatedSensor.ts";
import { ContinuousEstimator } from "./ContinuousEstimator.ts";
import { stochasticBarrierRows } from "./stochasticBarrierRows.ts";

/** Clark's stochastic CBF, on an estimator of its own that starts from the run's first belief. */
export class StochasticCbf implements Controller {
  infeasible = false;
  /** γ: the distance that the estimate is taken never to be from the true state. */
  errorBound = 0;

  readonly #model: Model;
  readonly #estimator: ContinuousEstimator;
  readonly #writeRows: Compiled;
  readonly #solver: QpSolver;
  readonly #gamma = new Float64Array(1);
  #started = false;

  constructor({ model, safeSet, gain }: { model: Model; safeSet: SafeSet; gain: number }) {
    this.#model = model;
    this.#estimator = new ContinuousEstimator(model);
    this.#writeRows = stochasticBarrierRows(model, safeSet, gain);
    this.#solver = new QpSolver({
      lower: model.inputMin,
      upper: model.inputMax,
      weights: model.inputWeights,
      capacity: safeSet.table.size,
    });
  }

  reset(): void {
    this.#started = false;
    this.infeasible = false;
  }

  measured(measurement: SimulatedMeasurement): void {
    if (this.#started) this.#estimator.measure(measurement, this.#solver.solution);
  }

  control(time: number, belief: Belief, reference: Float64Array): Float64Array {
    const solver = this.#solver;
    if (this.#started) this.#estimator.advance(time, solver.solution);
    else this.#estimator.restart(belief);
    this.#started = true;

    const { mean, covariance } = this.#estimator.belief;
    this.#gamma[0] = this.errorBound;
    this.#writeRows(mean, covariance, this.#gamma, solver.gains, solver.bounds);
    this.infeasible = solver.solve(reference, solver.bounds.length) !== "optimal";
    return solver.solution;
  }

  /** ‖x − x̂‖ at the last `control`. */
  errorFrom(trueState: Float64Array): number {
    const { isAngle } = this.#model;
    const errors = this.#estimator.belief.mean.map((estimate, i) => trueState[i] - estimate);
    return Math.hypot(...errors.map((error, i) => (isAngle[i] ? wrapAngle(error) : error)));
  }
}
